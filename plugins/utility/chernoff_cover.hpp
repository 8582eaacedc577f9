// The exponents C_s = -log sum_j a_j^s b_j^(1 - s), of which Chernoff's and Hoeffding's are made.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "hypriv/numerics.hpp"

namespace hypriv {

/// C_s is -log(1 - sum_j b_j u(a_j / b_j, s)), with u(r, s) = s r + 1 - s - r^s. That is
/// concave in s, so it lies under its tangent at the middle of an interval, and the tangent's sum
/// is largest at an end. This form is the tangent at one end, `step` from the middle. Far from r =
/// 1 it turns concave in r, and goes on as a straight line, which lies above it.
class ChernoffCover final : public UtilityColumnForm {
 public:
  ChernoffCover(double middle, double step)
      : middle_(middle),
        step_(step),
        turn_(std::clamp(-1 / step - (1 - 2 * middle) / (middle * (1 - middle)), -kFar, kFar)) {}

  double f(Ratio r) const override {
    if (!past_turn(r)) return curved(r);
    const Ratio turn = ratio_at_turn();
    return curved(turn) + curved_slope(turn_) * (r.value - turn.value);
  }
  double slope(Ratio r) const override { return curved_slope(past_turn(r) ? turn_ : log_of(r)); }
  double tail() const override {
    return step_ > 0 || turn_ == kFar ? middle_ + step_ : curved_slope(turn_);
  }
  double value(double sum) const override { return -std::log1p(-std::min(sum, 1.0)); }

 private:
  /// A turn beyond this logarithm is out of the range of a double.
  static constexpr double kFar = 700;

  Ratio ratio_at_turn() const { return {std::exp(turn_), std::expm1(turn_)}; }
  bool past_turn(Ratio r) const {
    return std::abs(turn_) < kFar && (log_of(r) - turn_) * step_ < 0;
  }

  /// u + step du/ds, where du/ds = r - 1 - r^s log r, from terms that vanish to second order at 1.
  double curved(Ratio r) const {
    if (r.value == 0) return 1 - middle_ - step_;
    const double log_r = log_of(r);
    const double rise = std::abs(r.excess) < 0.5 ? r.excess * log_r - entropy_term(r) -
                                                       log_r * std::expm1(middle_ * log_r)
                                                 : r.excess - log_r * std::exp(middle_ * log_r);
    return std::max((1 - middle_) * power_term(r, middle_) + step_ * rise, 0.0);
  }

  double curved_slope(double log_r) const {
    const double power = std::expm1((middle_ - 1) * log_r);
    return -(middle_ + step_) * power - step_ * middle_ * log_r * (1 + power);
  }

  double middle_;
  double step_;
  double turn_;  ///< The log ratio at which the curvature changes sign.
};

/// Their limit at an end: -log of the probability under `own` of the outputs that `other` can give
/// too. That is at s = 1 where `own` is a, and at s = 0 where it is b.
inline double exponent_at_end(const std::vector<double>& own, const std::vector<double>& other) {
  double shared = 0;
  double alone = 0;
  for (std::size_t j = 0; j < own.size(); ++j) (other[j] > 0 ? shared : alone) += own[j];
  return alone < 0.5 ? -std::log1p(-alone) : -std::log(shared);
}

}  // namespace hypriv
