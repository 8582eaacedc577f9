#pragma once

#include <string>
#include <vector>

namespace hypriv {

// These add to registry(), so call them before threads start. They throw InputError for a file
// that is missing, is no plugin, was built for another ABI version, or takes a name in use.
// A library that is refused adds nothing, and one that is loaded again is passed over.

/// Loads one shared library, or under Python a .py file. A relative path starts at the working
/// directory; nothing is searched.
void load_plugin(const std::string& file);

/// Loads the libraries of a list with colons between its entries: each a library, or a folder whose
/// *.so files are loaded in name order. An empty entry is skipped: it is not the working directory.
void load_plugin_path(const std::string& list);

/// What a command does at its start: loads $HYPRIV_PLUGIN_PATH, then `files`.
void load_plugins(const std::vector<std::string>& files = {});

}  // namespace hypriv
