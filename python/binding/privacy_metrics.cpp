// Privacy metrics that call their hooks. Each capability that a metric has adds a layer.
#include <algorithm>

#include "hooks.hpp"
#include "hypriv/limits.hpp"
#include "hypriv/provability.hpp"
#include "hypriv/supremum.hpp"
#include "term_tapes.hpp"

namespace hypriv::python {
namespace {

class HookedFunction final : public SmoothFunction {
 public:
  HookedFunction(py::handle hooks, bool anchored) : hooks_(hooks), anchored_(anchored) {}

  double value(std::span<const double> x, std::span<double> gradient) const override {
    const auto arguments = [&] { return py::make_tuple(to_python(x)); };
    hooks_("gradient", arguments, [&](py::handle answer) { copy_exactly(answer, gradient); });
    return hooks_.number("value", arguments);
  }
  void curvature(std::span<const double> x, std::span<double> weights) const override {
    hooks_(
        "curvature", [&] { return py::make_tuple(to_python(x)); },
        [&](py::handle answer) { copy_exactly(answer, weights); });
  }
  bool anchored() const override { return anchored_; }

 private:
  Hooks hooks_;
  bool anchored_;
};

std::vector<LinearForm> forms_from(py::handle list) {
  std::vector<LinearForm> forms;
  for (const py::handle weights : list) {
    LinearForm& form = forms.emplace_back();
    for (const auto& [variable, weight] : py::reinterpret_borrow<py::dict>(weights)) {
      form.push_back({variable.cast<std::size_t>(), weight.cast<double>()});
    }
  }
  return forms;
}

ColumnLimits limits_from(const Keywords& declared, std::size_t symbols) {
  ColumnLimits result(symbols);
  for (const py::handle feature : declared["features"]) {
    result.features.push_back(numbers_from(feature));
  }
  result.equations = forms_from(declared["equations"]);
  for (const py::handle item : declared["limits"]) {
    const Keywords parts(item);
    Limit& limit = result.limits.emplace_back();
    parts.read("allowance", limit.allowance);
    for (const py::handle maximum : parts["maxima"]) limit.maxima.push_back(forms_from(maximum));
    for (const py::handle smooth : parts["smooth"]) {
      const Keywords term(smooth);
      SmoothTerm& added = limit.smooth.emplace_back();
      term.read("variables", added.variables);
      added.function =
          std::make_shared<HookedFunction>(term["hooks"], term["anchored"].cast<bool>());
    }
  }
  return result;
}

class HookedPrivacy : public PrivacyMetric, public PrivacyColumnForm {
 public:
  explicit HookedPrivacy(py::handle hooks) : hooks_(hooks) {
    kind_ = Keywords(hooks)["cone"] ? Kind::cone : Kind::sum;
  }

  double evaluate(const Distribution& source, const Mechanism& mechanism) const override {
    if (!hooks_.has("evaluate")) return total(source, mechanism);
    return hooks_.number("evaluate", [&] {
      return py::make_tuple(to_python(source.values()), to_python(mechanism.matrix()));
    });
  }
  std::optional<Matrix> gradient(const Distribution& source,
                                 const Mechanism& mechanism) const override {
    if (!hooks_.has("gradient")) return PrivacyMetric::gradient(source, mechanism);
    Matrix result(mechanism.inputs(), mechanism.outputs());
    hooks_(
        "gradient",
        [&] { return py::make_tuple(to_python(source.values()), to_python(mechanism.matrix())); },
        [&](py::handle answer) {
          copy_exactly(answer.attr("ravel")("F"),
                       {result.data(), result.rows() * result.columns()});
        });
    return result;
  }
  const PrivacyColumnForm* column_form() const override {
    return hooks_.has("term") ? this : nullptr;
  }
  std::optional<double> curvature() const override { return curvature_of(hooks_); }

