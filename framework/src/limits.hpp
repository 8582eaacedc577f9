// The framework's own side of hypriv/limits.hpp.
#pragma once

#include <string_view>

#include "hypriv/limits.hpp"

namespace hypriv {

/// Throws MalformedLimits, which names their `owner`.
void require_well_formed(const ColumnLimits& all, std::size_t symbols, std::string_view owner);

/// Adds further limits on the same columns. Their features follow those that `all` has.
void append_limits(ColumnLimits& all, ColumnLimits further);

}  // namespace hypriv
