#include <fmt/format.h>

#include "cli/campaign_options.hpp"
#include "cli/printing.hpp"
#include "hypriv/experiments/results.hpp"

namespace hypriv::cli {
namespace {

void print_status(const experiments::CampaignStatus& status) {
  std::vector<TextRow> rows{
      {"state", status.state},
      {"done", fmt::format("{} of {} tasks", status.tasks - status.missing, status.tasks)}};
  for (std::size_t n = 0; n < status.statuses.size(); ++n) {
    if (status.statuses[n] == 0) continue;
    rows.push_back({fmt::format("  {}", to_string(static_cast<Status>(n))),
                    std::to_string(status.statuses[n])});
  }
  if (status.missing > 0) {
    rows.push_back({"missing", fmt::format("{}: {}", status.missing, status.missing_tasks)});
  }
  rows.push_back({"store files", std::to_string(status.store_files)});
  for (const auto& [key, value] : status.provenance) rows.push_back({key, value});
  print_table(rows);
}

int status_command(const Arguments& arguments) {
  const experiments::CampaignStatus status = experiments::campaign_status(arguments.text("dir"));
  wants_json(arguments) ? print_json(status.figures()) : print_status(status);
  return 0;
}

const bool added_status = add_command(
    {.name = "status",
     .summary = "show how far a campaign is, and what is missing",
     .description = "Reads all the folder's store files as one, during a run too, and counts their "
                    "rows by status. DIR may also be one store file.",
     .operands = {folder_operand()},
     .options = {format_option()},
     .examples = {{"for a person", "hypriv status results/paper"},
                  {"for a script", "hypriv status results/paper --format json"}},
     .run = status_command});

}  // namespace
}  // namespace hypriv::cli
