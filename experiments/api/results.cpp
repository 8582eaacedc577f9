#include "hypriv/experiments/results.hpp"

#include <fmt/format.h>

#include <optional>

#include "api/results_csv.hpp"
#include "hypriv/error.hpp"
#include "monitor/messages.hpp"
#include "store/export.hpp"
#include "store/folder.hpp"
#include "store/merge.hpp"

namespace hypriv::experiments {
namespace {

constexpr std::size_t kExportPieceBytes = 1 << 16;

void warn_of_missing(const store::TaskRanges& missing, const store::Results& results) {
  if (!missing.empty()) monitor::warn(store::missing_notice(missing, results.manifest().tasks));
}

}  // namespace

const std::vector<Cell>& ResultTable::operator[](std::string_view column) const {
  return cells[store::column_named(columns, column)];
}

ResultTable read_results(const std::string& path, const std::vector<std::string>& columns) {
  store::Results results(path);
  ResultTable table;
  std::vector<std::size_t> places;
  for (std::size_t n = 0; n < (columns.empty() ? results.columns().size() : columns.size()); ++n) {
    places.push_back(columns.empty() ? n : results.column(columns[n]));
    table.columns.push_back(results.columns()[places.back()]);
  }
  table.cells.resize(places.size());
  const auto add = [&](const store::Row& row) {
    for (std::size_t n = 0; n < places.size(); ++n) table.cells[n].push_back(row[places[n]]);
  };
  warn_of_missing(results.for_each(add), results);
  return table;
}

void export_results(const std::string& path, ExportFormat format,
                    const std::function<void(std::string_view)>& write) {
  store::Results results(path);
  store::Exporter exporter(results.columns(), format);
  const bool mechanisms = format == ExportFormat::jsonl && results.manifest().keeps_mechanisms();
  std::string lines = exporter.heading();
  const auto missing = results.for_each([&](const store::Row& row) {
    exporter.append(lines, row, mechanisms ? results.mechanism(row).value_or("null") : "");
    if (lines.size() < kExportPieceBytes) return;
    write(lines);
    lines.clear();
  });
  write(lines);
  warn_of_missing(missing, results);
}

std::string stored_solution(const std::string& path, std::uint64_t task) {
  store::Results results(path);
  const auto refuse = [](const std::string& reason) {
    return InputError(monitor::setting("solution") + ": " + reason);
  };
  const std::uint64_t tasks = results.manifest().tasks;
  if (task >= tasks)
    throw refuse(fmt::format("found '{}'; expected a whole number from 0 to {}", task, tasks - 1));
  if (!results.manifest().keeps_mechanisms()) {
    throw refuse(
        "the campaign keeps no mechanisms; expected one that was run with mechanisms = yes in "
        "[campaign]");
  }
  std::optional<std::string> solution;
  results.for_each({{task, task + 1}},
                   [&](const store::Row& row) { solution = results.solution(row); });
  if (!solution) throw refuse(fmt::format("the store has none for task {}", task));
  return std::move(*solution);
}

Value CampaignStatus::figures() const {
  Value all = Value::Object{{"campaign", campaign},
                            {"state", state},
                            {"tasks", tasks},
                            {"done", tasks - missing},
                            {"missing", missing}};
  for (std::size_t n = 0; n < statuses.size(); ++n) {
    all["statuses"][to_string(static_cast<Status>(n))] = statuses[n];
  }
  for (const auto& [key, value] : provenance) all["provenance"][key] = value;
  return all;
}

CampaignStatus campaign_status(const std::string& path) {
  store::Results results(path);
  CampaignStatus status{.campaign = results.manifest().name,
                        .tasks = results.manifest().tasks,
                        .store_files = results.files().size(),
                        .provenance = results.provenance()};
  const bool running = store::FolderLock::busy(path);
  const auto missing = results.for_each_status(
      {{0, status.tasks}},
      [&](std::uint64_t, Status each) { ++status.statuses.at(static_cast<std::size_t>(each)); });
  status.state = running ? "running" : missing.empty() ? "complete" : "incomplete";
  status.missing = store::count_tasks(missing);
  status.missing_tasks = store::describe(missing);
  return status;
}

void merge_campaign(const std::string& folder) {
  store::MergeInPlace merge(folder);
  ResultsCsv csv(folder, merge.results().manifest());
  // The store comes first: the file can be written again from it.
  std::exception_ptr unwritten;
  const auto add = [&](const store::Row& row) {
    try {
      if (!unwritten) csv.add(row);
    } catch (const std::system_error&) {
      unwritten = std::current_exception();
    }
  };
  warn_of_missing(merge.run(add), merge.results());
  if (unwritten) std::rethrow_exception(unwritten);
  csv.finish();
}

void merge_campaign_into(const std::string& folder, const std::string& file) {
  const store::TaskRanges missing = store::merge_into(folder, file);
  warn_of_missing(missing, store::Results(file));
}

}  // namespace hypriv::experiments
