// Weights a of the outputs with W a = v, for scores v of the symbols. The mean of a over the
// records is then an unbiased estimate of the mean of v, whatever the source. Where there are none,
// no number of records would give that mean.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "hypriv/matrix.hpp"

namespace hypriv::inference {

/// Of several solutions, it gives that of the least variance where all rows are equally likely. An
/// output that no row gives has the weight NaN.
class UnbiasedWeights {
 public:
  explicit UnbiasedWeights(const Matrix& rows);

  /// The rows that are equal, and that no sample tells apart.
  const std::vector<std::vector<std::size_t>>& groups() const { return groups_; }
  /// For the share of one group.
  std::optional<std::vector<double>> of_group(std::size_t group) const;
  /// For a score of each row. They are not all equal.
  std::optional<std::vector<double>> of_scores(std::span<const double> scores) const;

 private:
  std::optional<std::vector<double>> if_unbiased(std::span<const double> weights,
                                                 std::span<const double> scores) const;

  std::vector<std::vector<std::size_t>> groups_;
  std::vector<std::size_t> used_;  ///< The outputs that some row gives.
  std::size_t outputs_;
  Matrix rows_;     ///< One for each group, over the used outputs.
  Matrix inverse_;  ///< From a score for each group to the weights.
};

/// The distinct weights, which are all that a test of their mean looks at.
class DistinctWeights {
 public:
  /// An output with the weight NaN is left out.
  explicit DistinctWeights(std::span<const double> weights);

  /// In rising order.
  const std::vector<double>& values() const { return values_; }
  /// From counts or chances of the outputs to those of the values.
  std::vector<double> pooled(std::span<const double> of_outputs) const;

 private:
  std::vector<double> values_;
  std::vector<std::pair<std::size_t, std::size_t>> places_;  ///< Each output, and its value's.
};

}  // namespace hypriv::inference
