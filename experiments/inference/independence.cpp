#include "inference/independence.hpp"

#include <algorithm>
#include <boost/math/distributions/chi_squared.hpp>
#include <boost/math/distributions/non_central_chi_squared.hpp>
#include <cmath>
#include <numeric>

#include "hypriv/contrast.hpp"
#include "hypriv/random.hpp"
#include "inference/evidence.hpp"
#include "inference/in_doubles.hpp"
#include "inference/pilot.hpp"
#include "monitor/messages.hpp"

namespace hypriv::inference {
namespace {

using ChiSquaredLaw = boost::math::chi_squared_distribution<double, InDoubles>;
using NoncentralLaw = boost::math::non_central_chi_squared_distribution<double, InDoubles>;

/// So many standard deviations beyond the threshold, the error is below 1e-136. Further on, the
/// series of the noncentral law grows long and underflows.
constexpr double kFarBeyondThreshold = 25;

}  // namespace

double log_miss_of_chi_squared(double degrees, double noncentrality, double level) {
  const double threshold = quantile(complement(ChiSquaredLaw(degrees), level));
  // The statistic is at least (Z + sqrt(noncentrality))^2, whose tail bounds the error.
  const double distance = std::max(std::sqrt(noncentrality) - std::sqrt(threshold), 0.0);
  const double error =
      distance < kFarBeyondThreshold ? cdf(NoncentralLaw(degrees, noncentrality), threshold) : 0;
  if (error > 0) return std::log(error);
  return std::min(-distance * distance / 2, -kFarBeyondThreshold * kFarBeyondThreshold / 2);
}

IndependenceTest::IndependenceTest(const Problem& problem, const Mechanism* mechanism) {
  const Comparisons comparisons(problem);
  for (const auto& [pair, weight, objective] : comparisons.all) {
    const OutputPair row =
        observed_pair(comparisons.laws[pair.first], comparisons.laws[pair.second], mechanism);
    for (std::size_t j = 0; j < row.size(); ++j) {
      if (row.second[j] == 0) continue;
      cells_.first.push_back(weight * row.first[j]);
      cells_.second.push_back(weight * row.second[j]);
      cells_.difference.push_back(weight * row.difference[j]);
      effect_ += weight * row.difference[j] * row.difference[j] / row.second[j];
    }
  }
  groups_ = comparisons.all.size();
  outputs_ = cells_.size() / groups_;
  if (groups_ == 1 || outputs_ == 1) effect_ = 0;
}

double IndependenceTest::divergence() const {
  OutputPair reversed{cells_.second, cells_.first, cells_.difference};
  for (double& apart : reversed.difference) apart = -apart;
  return evidence_of(reversed).divergence;
}

double IndependenceTest::least_expected(double samples) const {
  return samples * std::ranges::min(cells_.second);
}

experiments::TypeTwoError IndependenceTest::type_two_error(double samples, double level) const {
  if (effect_ == 0) return {std::log1p(-level)};
  const auto degrees = static_cast<double>((groups_ - 1) * (outputs_ - 1));
  return {log_miss_of_chi_squared(degrees, samples * effect_, level)};
}

bool IndependenceTest::rejects(const std::vector<double>& counts, double level) const {
  std::vector<double> of_group(groups_);
  std::vector<double> of_output(outputs_);
  for (std::size_t n = 0; n < counts.size(); ++n) {
    of_group[n / outputs_] += counts[n];
    of_output[n % outputs_] += counts[n];
  }
  const double samples = std::accumulate(of_group.begin(), of_group.end(), 0.0);
  double statistic = 0;
  for (std::size_t n = 0; n < counts.size(); ++n) {
    const double expected = of_group[n / outputs_] * of_output[n % outputs_] / samples;
    if (expected > 0) statistic += (counts[n] - expected) * (counts[n] - expected) / expected;
  }
  const auto seen_but_one = [](const std::vector<double>& sums) {
    return static_cast<double>(std::ssize(sums) - std::ranges::count(sums, 0.0) - 1);
  };
  const double degrees = seen_but_one(of_group) * seen_but_one(of_output);
  // A statistic that small is under the median, and can make Boost 1.74 overflow.
  return degrees > 0 && statistic > degrees / 4 &&
         cdf(complement(ChiSquaredLaw(degrees), statistic)) <= level;
}

experiments::SimulatedError IndependenceTest::simulate(double samples, double level,
                                                       std::uint64_t runs,
                                                       std::uint64_t seed) const {
  const Distribution joint = Distribution::from_weights(cells_.first);
  Random random(seed);
  double misses = 0;
  for (std::uint64_t run = 0; run < runs; ++run) {
    monitor::check_stop();
    if (!rejects(draw_counts(joint, samples, random), level)) ++misses;
  }
  const double error = misses / static_cast<double>(runs);
  return {runs, error, std::sqrt(error * (1 - error) / static_cast<double>(runs)), error};
}

}  // namespace hypriv::inference
