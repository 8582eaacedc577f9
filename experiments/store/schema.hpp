// The tables of a store file, which docs/store.md describes.
#pragma once

#include <string>
#include <vector>

#include "store/database.hpp"

namespace hypriv::store {

/// Makes a store without rows. The file appears whole or not at all.
void create_store(const std::string& path, const Manifest& manifest);

/// Throws InputError unless the file is a store in a format that this version knows.
void check_format(Database& database);

Facts read_identity(Database& database);
Manifest read_manifest(Database& database);

std::vector<Run> read_runs(Database& database);
/// Records a run, and the config as it stood then.
void add_run(Database& database, const Run& run, const std::string& config);

}  // namespace hypriv::store
