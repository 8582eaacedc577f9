#include <algorithm>

#include "hypriv/hypriv.hpp"

namespace hypriv {
namespace {

class HockeyStick final : public DivergenceMetric {
 public:
  static Description describe() {
    return {.name = "hockey-stick",
            .summary = "The best power, less gamma times the level, of a test on one sample",
            .definition = "sum_j max(0, a_j - gamma b_j)",
            .source = "Polyanskiy, Poor and Verdu (2010); Sason and Verdu (2016)",
            .parameters = {{"gamma", ParameterType::real, "1",
                            "the threshold gamma; 1 gives the total variation", 1, 1e100}}};
  }

  explicit HockeyStick(const Parameters& parameters) : gamma_(parameters.real("gamma")) {}

  double f(Ratio r) const override { return std::max(r.excess - (gamma_ - 1), 0.0); }
  double slope(Ratio r) const override { return f(r) > 0 ? 1 : 0; }
  double bend(Ratio /*r*/) const override { return 0; }
  double tail() const override { return 1; }

 private:
  double gamma_;
};

HYPRIV_PLUGIN(HockeyStick);

}  // namespace
}  // namespace hypriv
