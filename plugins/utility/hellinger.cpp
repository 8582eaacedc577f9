#include "hypriv/hypriv.hpp"

namespace hypriv {
namespace {

class Hellinger final : public DivergenceMetric {
 public:
  static Description describe() {
    return {.name = "hellinger",
            .summary = "Squared Hellinger distance; its inverse sets the order of the sample size",
            .definition = "1 - sum_j sqrt(a_j b_j)",
            .source = "Hellinger (1909)"};
  }

  double f(Ratio r) const override { return root_excess(r) * root_excess(r) / 2; }
  double slope(Ratio r) const override { return root_excess(r) / (2 * std::sqrt(r.value)); }
  double bend(Ratio r) const override { return 0.25 / (r.value * std::sqrt(r.value)); }
  double tail() const override { return 0.5; }
  std::optional<double> curvature() const override { return 0.25; }

 private:
  /// sqrt(r) - 1, without cancellation.
  static double root_excess(Ratio r) { return r.excess / (std::sqrt(r.value) + 1); }
};

HYPRIV_PLUGIN(Hellinger);

}  // namespace
}  // namespace hypriv
