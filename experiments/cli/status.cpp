#include <fmt/core.h>

#include "cli/campaign_options.hpp"
#include "cli/printing.hpp"
#include "runner/summary.hpp"
#include "store/folder.hpp"

namespace hypriv::cli {
namespace {

struct Standing {
  runner::StatusCounts counts{};
  store::TaskRanges missing;
  bool running = false;

  const char* state() const {
    if (running) return "running";
    return missing.empty() ? "complete" : "incomplete";
  }
};

void print_standing(const store::Results& results, const Standing& standing) {
  const std::uint64_t tasks = results.manifest().tasks;
  const std::uint64_t missing = store::count_tasks(standing.missing);
  std::vector<TextRow> rows{{"state", standing.state()},
                            {"done", fmt::format("{} of {} tasks", tasks - missing, tasks)}};
  for (std::size_t n = 0; n < standing.counts.size(); ++n) {
    if (standing.counts[n] == 0) continue;
    rows.push_back({fmt::format("  {}", to_string(static_cast<Status>(n))),
                    std::to_string(standing.counts[n])});
  }
  if (missing > 0) {
    rows.push_back({"missing", fmt::format("{}: {}", missing, store::describe(standing.missing))});
  }
  rows.push_back({"store files", std::to_string(results.files().size())});
  for (const auto& [key, value] : results.provenance()) rows.push_back({key, value});
  print_table(rows);
}

Value standing_figures(const store::Results& results, const Standing& standing) {
  const std::uint64_t missing = store::count_tasks(standing.missing);
  Value figures = Value::Object{{"campaign", results.manifest().name},
                                {"state", standing.state()},
                                {"tasks", results.manifest().tasks},
                                {"done", results.manifest().tasks - missing},
                                {"missing", missing}};
  for (std::size_t n = 0; n < standing.counts.size(); ++n) {
    figures["statuses"][to_string(static_cast<Status>(n))] = standing.counts[n];
  }
  for (const auto& [key, value] : results.provenance()) figures["provenance"][key] = value;
  return figures;
}

int status_command(const Arguments& arguments) {
  store::Results results(arguments.text("dir"));
  Standing standing{.running = store::FolderLock::busy(arguments.text("dir"))};
  standing.missing =
      results.for_each_status({{0, results.manifest().tasks}}, [&](std::uint64_t, Status status) {
        ++standing.counts.at(static_cast<std::size_t>(status));
      });
  if (wants_json(arguments)) {
    print_json(standing_figures(results, standing));
  } else {
    print_standing(results, standing);
  }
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
