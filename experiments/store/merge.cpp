#include "store/merge.hpp"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>

#include "hypriv/error.hpp"
#include "store/folder.hpp"
#include "store/results.hpp"
#include "store/schema.hpp"

namespace hypriv::store {
namespace {

/// A row of `part` replaces a failure and nothing else; if the part is older, only a success does.
constexpr const char* kCopyRows = R"(
BEGIN;
CREATE TEMP VIEW newer AS SELECT * FROM part.outcomes AS theirs WHERE NOT EXISTS (
  SELECT 1 FROM main.outcomes WHERE task = theirs.task AND
    (status NOT IN ('failed', 'timeout') OR ({:d} AND theirs.status IN ('failed', 'timeout'))));
DELETE FROM main.solutions WHERE EXISTS (SELECT 1 FROM newer WHERE task = solutions.task);
INSERT INTO main.solutions SELECT * FROM part.solutions AS kept
  WHERE EXISTS (SELECT 1 FROM newer WHERE task = kept.task);
REPLACE INTO main.outcomes SELECT * FROM newer;
INSERT INTO main.runs SELECT * FROM part.runs EXCEPT SELECT * FROM main.runs;
DROP VIEW newer;
COMMIT;
DETACH part;
)";

void copy_part(Database& target, const std::string& part, bool older) {
  target.prepare("ATTACH ? AS part").run({std::filesystem::absolute(part).string()});
  target.execute(fmt::format(kCopyRows, older));
}

struct Parts {
  Manifest manifest;
  std::vector<std::string> files;  ///< From the one that was written to first.
};

Parts parts_of(const std::string& folder) {
  const Results results(folder);
  Parts parts{results.manifest(), results.files()};
  std::reverse(parts.files.begin(), parts.files.end());
  return parts;
}

}  // namespace

void merge_in_place(const std::string& folder) {
  if (store_files(folder).empty()) parts_of(folder);  // Says why, before a lock file is made.
  FolderLock lock(folder);
  lock.claim_all();
  lock.begin_turn();  // The last shard may still be writing results.csv from these files.
  const Parts parts = parts_of(folder);
  const std::string path = std::filesystem::path(folder) / store_name();
  const auto existing = std::find(parts.files.begin(), parts.files.end(), path);
  if (existing == parts.files.end()) create_store(path, parts.manifest);
  Database target(path, Database::Access::existing);
  target.prepare("UPDATE campaign SET config = ?").run({parts.manifest.config});
  for (auto part = parts.files.begin(); part != parts.files.end(); ++part) {
    if (part == existing) continue;
    copy_part(target, *part, existing != parts.files.end() && part < existing);
    std::filesystem::remove(*part);
  }
}

void merge_into(const std::string& folder, const std::string& file) {
  const Parts parts = parts_of(folder);
  if (std::filesystem::exists(file)) {
    throw InputError(fmt::format("{} exists already; expected the name of a new file", file));
  }
  const std::filesystem::path parent = std::filesystem::absolute(file).parent_path();
  if (access(parent.c_str(), W_OK) != 0) {
    throw InputError(fmt::format("{}: expected a file in a folder that can be written to", file));
  }
  const std::string draft = file + ".merging";
  create_store(draft, parts.manifest);
  try {
    Database target(draft, Database::Access::existing);
    for (const std::string& part : parts.files) copy_part(target, part, false);
  } catch (...) {
    unlink(draft.c_str());
    throw;
  }
  std::filesystem::rename(draft, file);
}

}  // namespace hypriv::store
