#pragma once

#include <string>

namespace hypriv::store {

/// Moves the rows of all the folder's store files into its `store.sqlite`. The others are
/// removed only once it is whole. Throws InputError while a run is active.
void merge_in_place(const std::string& folder);

/// Copies the rows into a new store file, and leaves the folder as it is. Works during a run.
void merge_into(const std::string& folder, const std::string& file);

}  // namespace hypriv::store
