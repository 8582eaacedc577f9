#include "store/writer.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <utility>

#include "hypriv/error.hpp"
#include "hypriv/platform.hpp"
#include "hypriv/version.hpp"
#include "monitor/messages.hpp"
#include "store/folder.hpp"
#include "store/schema.hpp"
#include "system/subprocess.hpp"

namespace hypriv::store {
namespace {

/// A statement that inserts several rows finds its place in the table once.
constexpr std::size_t kMostRowsAtOnce = 32;
/// What a row takes beside its text, with room to spare.
constexpr std::size_t kRowOverhead = 64;

/// Files without a store cannot be made again, and a run would write over them.
void refuse_other_results(const std::string& folder, const Manifest& manifest) {
  for (const std::string_view name : {"results.csv", "report.html", "resolved.ini"}) {
    const std::string path = fmt::format("{}/{}", folder, name);
    if (access(path.c_str(), F_OK) != 0) continue;
    if (name == "resolved.ini" && system::file_content(path) == manifest.config) continue;
    throw InputError(fmt::format(
        "{} holds a {} but no store, and a run would write over it; move it away, or choose "
        "another folder with {}",
        folder, name, monitor::advice("out")));
  }
}

std::string insertion(std::size_t rows, std::size_t cells) {
  std::string row = "(?";
  for (std::size_t n = 1; n < cells; ++n) row += ", ?";
  std::string sql = "REPLACE INTO outcomes VALUES " + row;
  for (std::size_t n = 1; n < rows; ++n) sql += "), " + row;
  return sql + ")";
}

const std::string& existing_or_new(const std::string& path, const Manifest& manifest) {
  if (access(path.c_str(), F_OK) != 0) create_store(path, manifest);
  return path;
}

void check_identity(Database& database, const std::string& place, const Manifest& manifest) {
  check_format(database);
  const std::string changes = differences(read_identity(database), manifest.identity);
  if (changes.empty()) return;
  throw InputError(
      fmt::format("{} holds the results of a different campaign:{}\nUndo the change to resume, or "
                  "choose another folder with {}",
                  place, changes, monitor::advice("out")));
}

}  // namespace

Writer::Writer(const std::string& path, const Manifest& manifest, std::span<const Run> runs)
    : database_(existing_or_new(path, manifest), Database::Access::existing),
      row_cells_(manifest.stored_cells()),
      rows_at_once_(
          std::clamp<std::size_t>(database_.most_parameters() / row_cells_, 1, kMostRowsAtOnce)) {
  check_identity(database_, path, manifest);
  // WAL needs shared memory, which networked file systems lack. A cache that spilled would lock
  // readers out until the commit.
  database_.execute("PRAGMA journal_mode = DELETE; PRAGMA cache_spill = OFF; BEGIN IMMEDIATE");
  for (const Run& run : runs) add_run(database_, run, manifest.config);
  for (const auto& [key, value] : manifest.identity) {
    if (!is_plugin_fact(key)) continue;
    database_
        .prepare(
            "INSERT INTO identity SELECT ?1, ?2 WHERE NOT EXISTS (SELECT 1 FROM identity WHERE key "
            "= ?1)")
        .run({key, value});
  }
  has_solutions_ = database_.prepare("SELECT 1 FROM solutions LIMIT 1").step();
  database_.execute("COMMIT");
  insert_row_ = database_.prepare(insertion(1, row_cells_));
  insert_rows_ = database_.prepare(insertion(rows_at_once_, row_cells_));
  insert_solution_ = database_.prepare("REPLACE INTO solutions VALUES (?, ?)");
  drop_solution_ = database_.prepare("DELETE FROM solutions WHERE task = ?");
}

void Writer::add(const Batch& batch) {
  if (!std::exchange(in_transaction_, true)) database_.execute("BEGIN IMMEDIATE");
  for (std::size_t start = 0; start < batch.cells.size();) {
    const bool several = batch.cells.size() - start >= rows_at_once_ * row_cells_;
    const std::size_t cells = several ? rows_at_once_ * row_cells_ : row_cells_;
    Statement& insert = several ? insert_rows_ : insert_row_;
    insert.bind(&batch.cells[start], cells);
    insert.step();
    start += cells;
  }
  // A task that is tried again must not keep the solution of its earlier attempt.
  for (std::size_t start = 0; has_solutions_ && start < batch.cells.size(); start += row_cells_) {
    drop_solution_.run({batch.cells[start + kTaskCell]});
  }
  for (const auto& [task, json] : batch.solutions) add_solution(task, json);
}

void Writer::add_solution(std::int64_t task, const std::string& json) {
  const std::size_t longest = database_.longest_row() - kRowOverhead;
  if (json.size() <= longest) return insert_solution_.run({task, json});
  insert_solution_.run({task, Cell()});
  database_.execute(fmt::format(
      "CREATE TABLE IF NOT EXISTS solution_pieces (task INTEGER, start INTEGER, piece TEXT, "
      "PRIMARY KEY (task, start)); DELETE FROM solution_pieces WHERE task = {}",
      task));
  Statement insert = database_.prepare("INSERT INTO solution_pieces VALUES (?, ?, ?)");
  for (std::size_t start = 0; start < json.size(); start += longest / 16) {
    insert.run({task, static_cast<std::int64_t>(start), json.substr(start, longest / 16)});
  }
}

void Writer::commit() {
  if (std::exchange(in_transaction_, false)) database_.execute("COMMIT");
}

PluginRecord check_same_campaign(const std::string& folder, const Manifest& manifest) {
  const std::vector<std::string> files = store_files(folder);
  if (files.empty()) refuse_other_results(folder, manifest);
  // Each file was compared with an earlier one when it was made, so one stands for all, unless it
  // knows less of the plugins.
  for (const std::string& file : files) {
    Database database(file, Database::Access::existing);
    check_identity(database, folder, manifest);
    if (!has_plugin_facts(manifest.identity) || has_plugin_facts(read_identity(database)))
      return PluginRecord::compared;
  }
  return files.empty() ? PluginRecord::compared : PluginRecord::missing;
}

std::string earlier_release(const std::string& folder) {
  const std::vector<std::string> files = store_files(folder);
  if (files.empty()) return {};
  // There may be thousands, so the one that was written longest ago stands for all.
  const auto oldest = std::ranges::min_element(files, {}, platform::time_written);
  Database database(*oldest, Database::Access::existing);
  for (const Run& run : read_runs(database)) {
    if (run.version != version()) return run.version;
  }
  return {};
}

void adopt_stored_columns(const std::string& folder, Manifest& manifest) {
  std::error_code ignored;
  if (!std::filesystem::is_directory(folder, ignored)) return;
  const std::vector<std::string> files = store_files(folder);
  if (files.empty()) return;
  Database database(files.front(), Database::Access::existing);
  check_format(database);
  if (read_manifest(database).results.back().name != kProofColumn) manifest.results.pop_back();
}

}  // namespace hypriv::store
