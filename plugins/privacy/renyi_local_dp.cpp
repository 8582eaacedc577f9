#include <algorithm>

#include "hypriv/certificate.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/limits.hpp"
#include "privacy/row_pairs.hpp"
#include "privacy/shared_forms.hpp"
#include "utility/power_form.hpp"

namespace hypriv {
namespace {

/// y f(x / y) for the power divergence's f(r) = (r^a - 1 - a (r - 1)) / (a - 1).
class PowerOfPair final : public SmoothFunction {
 public:
  explicit PowerOfPair(double order) : order_(order), form_(order, 1) {}

  double value(std::span<const double> x, std::span<double> gradient) const override {
    const Ratio ratio = ratio_of(x[0], x[1]);
    if (order_ == 2 && ratio.excess < 1e100) {  // The default needs no logarithm.
      gradient[0] = 2 * ratio.excess;
      gradient[1] = -ratio.excess * (2 + ratio.excess);
      return x[1] * ratio.excess * ratio.excess;
    }
    gradient[0] = form_.slope(ratio);
    gradient[1] = -std::expm1(order_ * log_of(ratio));  // f - r f' = 1 - r^a.
    return x[1] * form_.f(ratio);
  }

  void curvature(std::span<const double> x, std::span<double> weights) const override {
    weights[0] = form_.bend(ratio_of(x[0], x[1])) / x[1];
    weights[1] = 0;
  }
  bool anchored() const override { return true; }

 private:
  double order_;
  PowerForm form_;
};

class RenyiLocalDp final : public PrivacyMetric,
                           public DeclaredLimits,
                           public BoundsRenyiDivergence {
 public:
  static Description describe() {
    return {.name = "renyi-local-dp",
            .summary = "The largest Renyi divergence between two symbols' outputs",
            .definition = "max over i, k of log(sum_j W_ij^a W_kj^(1 - a)) / (a - 1), for order a",
            .unit = Unit::nats,
            .source = "Mironov (2017)",
            .parameters = {{"order", ParameterType::real, "2", "the order a", 0.01, 1000}}};
  }

  explicit RenyiLocalDp(const Parameters& parameters)
      : order_(parameters.real("order")), form_(order_, 1) {}

  double evaluate(const Distribution& source, const Mechanism& mechanism) const override {
    mechanism.require_fit(source);
    return farthest(mechanism).divergence;
  }

  // With t_j = a_j^s b_j^(1 - s) / sum of these, the slopes are s t_j / a_j / (s - 1) and
  // -t_j / b_j. A constant is taken from the first, so that order 1 is its limit.
  std::optional<Matrix> gradient(const Distribution& source,
                                 const Mechanism& mechanism) const override {
    mechanism.require_fit(source);
    Matrix result(mechanism.inputs(), mechanism.outputs());
    const auto [divergence, i, k] = farthest(mechanism);
    if (divergence == 0 || std::isinf(divergence)) return result;
    for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
      const double a = mechanism(i, j);
      const double b = mechanism(k, j);
      const double log_r =
          a == b ? 0 : privacy::log_ratio(a > 0 ? a : 1e-30 * b, b > 0 ? b : 1e-30 * a);
      const double exponent = (order_ - 1) * (log_r - divergence);
      result(i, j) =
          privacy::finite(order_ == 1 ? log_r : order_ * std::expm1(exponent) / (order_ - 1));
      result(k, j) = privacy::finite(-std::expm1(exponent + log_r));
    }
    return result;
  }

  std::optional<ColumnLimits> limits(const Distribution& source, double budget) const override {
    if (budget == 0) return privacy::equal_rows(source.size());
    const double allowance =
        order_ == 1 ? budget : std::expm1((order_ - 1) * budget) / (order_ - 1);
    const auto function = std::make_shared<PowerOfPair>(order_);
    ColumnLimits all(source.size());
    for (std::size_t i = 0; i < source.size(); ++i) {
      privacy::count_limits_of_row(source.size());
      for (std::size_t k = 0; k < source.size(); ++k) {
        if (i != k) all.limits.push_back({allowance, {}, {{{i, k}, function}}});
      }
    }
    return all;
  }
  double bounded_order() const override { return order_; }
  bool ignores_source() const override { return true; }

 private:
  struct Farthest {
    double divergence;
    std::size_t first;
    std::size_t second;
  };

  Farthest farthest(const Mechanism& mechanism) const {
    Farthest best{0, 0, 0};
    privacy::for_each_row_pair(mechanism,
                               [&](std::size_t i, std::size_t k, const OutputPair& rows) {
                                 const double divergence = form_.evaluate(rows);
                                 if (divergence > best.divergence) best = {divergence, i, k};
                               });
    return best;
  }

  double order_;
  PowerForm form_;
};

HYPRIV_PLUGIN(RenyiLocalDp);

}  // namespace
}  // namespace hypriv
