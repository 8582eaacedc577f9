#pragma once

#include <algorithm>
#include <cmath>

namespace hypriv::inference {

/// The least whole number from `low` to `high` at which a monotone condition holds, or high + 1.
/// It moves away from `guess` in doubling steps, and then bisects. All lie below 2^53.
template <class Condition>
double least_integer(Condition holds, double low, double high, double guess, double step) {
  double fails_at = low - 1;
  double holds_at = high + 1;
  for (double probe = std::clamp(guess, low, high); holds_at - fails_at > 1; step *= 2) {
    const bool held = holds(probe);
    (held ? holds_at : fails_at) = probe;
    const double stride = std::min(step, std::floor((holds_at - fails_at) / 2));
    probe += held ? -stride : stride;
  }
  return holds_at;
}

}  // namespace hypriv::inference
