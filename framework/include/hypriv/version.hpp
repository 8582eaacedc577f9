#pragma once

#include <string_view>

namespace hypriv {

/// The release of the library in use, such as "0.2.0".
std::string_view version();

}  // namespace hypriv
