#include <fmt/format.h>

#include "cli/campaign_options.hpp"
#include "hypriv/experiments/results.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

int merge_command(const Arguments& arguments) {
  const std::string folder = arguments.text("dir");
  if (arguments.has("out")) {
    experiments::merge_campaign_into(folder, arguments.text("out"));
    fmt::print("store: {}\n", text::printable(arguments.text("out")));
  } else {
    experiments::merge_campaign(folder);
    fmt::print("store:   {0}/store.sqlite\nresults: {0}/results.csv\n", text::printable(folder));
  }
  return 0;
}

const bool added_merge = add_command(
    {.name = "merge",
     .summary = "make one database of a campaign's store files",
     .description =
         "Moves the rows of all shards and ranks into the folder's store.sqlite, and writes "
         "results.csv. The other files are removed only once that one is whole. The campaign can "
         "still be resumed afterwards.",
     .operands = {folder_operand()},
     .options = {{"out", "FILE", "copies the rows to a new file instead, during a run too"}},
     .examples = {{"once every shard has ended", "hypriv merge results/paper"},
                  {"a snapshot to take away", "hypriv merge results/paper --out paper.sqlite"}},
     .run = merge_command});

}  // namespace
}  // namespace hypriv::cli
