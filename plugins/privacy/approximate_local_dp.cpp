#include <algorithm>

#include "hypriv/hypriv.hpp"
#include "hypriv/limits.hpp"
#include "privacy/row_pairs.hpp"
#include "privacy/shared_forms.hpp"

namespace hypriv {
namespace {

/// For two rows a and b, e^eps is the largest (a(S) - delta) / b(S) over the sets S of outputs.
/// Dinkelbach's iteration finds it: each ratio gives the set on which a_j exceeds that many b_j.
class ApproximateLocalDp final : public PrivacyMetric, public DeclaredLimits {
 public:
  static Description describe() {
    return {
        .name = "approximate-local-dp",
        .summary = "Local DP that may fail with probability delta",
        .definition = "the least eps with sum_j max(0, W_ij - e^eps W_kj) <= delta for all i, k",
        .unit = Unit::nats,
        .source = "Dwork, Kenthapadi, McSherry, Mironov and Naor (2006)",
        .parameters = {{"delta", ParameterType::real, "0.00001", "the slack delta", 0, 1}}};
  }

  explicit ApproximateLocalDp(const Parameters& parameters) : delta_(parameters.real("delta")) {}

  double evaluate(const Distribution& source, const Mechanism& mechanism) const override {
    mechanism.require_fit(source);
    return worst_event(mechanism).leakage;
  }

  std::optional<Matrix> gradient(const Distribution& source,
                                 const Mechanism& mechanism) const override {
    mechanism.require_fit(source);
    Matrix result(mechanism.inputs(), mechanism.outputs());
    const Event worst = worst_event(mechanism);
    for (std::size_t j = 0; j < mechanism.outputs() && worst.leakage > 0; ++j) {
      if (!worst.chosen_by.counts(mechanism(worst.high, j), mechanism(worst.low, j))) continue;
      result(worst.high, j) = privacy::finite(1.0L / (worst.mass + worst.surplus));
      result(worst.low, j) = privacy::finite(-1.0L / std::max(worst.mass, 1e-30 * worst.surplus));
    }
    return result;
  }

  std::optional<ColumnLimits> limits(const Distribution& source, double budget) const override {
    if (delta_ == 0) return privacy::local_dp_limits(source.size(), budget);
    ColumnLimits all(source.size());
    for (std::size_t i = 0; i < source.size(); ++i) {
      privacy::count_limits_of_row(source.size());
      for (std::size_t k = 0; k < source.size(); ++k) {
        Maximum pieces{LinearForm{}};
        if (i != k) privacy::limit_ratio(pieces, i, k, budget);
        if (pieces.size() > 1) all.limits.push_back({delta_ * std::exp(-budget), {pieces}});
      }
    }
    return all;
  }
  bool ignores_source() const override { return true; }

 private:
  /// The outputs on which a_j / b_j is above 1 + surplus / mass.
  struct Threshold {
    double surplus = 0;
    double mass = 1;

    bool counts(double a, double b) const { return a - b > b / mass * surplus; }
  };

  /// A set S of outputs and two rows, with e^leakage = 1 + surplus / mass.
  struct Event {
    double leakage = 0;
    double surplus = 0;  ///< a(S) - b(S) - delta.
    double mass = 1;     ///< b(S).
    std::size_t high = 0;
    std::size_t low = 0;
    Threshold chosen_by;  ///< It gives S.
  };

  /// Makes `worst` an event of these rows, if they have a worse one.
  bool worsen(Event& worst, const std::vector<double>& a, const std::vector<double>& b) const {
    const Threshold threshold{worst.surplus, worst.mass};
    Sum surplus;
    double mass = 0;
    surplus += -delta_;
    for (std::size_t j = 0; j < a.size(); ++j) {
      if (!threshold.counts(a[j], b[j])) continue;
      surplus += a[j] - b[j];
      mass += b[j];
    }
    // Outputs that b never gives may take all of delta, and rounding must not make that infinite.
    if (surplus.value() <= (mass > 0 ? 0 : 1e-14 * delta_)) return false;
    const double leakage = surplus.value() < 1e300 * mass
                               ? std::log1p(surplus.value() / mass)
                               : privacy::log_ratio(surplus.value(), mass);
    if (leakage <= worst.leakage) return false;
    worst = {.leakage = leakage, .surplus = surplus.value(), .mass = mass, .chosen_by = threshold};
    return true;
  }

  Event worst_event(const Mechanism& mechanism) const {
    Event worst;
    privacy::for_each_row_pair(mechanism,
                               [&](std::size_t i, std::size_t k, const OutputPair& rows) {
                                 while (worst.mass > 0 && worsen(worst, rows.first, rows.second)) {
                                   worst.high = i;
                                   worst.low = k;
                                 }
                               });
    return worst;
  }

  double delta_;
};

HYPRIV_PLUGIN(ApproximateLocalDp);

}  // namespace
}  // namespace hypriv
