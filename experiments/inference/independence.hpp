// The test that the average is for. Each record has a group k, drawn from the prior w, and an
// output j; the question is whether the two are independent.
#pragma once

#include <cstdint>

#include "hypriv/experiments/power.hpp"
#include "hypriv/mechanism.hpp"

namespace hypriv::inference {

/// The logarithm of the type-II error of a chi-squared test, by the noncentral law.
double log_miss_of_chi_squared(double degrees, double noncentrality, double level);

/// Pearson's chi-squared test on the table of groups by outputs, which needs to know no source.
class IndependenceTest {
 public:
  /// For a problem under the average. Where `mechanism` is null, the symbols themselves are seen.
  IndependenceTest(const Problem& problem, const Mechanism* mechanism);

  /// The cells of the table, first under the joint law w_k (p_k W)_j and then under the product
  /// w_k (m W)_j of its margins. Their relative entropy is the mutual information.
  const OutputPair& cells() const { return cells_; }
  /// D(product || joint): no test of independence has a greater exponent of its type-II error.
  double divergence() const;
  /// What each record adds to the noncentrality: the square of Cohen's effect size w.
  double effect() const { return effect_; }
  /// The count that independence expects in the rarest cell.
  double least_expected(double samples) const;

  /// From the noncentral chi-squared law, which the statistic has for many samples.
  experiments::TypeTwoError type_two_error(double samples, double level) const;
  experiments::SimulatedError simulate(double samples, double level, std::uint64_t runs,
                                       std::uint64_t seed) const;

 private:
  /// Whether it rejects independence on these counts. Empty rows and columns are left out.
  bool rejects(const std::vector<double>& counts, double level) const;

  OutputPair cells_;  ///< Group by group, without the groups and the outputs that never occur.
  std::size_t groups_ = 0;
  std::size_t outputs_ = 0;
  double effect_ = 0;
};

}  // namespace hypriv::inference
