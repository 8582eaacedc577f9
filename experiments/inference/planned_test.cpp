#include "inference/planned_test.hpp"

#include <algorithm>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <limits>

#include "inference/in_doubles.hpp"
#include "inference/independence.hpp"

namespace hypriv::inference {
namespace {

// What the tests take, as measured. These only choose a method and its runs.
constexpr double kOperationsOfTest = 1000;
constexpr double kOperationsOfDrawnCell = 60;
/// An exact p-value sums terms out to nine standard deviations, several times over.
constexpr double kOperationsPerDeviation = 120;
constexpr double kOperationsOfGammaTerm = 2500;
/// The p-values of single samples that a decision on their difference takes.
constexpr double kPValuesOfDifference = 20;

/// One output that the null hypothesis never gives rejects it. Waiting for it takes about as many
/// records as a noncentrality of so many times its chance does.
constexpr double kEffectOfImpossibleOutput = 5;

/// The two laws, without the outputs that neither gives.
OutputPair occurring(const OutputPair& outputs) {
  OutputPair kept;
  for (std::size_t j = 0; j < outputs.size(); ++j) {
    if (outputs.first[j] + outputs.second[j] == 0) continue;
    kept.first.push_back(outputs.first[j]);
    kept.second.push_back(outputs.second[j]);
    kept.difference.push_back(outputs.difference[j]);
  }
  return kept;
}

/// Of Pearson's test. Under a size of `rare_below`, it draws tables for its p-value.
auto operations_of_pearson(std::size_t outputs, double rarest, double rare_below, double level) {
  return [=, cells = static_cast<double>(outputs)](double samples) {
    if (cells == 2)
      return kOperationsOfTest + kOperationsPerDeviation * std::sqrt(samples * rarest);
    const double tables = samples < rare_below ? kDrawsForDecision / level : 2;
    return kOperationsOfTest + kOperationsOfDrawnCell * cells * tables;
  };
}

double statistic_of_fit(const std::vector<double>& null, const std::vector<double>& counts) {
  double sum = 0;  // Pearson's rises with it. An output that cannot occur makes it infinite.
  for (std::size_t j = 0; j < counts.size(); ++j)
    sum += counts[j] > 0 ? counts[j] * counts[j] / null[j] : 0;
  return sum;
}

/// Pearson's statistic of two equal arms, as a normal score among the tables with the same totals.
/// An output with the total t adds 1 to its mean there, and 2 - 2 / t to its variance. The cube
/// root is Wilson and Hilferty's.
double statistic_of_two_arms(const CountTable& counts) {
  double sum = 0;
  double mean = -1;  // The arms' sizes are fixed, which takes one output's share of each.
  double variance = -2;
  for (std::size_t j = 0; j < counts[0].size(); ++j) {
    const double total = counts[0][j] + counts[1][j];
    if (total == 0) continue;
    sum += std::pow(counts[0][j] - counts[1][j], 2) / total;
    mean += 1;
    variance += 2 - 2 / total;
  }
  if (mean == 0) return std::numeric_limits<double>::lowest();
  const double of_root = std::max(variance, 1.0) / (9 * mean * mean);
  return (std::cbrt(sum / mean) - 1 + of_root) / std::sqrt(of_root);
}

int side_of(const PearsonTest& test, double level, bool has_too_many) {
  if (std::exp(test.log_p_value) > level) return 0;
  return has_too_many ? 1 : -1;
}

}  // namespace

double PlannedTest::large_sample_power(double noncentrality) const {
  if (degrees > 0) return -std::expm1(log_miss_of_chi_squared(degrees, noncentrality, level));
  const boost::math::normal_distribution<double, InDoubles> normal;
  return cdf(normal, std::sqrt(noncentrality) + quantile(normal, level));
}

double PlannedTest::noncentrality_for(double power) const {
  constexpr double kUsualNoncentrality = 8;  // For a power of 0.8 at the level 0.05.
  constexpr int kBits = 30;
  std::uintmax_t steps = 200;
  return boost::math::tools::bracket_and_solve_root(
             [&](double noncentrality) { return large_sample_power(noncentrality) - power; },
             kUsualNoncentrality, 2.0, true, boost::math::tools::eps_tolerance<double>(kBits),
             steps)
      .second;
}

PlannedTest planned_fit(const OutputPair& outputs, double level) {
  const OutputPair laws = occurring(outputs);
  const std::vector<double>& null = laws.first;
  double effect = 0;
  double rarest = 1;
  for (std::size_t j = 0; j < laws.size(); ++j) {
    effect += null[j] > 0 ? std::pow(laws.difference[j], 2) / null[j]
                          : kEffectOfImpossibleOutput * laws.second[j];
    if (null[j] > 0) rarest = std::min(rarest, null[j]);
  }
  const auto possible = static_cast<std::size_t>(std::ssize(null) - std::ranges::count(null, 0.0));
  PlannedTest test{.arms = {Distribution::from_weights(laws.second)},
                   .level = level,
                   .effect = laws.size() > 1 ? effect : 0,
                   .degrees = static_cast<double>(laws.size() - 1),
                   .operations = operations_of_pearson(possible, rarest, 0, level)};
  test.rejected_side = [null, level](const CountTable& counts, Random& random) {
    const std::vector<double>& seen = counts[0];
    return side_of(test_of_fit(null, seen, {level, random()}), level,
                   seen[1] * null[0] > seen[0] * null[1]);
  };
  if (possible > 2) {
    test.rare = {kLeastForChiSquared / rarest, Distribution::from_weights(null),
                 [null](const CountTable& counts) { return statistic_of_fit(null, counts[0]); }};
  }
  return test;
}

PlannedTest planned_two_arms(const OutputPair& outputs, double level) {
  const OutputPair laws = occurring(outputs);
  std::vector<double> pooled(laws.size());
  double effect = 0;
  for (std::size_t j = 0; j < laws.size(); ++j) {
    pooled[j] = (laws.first[j] + laws.second[j]) / 2;
    effect += std::pow(laws.difference[j], 2) / (2 * pooled[j]);
  }
  const double rarest = std::ranges::min(pooled);
  // The test goes by the totals that it sees, and chance may halve one.
  const double rare_below = 2 * kLeastForChiSquared / rarest;
  PlannedTest test{
      .arms = {Distribution::from_weights(laws.first), Distribution::from_weights(laws.second)},
      .level = level,
      .effect = laws.size() > 1 ? effect : 0,
      .degrees = static_cast<double>(laws.size() - 1),
      .operations = operations_of_pearson(laws.size(), rarest, rare_below, level)};
  test.rejected_side = [level](const CountTable& counts, Random& random) {
    return side_of(test_of_homogeneity(counts, {level, random(), true}), level,
                   counts[0][1] > counts[1][1]);
  };
  if (laws.size() > 2)
    test.rare = {rare_below, Distribution::from_weights(pooled), statistic_of_two_arms};
  return test;
}

PlannedTest planned_claim(const NullHypothesis& null, const DistinctWeights& weights,
                          const CountTable& arms, double excess, double level) {
  const std::vector<double>& values = weights.values();
  if (null.is_fishers(weights)) {
    const double apart = excess / (values[1] - values[0]);  // Only its square counts.
    return planned_two_arms({weights.pooled(arms[0]), weights.pooled(arms[1]), {apart, -apart}},
                            level);
  }
  PlannedTest test{.level = level, .degrees = null.is_two_sided() ? 1.0 : 0.0};
  double variance = 0;
  for (const std::vector<double>& chances : arms) {
    const Distribution& law =
        test.arms.emplace_back(Distribution::from_weights(weights.pooled(chances)));
    const double mean = law.mean(values);
    for (std::size_t j = 0; j < law.size(); ++j) variance += law[j] * std::pow(values[j] - mean, 2);
  }
  // Records that never vary still have to outweigh the one that the test adds.
  const double range = values.back() - values.front();
  test.effect = excess * excess / std::max(variance, excess * range / 2);
  // That record moves the mean of n by up to range / n.
  test.further_records = std::ceil(2 * range / excess);
  test.rejected_side = [null, values, level](const CountTable& counts, Random& /*random*/) {
    return null.rejected_side({values, counts}, level);
  };
  const double of_p_value = values.size() == 2
                                ? kOperationsOfTest
                                : kOperationsOfGammaTerm * static_cast<double>(values.size());
  test.operations = [each = of_p_value * (arms.size() == 1 ? 1 : kPValuesOfDifference)](double) {
    return each;
  };
  return test;
}

}  // namespace hypriv::inference
