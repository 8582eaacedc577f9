#include "inference/planned_test.hpp"

#include <algorithm>
#include <boost/math/distributions/normal.hpp>
#include <boost/math/tools/roots.hpp>
#include <cmath>
#include <numeric>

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

/// Of Pearson's test, where the rarest of the outputs has this chance.
auto operations_of_pearson(std::size_t outputs, double rarest, double level) {
  return [cells = static_cast<double>(outputs), rarest, level](double samples) {
    const double expected = samples * rarest;
    if (cells == 2) return kOperationsOfTest + kOperationsPerDeviation * std::sqrt(expected);
    // Chance may bring a count of up to twice the limit below it.
    const double tables = expected < 2 * kLeastForChiSquared ? kDrawsForDecision / level : 2;
    return kOperationsOfTest + kOperationsOfDrawnCell * cells * tables;
  };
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
  double effect = 0;
  double rarest = 1;
  for (std::size_t j = 0; j < laws.size(); ++j) {
    effect += laws.first[j] > 0 ? std::pow(laws.difference[j], 2) / laws.first[j]
                                : kEffectOfImpossibleOutput * laws.second[j];
    if (laws.first[j] > 0) rarest = std::min(rarest, laws.first[j]);
  }
  return {.arms = {Distribution::from_weights(laws.second)},
          .level = level,
          .effect = laws.size() > 1 ? effect : 0,
          .degrees = static_cast<double>(laws.size() - 1),
          .rejected_side =
              [null = laws.first, level](const CountTable& counts, Random& random) {
                const std::vector<double>& seen = counts[0];
                return side_of(test_of_fit(null, seen, {level, random(), true}), level,
                               seen[1] * null[0] > seen[0] * null[1]);
              },
          .operations = operations_of_pearson(laws.size(), rarest, level)};
}

PlannedTest planned_two_arms(const OutputPair& outputs, double level) {
  const OutputPair laws = occurring(outputs);
  double effect = 0;
  double rarest = 1;
  for (std::size_t j = 0; j < laws.size(); ++j) {
    const double sum = laws.first[j] + laws.second[j];
    effect += std::pow(laws.difference[j], 2) / sum;
    rarest = std::min(rarest, sum / 2);
  }
  return {.arms = {Distribution::from_weights(laws.first), Distribution::from_weights(laws.second)},
          .level = level,
          .effect = laws.size() > 1 ? effect : 0,
          .degrees = static_cast<double>(laws.size() - 1),
          .rejected_side =
              [level](const CountTable& counts, Random& random) {
                return side_of(test_of_homogeneity(counts, {level, random(), true}), level,
                               counts[0][1] > counts[1][1]);
              },
          .operations = operations_of_pearson(laws.size(), rarest, level)};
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
