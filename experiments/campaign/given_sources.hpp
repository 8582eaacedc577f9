// The generators `explicit` and `table`. They are here, and not among the plugins, because they
// read what people type and save, which is the input layer's work.
#pragma once

#include <string>
#include <string_view>

namespace hypriv::campaign {

/// A set of sources in one spelling, "0.95 0.05 | 0.55 0.45", from any that `explicit` takes.
std::string canonical_set(std::string_view text);

}  // namespace hypriv::campaign
