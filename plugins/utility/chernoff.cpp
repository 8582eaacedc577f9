#include <boost/math/tools/minima.hpp>

#include "hypriv/hypriv.hpp"
#include "power_form.hpp"

namespace hypriv {
namespace {

class Chernoff final : public UtilityMetric {
 public:
  static Description describe() {
    return {.name = "chernoff",
            .summary = "The exponent of the total error of the best Bayesian test",
            .definition = "max over 0 < s < 1 of -log sum_j a_j^s b_j^(1 - s)",
            .unit = Unit::nats,
            .source = "Chernoff (1952)"};
  }

  double evaluate(const OutputPair& outputs) const override {
    // A one-sided output can put the maximum at an end, where only the limit counts.
    return std::max({best_member(outputs).evaluate(outputs),
                     limit_at_end(outputs.first, outputs.second),
                     limit_at_end(outputs.second, outputs.first)});
  }

  std::shared_ptr<const UtilityColumnForm> tangent(const OutputPair& outputs) const override {
    return std::make_shared<PowerForm>(best_member(outputs));
  }

  std::optional<double> curvature() const override { return 0.25; }

 private:
  /// -log of the probability under `own` of the outputs that `other` can give too.
  static double limit_at_end(const std::vector<double>& own, const std::vector<double>& other) {
    double shared = 0;
    double alone = 0;
    for (std::size_t j = 0; j < own.size(); ++j) (other[j] > 0 ? shared : alone) += own[j];
    return alone < 0.5 ? -std::log1p(-alone) : -std::log(shared);
  }

  /// The objective is concave in s, so Brent's method finds its maximum.
  static PowerForm best_member(const OutputPair& outputs) {
    const auto loss = [&](double s) { return -PowerForm(s, 1 - s).evaluate(outputs); };
    const double middle = loss(0.5);
    if (middle == 0 || std::isinf(middle)) return {0.5, 0.5};
    const double s = boost::math::tools::brent_find_minima(loss, 1e-9, 1 - 1e-9, 26).first;
    return {s, 1 - s};
  }
};

HYPRIV_PLUGIN(Chernoff);

}  // namespace
}  // namespace hypriv
