// Which file an outside plugin came from, so that a saved solution can name it. It is kept apart
// from the registry, since a metric may outlive the registry that made it.
#pragma once

#include <string>

#include "hypriv/plugin.hpp"

namespace hypriv {

/// For the plugin of that name and version. Any thread may call these.
void note_plugin_file(const Description& plugin, const std::string& path);
/// The file's name without its folder; empty where none was noted.
std::string plugin_file(const Description& plugin);

}  // namespace hypriv
