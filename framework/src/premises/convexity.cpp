#include "src/premises/convexity.hpp"

#include <algorithm>
#include <cmath>

#include "hypriv/numerics.hpp"

namespace hypriv::premises {

// Neighbours show a narrow fault. A shallow one sinks in their rounding, and shows between points
// that lie further apart.
std::optional<Sample> above_a_chord(std::vector<Sample> samples) {
  std::erase_if(samples, [](const Sample& sample) { return !std::isfinite(sample.value); });
  for (std::size_t reach = 1; 2 * reach < samples.size(); reach *= 4) {
    for (std::size_t n = reach; n + reach < samples.size(); ++n) {
      const Sample& left = samples[n - reach];
      const Sample& right = samples[n + reach];
      if (!(left.at < right.at)) continue;
      const double width = right.at - left.at;
      const double chord = (right.at - samples[n].at) / width * (left.value + left.rounding) +
                           (samples[n].at - left.at) / width * (right.value + right.rounding);
      if (samples[n].value - samples[n].rounding > chord) return samples[n];
    }
  }
  return std::nullopt;
}

std::optional<Sample> on_a_hump(const std::vector<Sample>& samples) {
  std::vector<double> lowest_after(samples.size() + 1, kInfinity);
  for (std::size_t n = samples.size(); n-- > 0;) {
    lowest_after[n] = std::fmin(lowest_after[n + 1], samples[n].value + samples[n].rounding);
  }
  double lowest_before = kInfinity;
  for (std::size_t n = 0; n < samples.size(); ++n) {
    const Sample& sample = samples[n];
    if (sample.value - sample.rounding > std::max(lowest_before, lowest_after[n + 1]))
      return sample;
    lowest_before = std::fmin(lowest_before, sample.value + sample.rounding);
  }
  return std::nullopt;
}

std::vector<double> geometric_points(double low, double high, int count) {
  const double step = (std::log(high) - std::log(low)) / (count - 1);
  std::vector<double> points(count);
  for (int n = 0; n < count; ++n) points[n] = low * std::exp(n * step);
  return points;
}

}  // namespace hypriv::premises
