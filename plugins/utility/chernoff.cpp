#include <boost/math/tools/minima.hpp>

#include "chernoff_cover.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/hypriv.hpp"
#include "power_form.hpp"

namespace hypriv {
namespace {

class Chernoff final : public UtilityMetric, public CoveredFamily {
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
                     exponent_at_end(outputs.first, outputs.second),
                     exponent_at_end(outputs.second, outputs.first)});
  }

  std::shared_ptr<const UtilityColumnForm> tangent(const OutputPair& outputs) const override {
    return std::make_shared<PowerForm>(best_member(outputs));
  }

  std::vector<std::shared_ptr<const UtilityColumnForm>> cover(double low,
                                                              double high) const override {
    const double middle = (low + high) / 2;
    return {std::make_shared<ChernoffCover>(middle, low - middle),
            std::make_shared<ChernoffCover>(middle, high - middle)};
  }

  std::optional<double> curvature() const override { return 0.25; }

 private:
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
