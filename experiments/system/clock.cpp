#include "system/clock.hpp"

#include <fmt/format.h>

namespace hypriv::system {

std::string duration_text(double seconds) {
  struct Scale {
    double size;
    double limit;
    const char* unit;
  };
  Scale chosen{86'400, 0, "days"};
  for (const Scale scale : {Scale{3600, 48, "h"}, Scale{60, 100, "min"}, Scale{1, 100, "s"},
                            Scale{1e-3, 999, "ms"}, Scale{1e-6, 999, "µs"}}) {
    if (seconds < scale.size * scale.limit) chosen = scale;
  }
  const double amount = seconds / chosen.size;
  return fmt::format("{:.{}f} {}", amount, amount < 10 ? 1 : 0, chosen.unit);
}

}  // namespace hypriv::system
