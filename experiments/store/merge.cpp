#include "store/merge.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "hypriv/error.hpp"
#include "store/writer.hpp"

namespace hypriv::store {
namespace {

constexpr std::size_t kMergeBatchRows = 1024;
constexpr std::size_t kMergeBatchBytes = 4 << 20;
constexpr std::size_t kMergeCommitBytes = 128 << 20;

/// A merge that was cut off leaves a run in two files.
std::vector<Run> distinct_runs(const Results& results) {
  std::vector<Run> runs;
  for (const Run& run : results.runs()) {
    if (std::find(runs.begin(), runs.end(), run) == runs.end()) runs.push_back(run);
  }
  return runs;
}

/// In task order, each page is written once. File by file, most would be written for each shard.
TaskRanges copy_rows(Results& results, Writer& writer,
                     const std::function<void(const Row&)>& visit) {
  const std::size_t cells = results.manifest().stored_cells();
  const bool with_solutions = results.manifest().keeps_mechanisms();
  Batch batch;
  std::size_t solution_bytes = 0;
  std::size_t uncommitted_bytes = 0;
  TaskRanges missing = results.for_each([&](const Row& row) {
    visit(row);
    batch.cells.insert(batch.cells.end(), row.stored(), row.stored() + cells);
    if (auto solution = with_solutions ? results.solution(row) : std::nullopt) {
      solution_bytes += solution->size();
      batch.solutions.emplace_back(row.task(), std::move(*solution));
    }
    if (batch.cells.size() < kMergeBatchRows * cells && solution_bytes < kMergeBatchBytes) return;
    writer.add(batch);
    uncommitted_bytes += batch.bytes();
    batch.cells.clear();
    batch.solutions.clear();
    solution_bytes = 0;
    if (uncommitted_bytes < kMergeCommitBytes) return;
    writer.commit();
    uncommitted_bytes = 0;
  });
  writer.add(batch);
  writer.commit();
  return missing;
}

/// Syncs the folder, so that no power cut keeps the removal of the parts but not the new name.
void put_in_place(const std::string& draft, const std::string& file) {
  unlink((file + "-journal").c_str());  // It would be played back into the new file.
  std::filesystem::rename(draft, file);
  const int folder = open(std::filesystem::absolute(file).parent_path().c_str(), O_RDONLY);
  if (folder < 0) return;
  fsync(folder);
  close(folder);
}

/// The file appears whole or not at all.
TaskRanges write_merged(Results& results, const std::string& file,
                        const std::function<void(const Row&)>& visit) {
  const std::string draft = file + ".merging";
  unlink(draft.c_str());
  TaskRanges missing;
  try {
    Writer writer(draft, results.manifest(), distinct_runs(results));
    missing = copy_rows(results, writer, visit);
  } catch (...) {
    unlink(draft.c_str());
    throw;
  }
  put_in_place(draft, file);
  return missing;
}

/// Says why there is no store before a lock file is made.
const std::string& with_a_store(const std::string& folder) {
  if (store_files(folder).empty()) (void)Results(folder);
  return folder;
}

const std::string& claimed(FolderLock& lock, const std::string& folder) {
  lock.claim_all();
  lock.begin_turn();  // The last shard may still be writing results.csv from these files.
  return folder;
}

}  // namespace

MergeInPlace::MergeInPlace(const std::string& folder)
    : folder_(with_a_store(folder)), lock_(folder), results_(claimed(lock_, folder)) {}

TaskRanges MergeInPlace::run(const std::function<void(const Row&)>& visit) {
  const std::string path = std::filesystem::path(folder_) / store_name();
  std::vector<std::string> parts = results_.files();
  std::erase(parts, path);
  if (parts.empty()) return results_.for_each(visit);
  TaskRanges missing = write_merged(results_, path, visit);
  for (const std::string& part : parts) std::filesystem::remove(part);
  return missing;
}

TaskRanges merge_into(const std::string& folder, const std::string& file) {
  Results results(folder);
  if (std::filesystem::exists(file)) {
    throw InputError(fmt::format("{} exists already; expected the name of a new file", file));
  }
  const std::filesystem::path parent = std::filesystem::absolute(file).parent_path();
  if (access(parent.c_str(), W_OK) != 0) {
    throw InputError(fmt::format("{}: expected a file in a folder that can be written to", file));
  }
  return write_merged(results, file, [](const Row&) {});
}

}  // namespace hypriv::store
