#include "hypriv/solution.hpp"

#include <algorithm>
#include <array>

#include "hypriv/error.hpp"

namespace hypriv {
namespace {

constexpr std::array kStatusNames{"optimal",   "feasible",    "over-budget", "out-of-regime",
                                  "unbounded", "unsupported", "timeout",     "failed"};

}  // namespace

std::string_view to_string(Status status) {
  return kStatusNames.at(static_cast<std::size_t>(status));
}

Status parse_status(std::string_view name) {
  const auto* found = std::find(kStatusNames.begin(), kStatusNames.end(), name);
  if (found != kStatusNames.end()) return static_cast<Status>(found - kStatusNames.begin());
  throw InputError(unknown_name("status", name, {kStatusNames.begin(), kStatusNames.end()}));
}

}  // namespace hypriv
