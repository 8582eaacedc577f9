// A test that `test` runs, with the laws that its samples are expected to have. Unlike the best
// test of power.hpp, it tosses no coin.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "hypriv/random.hpp"
#include "inference/pearson.hpp"
#include "inference/quantity.hpp"

namespace hypriv::inference {

/// For a test that simulates its p-value where some output is rare. One simulation of the null
/// hypothesis can then serve every run.
struct RareOutputs {
  double below;           ///< The size of an arm under which they are.
  Distribution null_law;  ///< Of every arm.
  /// Its law under the null hypothesis depends little on what the test is conditional on.
  std::function<double(const CountTable& counts)> statistic;
};

struct PlannedTest {
  std::vector<Distribution> arms;  ///< The law of each sample, over what the test counts.
  double level;
  double effect;   ///< What a record in each arm adds to the noncentrality.
  double degrees;  ///< Of its chi-squared law for large samples; 0 for a one-sided test.
  /// The records that it needs beyond what that law says, as a correction for continuity.
  double further_records = 0;
  /// 0 where the counts do not reject. With two things to count, it is 1 where the first arm has
  /// too many of the second, and -1 where it has too few.
  std::function<int(const CountTable& counts, Random& random)> rejected_side;
  /// What that takes on arms of this size, in the operations of `count_work`.
  std::function<double(double samples)> operations;
  std::optional<RareOutputs> rare;

  bool has_rare_outputs(double samples) const { return rare && samples < rare->below; }
  /// From the normal or the noncentral chi-squared law.
  double large_sample_power(double noncentrality) const;
  /// The inverse of that.
  double noncentrality_for(double power) const;
};

/// The first of the outputs' laws is the null hypothesis.
PlannedTest planned_fit(const OutputPair& outputs, double level);
PlannedTest planned_two_arms(const OutputPair& outputs, double level);
/// `arms` has the chances of the outputs, and `excess` is how far they contradict the hypothesis.
PlannedTest planned_claim(const NullHypothesis& null, const DistinctWeights& weights,
                          const CountTable& arms, double excess, double level);

}  // namespace hypriv::inference
