#pragma once

#include "campaign/sweep.hpp"

namespace hypriv::campaign {

/// Records what each outside metric and generator gives on fixed inputs, at the campaign's own
/// sources and parameters. So an edit shows even where the plugin's version misses it.
void depend_on_plugin_values(ConfigKeys& config, const SourcePlan& sources, const Sweep& sweep);
/// Those facts themselves.
std::map<std::string, std::string> plugin_values(const SourcePlan& sources, const Sweep& sweep);

}  // namespace hypriv::campaign
