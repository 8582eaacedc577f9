#include "inference/pilot_allowance.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "hypriv/numerics.hpp"
#include "inference/integer_search.hpp"

namespace hypriv::inference {
namespace {

using experiments::PowerAtSize;
using experiments::PowerMethod;

double whole_size(double samples) {
  return samples > experiments::kMaxSamples ? kInfinity : std::max(std::ceil(samples), 1.0);
}

}  // namespace

Effect effect_on_claim(const NullHypothesis& null, const std::vector<double>& scores) {
  return [&](const std::vector<double>& apart) {
    const double value = std::inner_product(apart.begin(), apart.end(), scores.begin(), 0.0);
    return std::pow(std::max(null.excess(value), 0.0), 2);
  };
}

void allow_for_pilot(experiments::Sizing& sizing, const PlannedTest& test,
                     const std::vector<double>& effects, double goal) {
  // The law of large samples, moved so that it has the size that is known for the pilot's shares.
  const double per_record = test.noncentrality_for(goal) / sizing.at_sources;
  const auto expected_at = [&](double samples) {
    double sum = 0;
    for (const double effect : effects)
      sum += test.large_sample_power(samples * per_record * effect);
    return PowerAtSize{samples, sum / static_cast<double>(effects.size()), PowerMethod::from_pilot};
  };
  // The pilot is never taken to understate the effect.
  sizing.needed = whole_size(least_integer(
      [&](double samples) { return expected_at(samples).power >= goal; }, sizing.at_sources,
      experiments::kMaxSamples, sizing.at_sources, sizing.at_sources));
  sizing.at_needed.reset();
  if (std::isfinite(sizing.needed)) sizing.at_needed = expected_at(sizing.needed);
  for (PowerAtSize& at : sizing.at_samples) at = expected_at(at.samples);
  const auto outside = static_cast<std::size_t>(
      std::lround(static_cast<double>(effects.size()) * (1 - experiments::kConfidenceOfSizes) / 2));
  sizing.range = {
      std::min(whole_size(sizing.at_sources / effects[effects.size() - outside]), sizing.needed),
      std::max(whole_size(sizing.at_sources / effects[outside - 1]), sizing.needed)};
}

std::pair<double, double> range_of_threshold(double samples, const NullHypothesis& null,
                                             const WeighedQuantity& raw, const Distribution& shares,
                                             double records) {
  std::vector<double> counts = raw.weights.pooled(shares.values());
  // Smoothing, or more symbols than records, may leave fractions.
  for (double& count : counts) count = std::round(count * records);
  if (std::ranges::max(counts) == 0) return {1, kInfinity};
  const MeanOrDifference pilot(raw.weights.values(), {counts});
  const double excess = null.excess(shares.mean(raw.scores.values));
  // A size goes as the inverse square of the excess.
  const auto size_at = [&](double mean) {
    const double other = null.excess(mean);
    return other > 0 ? whole_size(samples * std::pow(excess / other, 2)) : kInfinity;
  };
  const double risk = (1 - experiments::kConfidenceOfSizes) / 2;
  const auto [low, high] =
      std::minmax({size_at(pilot.lower_limit(risk)), size_at(pilot.upper_limit(risk)), samples});
  return {low, high};
}

}  // namespace hypriv::inference