  Kind kind() const override { return kind_; }
  double term(const Distribution& source, std::span<const double> column) const override {
    // Every term is zero there, and most formulas would divide by zero.
    if (std::ranges::max(column) == 0) return 0;
    return hooks_.number(
        "term", [&] { return py::make_tuple(to_python(source.values()), to_python(column)); });
  }
  void term_gradient(const Distribution& source, std::span<const double> column,
                     std::span<double> gradient) const override {
    // `has_own_gradient` goes by whether this default is called.
    if (!hooks_.has("term_gradient")) {
      return PrivacyColumnForm::term_gradient(source, column, gradient);
    }
    if (std::ranges::max(column) == 0) {  // Every subgradient is one there too.
      return term_gradient(source, std::vector(column.size(), 1.0), gradient);
    }
    hooks_(
        "term_gradient",
        [&] { return py::make_tuple(to_python(source.values()), to_python(column)); },
        [&](py::handle answer) { copy_exactly(answer, gradient); });
  }
  double value(double sum) const override { return hooks_.number("value", sum, sum); }
  double allowance(double budget) const override {
    return hooks_.number("allowance", budget, budget);
  }

 protected:
  const Hooks& hooks() const { return hooks_; }

 private:
  Hooks hooks_;
  Kind kind_;
};

class TracedPrivacy : public HookedPrivacy, public TracedTerm {
 public:
  using HookedPrivacy::HookedPrivacy;

  /// A metric's own term stays Python's, since the checker tests the tape against it. A member is
  /// tested against its metric's `evaluate`, and is called far more often.
  double term(const Distribution& source, std::span<const double> column) const override {
    const std::optional<double> recorded = is_member_ ? tapes_.value(source, column) : std::nullopt;
    return recorded ? *recorded : HookedPrivacy::term(source, column);
  }
  void term_gradient(const Distribution& source, std::span<const double> column,
                     std::span<double> gradient) const override {
    if (!tapes_.gradient(source, column, gradient))
      HookedPrivacy::term_gradient(source, column, gradient);
  }
  std::optional<std::string> obstacle(const Distribution& source) const override {
    return tapes_.obstacle(source);
  }

 private:
  TermTapes tapes_{hooks()};
  bool is_member_ = hooks().has("is_member");
};

template <class Metric>
class WithLimits : public Metric, public DeclaredLimits {
 public:
  using Metric::Metric;

  std::optional<ColumnLimits> limits(const Distribution& source, double budget) const override {
    std::optional<ColumnLimits> result;
    if (!this->hooks().has("limits")) return result;
    this->hooks()(
        "limits", [&] { return py::make_tuple(to_python(source.values()), budget); },
        [&](py::handle answer) {
          if (!answer.is_none()) result = limits_from(Keywords(answer), source.size());
        });
    return result;
  }
  bool ignores_source() const override { return this->hooks().has("ignores_source"); }
};

template <class Metric>
class WithMembers final : public Metric, public SupremumOfSums {
 public:
  using Metric::Metric;

  std::vector<MemberName> worst_members(const Distribution& source, const Mechanism& mechanism,
                                        double budget) const override {
    std::vector<MemberName> names;
    this->hooks()(
        "worst_members",
        [&] {
          return py::make_tuple(to_python(source.values()), to_python(mechanism.matrix()), budget);
        },
        [&](py::handle answer) {
          for (const py::handle name : answer) names.push_back(numbers_from(name));
        });
    return names;
  }

  MemberSum member(const Distribution& source, double budget,
                   const MemberName& name) const override {
    std::shared_ptr<const PrivacyMetric> sum;
    double allowance = 0;
    this->hooks()(
        "member",
        [&] { return py::make_tuple(to_python(source.values()), to_python(name), budget); },
        [&](py::handle answer) {
          sum = std::static_pointer_cast<PrivacyMetric>(make_privacy(answer[py::int_(0)]));
          allowance = answer[py::int_(1)].cast<double>();
        });
    return member_sum(std::move(sum), source, allowance);
  }
};

template <class Metric>
std::shared_ptr<Plugin> make_with_any_members(py::handle hooks) {
  if (Keywords(hooks)["member"]) return std::make_shared<WithMembers<Metric>>(hooks);
  return std::make_shared<Metric>(hooks);
}

}  // namespace

std::shared_ptr<Plugin> make_privacy(py::handle hooks) {
  const Keywords given(hooks);
  if (given["tape"]) return make_with_any_members<WithLimits<TracedPrivacy>>(hooks);
  if (given["limits"] || given["ignores_source"])
    return make_with_any_members<WithLimits<HookedPrivacy>>(hooks);
  return make_with_any_members<HookedPrivacy>(hooks);
}

}  // namespace hypriv::python
