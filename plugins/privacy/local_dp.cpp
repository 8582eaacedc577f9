#include <algorithm>

#include "hypriv/hypriv.hpp"

namespace hypriv {
namespace {

class LocalDp final : public ColumnPrivacyMetric {
 public:
  static Description describe() {
    return {.name = "local-dp",
            .summary = "Local differential privacy: the worst odds between any two symbols",
            .definition = "max over j, i, i' of log(W_ij / W_i'j)",
            .unit = Unit::nats,
            .source = "Kairouz, Oh and Viswanath (2014)"};
  }

  Kind kind() const override { return Kind::cone; }
  Shape shape() const override { return Shape::ratio; }

  double term(const Distribution& /*source*/, std::span<const double> column) const override {
    const auto [low, high] = std::minmax_element(column.begin(), column.end());
    if (*high == 0) return 0;
    return *high > 1e300 * *low ? std::log(*high) - std::log(*low) : log_of(ratio_of(*high, *low));
  }

  void term_gradient(const Distribution& /*source*/, std::span<const double> column,
                     std::span<double> gradient) const override {
    std::fill(gradient.begin(), gradient.end(), 0.0);
    const auto [low, high] = std::minmax_element(column.begin(), column.end());
    if (*low == *high) return;
    gradient[high - column.begin()] = 1 / *high;
    gradient[low - column.begin()] = -1 / std::max(*low, 1e-30 * *high);
  }
};

HYPRIV_PLUGIN(LocalDp);

}  // namespace
}  // namespace hypriv
