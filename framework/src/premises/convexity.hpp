// Convexity, as far as a function's values at some points can show it.
#pragma once

#include <optional>
#include <vector>

namespace hypriv::premises {

struct Sample {
  double at;
  double value;
  double rounding;  ///< By how much the value may be off.
};

/// A point that lies above the chord of two others. The samples rise in `at`; those without a
/// finite value are passed over.
std::optional<Sample> above_a_chord(std::vector<Sample> samples);

/// A point with lower ones on both sides, which a function with convex level sets does not have.
std::optional<Sample> on_a_hump(const std::vector<Sample>& samples);

/// `count` points from `low` to `high`, each the same multiple of the one before.
std::vector<double> geometric_points(double low, double high, int count);

}  // namespace hypriv::premises
