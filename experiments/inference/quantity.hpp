// What the estimates, the tests and the sizes of a share or a mean have in common.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formats/scores.hpp"
#include "inference/bounded_mean.hpp"
#include "inference/study.hpp"
#include "inference/weights.hpp"

namespace hypriv::inference {

/// A quantity, as the mean of some weights of the outputs.
struct WeighedQuantity {
  formats::NamedScores scores;
  DistinctWeights weights;
};

/// Where `mechanism` is null, the symbols themselves are seen. Throws InputError, with advice on
/// pooling, where it does not determine the quantity.
WeighedQuantity weighed(const experiments::Quantity& quantity, const formats::Labels& symbols,
                        const Mechanism* mechanism);

/// A claim that fits its quantity and its samples.
class NullHypothesis {
 public:
  NullHypothesis(const experiments::Claim& claim, const formats::NamedScores& scores,
                 std::size_t samples);

  bool is_two_sided() const { return direction_ == 0; }
  const std::string& text() const { return text_; }
  const std::string& opposite() const { return opposite_; }
  /// How far a true value lies beyond it; 0 or less where it holds.
  double excess(double value) const;

  /// Whether it is tested as two samples of two outputs are, by Fisher's exact test.
  bool is_fishers(const DistinctWeights& weights) const {
    return is_two_sided() && weights.values().size() == 2;
  }
  /// With a level, as MeanOrDifference gives it.
  double log_p_value(const MeanOrDifference& seen, std::optional<double> level = {}) const;
  /// 1 where that rejects it for a high estimate, -1 for a low one, and otherwise 0.
  int rejected_side(const MeanOrDifference& seen, double level) const;

 private:
  int direction_for(const MeanOrDifference& seen) const;

  double bound_;
  int direction_;  ///< Of the values that contradict it: 1 for "at most", 0 for "equal".
  std::string text_;
  std::string opposite_;
};

/// Refuses a bound without a quantity.
void check_claim(const experiments::Claim& claim);

/// Sets all of the answer but its decision.
void test_claim(experiments::Answer& answer, const experiments::Records& records,
                const experiments::Study& study, const experiments::TestOptions& options,
                const experiments::Claim& claim);

/// The members that the JSON of a quantity's estimate and of its test have.
Value::Object quantity_json(const experiments::QuantityEstimate& quantity);

}  // namespace hypriv::inference
