#include "hypriv/version.hpp"

namespace hypriv {

std::string_view version() { return HYPRIV_VERSION; }

}  // namespace hypriv
