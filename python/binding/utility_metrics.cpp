// Utility metrics that call their hooks.
#include "hooks.hpp"
#include "hypriv/certificate.hpp"

namespace hypriv::python {
namespace {

class HookedUtility : public UtilityMetric, public UtilityColumnForm {
 public:
  explicit HookedUtility(py::handle hooks) : hooks_(hooks) {}

  double evaluate(const OutputPair& outputs) const override {
    if (!hooks_.has("evaluate")) return value(sum(outputs));
    return hooks_.number("evaluate", [&] { return arguments_of(outputs); });
  }
  std::optional<UtilityGradient> gradient(const OutputPair& outputs) const override {
    if (!hooks_.has("gradient")) return UtilityMetric::gradient(outputs);
    UtilityGradient result{outputs.first, outputs.second};
    hooks_(
        "gradient", [&] { return arguments_of(outputs); },
        [&](py::handle answer) {
          copy_exactly(answer[py::int_(0)], result.first);
          copy_exactly(answer[py::int_(1)], result.second);
        });
    return result;
  }
  const UtilityColumnForm* column_form() const override { return hooks_.has("f") ? this : nullptr; }
  std::shared_ptr<const UtilityColumnForm> tangent(const OutputPair& outputs) const override {
    std::shared_ptr<const UtilityColumnForm> member;
    if (!hooks_.has("tangent")) return member;
    hooks_(
        "tangent", [&] { return arguments_of(outputs); },
        [&](py::handle answer) { member = std::make_shared<HookedUtility>(answer); });
    return member;
  }
  std::optional<double> curvature() const override { return curvature_of(hooks_); }

  double f(Ratio ratio) const override { return at("f", ratio); }
  double slope(Ratio ratio) const override {
    return hooks_.has("slope") ? at("slope", ratio) : UtilityColumnForm::slope(ratio);
  }
  double bend(Ratio ratio) const override {
    return hooks_.has("bend") ? at("bend", ratio) : UtilityColumnForm::bend(ratio);
  }
  double tail() const override {
    return hooks_.number("tail", [] { return py::tuple(); });
  }
  double value(double sum) const override { return hooks_.number("value", sum, sum); }

 protected:
  const Hooks& hooks() const { return hooks_; }

 private:
  static py::tuple arguments_of(const OutputPair& outputs) {
    return py::make_tuple(to_python(outputs.first), to_python(outputs.second));
  }
  double at(const char* name, Ratio ratio) const {
    return hooks_.number(name, [&] { return py::make_tuple(ratio.value, ratio.excess); });
  }

  Hooks hooks_;
};

class HookedFamily final : public HookedUtility, public CoveredFamily {
 public:
  using HookedUtility::HookedUtility;

  std::vector<std::shared_ptr<const UtilityColumnForm>> cover(double low,
                                                              double high) const override {
    std::vector<std::shared_ptr<const UtilityColumnForm>> forms;
    hooks()(
        "cover", [&] { return py::make_tuple(low, high); },
        [&](py::handle answer) {
          for (const py::handle form : answer)
            forms.push_back(std::make_shared<HookedUtility>(form));
        });
    return forms;
  }
};

}  // namespace

std::shared_ptr<Plugin> make_utility(py::handle hooks) {
  if (Keywords(hooks)["cover"]) return std::make_shared<HookedFamily>(hooks);
  return std::make_shared<HookedUtility>(hooks);
}

}  // namespace hypriv::python
