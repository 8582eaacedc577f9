#pragma once

#include <vector>

#include "hypriv/distribution.hpp"
#include "hypriv/matrix.hpp"
#include "hypriv/utility_metric.hpp"

/// The outputs of a mechanism, as two hypotheses p and q see them.
namespace hypriv::convex {

struct Output {
  double a;           ///< p . c
  double b;           ///< q . c
  double difference;  ///< a - b, with its own digits.

  Output operator+(const Output& other) const {
    return {a + other.a, b + other.b, difference + other.difference};
  }
};

std::vector<Output> outputs_of(const Distribution& first, const Distribution& second,
                               const Matrix& columns);

/// The objectives of a pair. The first is the sum of the terms b f(a / b). Where both orders of the
/// pair count, the second is the sum of a f(b / a). The utility is `value` of the lesser.
class PairObjectives {
 public:
  PairObjectives(const UtilityColumnForm& form, bool both_ways)
      : form_(form), count_(both_ways ? 2 : 1) {}

  std::size_t count() const { return count_; }
  double term(std::size_t objective, const Output& output) const;
  /// The lesser of the sums.
  double sum(const std::vector<Output>& outputs) const;
  double utility(const std::vector<Output>& outputs) const { return form_.value(sum(outputs)); }

  /// By how much a sum may rise for its value to rise by `wanted`.
  double sum_tolerance(double sum, double wanted) const;
  /// By how much it may rise, up to its own size, for its value to stay within `most`.
  double room_under(double sum, double most) const;

  /// Merges neighbours in the order of their ratios, the cheapest first, while the utility of the
  /// outputs is at least `least`.
  Matrix merged(const Matrix& columns, const std::vector<Output>& outputs, double least) const;

 private:
  double loss_on_merging(const Output& one, const Output& other) const;

  const UtilityColumnForm& form_;
  std::size_t count_;
};

}  // namespace hypriv::convex
