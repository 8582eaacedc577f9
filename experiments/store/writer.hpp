#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "store/database.hpp"

namespace hypriv::store {

/// The one writer of a store file. What is not committed is lost with it, and harms nothing.
class Writer {
 public:
  /// Makes the file where there is none. The caller has claimed it and compared the identities.
  Writer(const std::string& path, const Manifest& manifest, std::span<const Run> runs);
  Writer(const std::string& path, const Manifest& manifest, const Run& run)
      : Writer(path, manifest, std::span(&run, 1)) {}

  /// A row replaces an earlier one of its task.
  void add(const Batch& batch);
  void commit();

 private:
  /// One that is longer than SQLite allows goes in pieces.
  void add_solution(std::int64_t task, const std::string& json);

  Database database_;
  std::size_t row_cells_;
  std::size_t rows_at_once_;
  Statement insert_row_;
  Statement insert_rows_;
  Statement insert_solution_;
  Statement drop_solution_;
  bool has_solutions_ = false;
  bool in_transaction_ = false;
};

/// Whether a store knows its outside plugins by more than their versions.
enum class PluginRecord { compared, missing };

/// Throws InputError, showing the difference, where the folder holds another campaign.
PluginRecord check_same_campaign(const std::string& folder, const Manifest& manifest);

/// Another release than this one that has run in the folder; empty where none is found.
std::string earlier_release(const std::string& folder);

/// Gives the manifest the columns of the campaign that the folder holds, if it holds one.
void adopt_stored_columns(const std::string& folder, Manifest& manifest);

}  // namespace hypriv::store
