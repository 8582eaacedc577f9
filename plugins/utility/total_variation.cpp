#include "hypriv/hypriv.hpp"

namespace hypriv {
namespace {

class TotalVariation final : public DivergenceMetric {
 public:
  static Description describe() {
    return {.name = "total-variation",
            .summary = "One minus the least sum of both errors from a single sample",
            .definition = "sum_j |a_j - b_j| / 2",
            .source = "an f-divergence: Csiszar (1963), Ali and Silvey (1966)"};
  }

  double f(Ratio r) const override { return std::abs(r.excess) / 2; }
  double slope(Ratio r) const override { return r.excess == 0 ? 0 : std::copysign(0.5, r.excess); }
  double bend(Ratio /*r*/) const override { return 0; }
  double tail() const override { return 0.5; }
};

HYPRIV_PLUGIN(TotalVariation);

}  // namespace
}  // namespace hypriv
