#include "hypriv/hypriv.hpp"
#include "power_form.hpp"

namespace hypriv {
namespace {

class Renyi final : public UtilityMetric {
 public:
  static Description describe() {
    return {.name = "renyi",
            .summary = "Trades the two error exponents; order 1 is relative entropy",
            .definition = "log(sum_j a_j^s b_j^(1 - s)) / (s - 1), for order s",
            .unit = Unit::nats,
            .source = "Renyi (1961)",
            .parameters = {{"order", ParameterType::real, "0.5", "the order s", 0.001, 100}}};
  }

  explicit Renyi(const Parameters& parameters)
      : order_(parameters.real("order")), form_(order_, 1) {}

  double evaluate(const OutputPair& outputs) const override { return form_.evaluate(outputs); }
  const UtilityColumnForm* column_form() const override { return &form_; }
  std::optional<double> curvature() const override { return order_; }

 private:
  double order_;
  PowerForm form_;
};

HYPRIV_PLUGIN(Renyi);

}  // namespace
}  // namespace hypriv
