#include "flat_utility.hpp"

#include <algorithm>
#include <boost/math/tools/roots.hpp>
#include <cmath>

#include "fixed_lines.hpp"
#include "hypriv/hypriv.hpp"

namespace hypriv::convex {
namespace {

/// An f that is merely flat to second order at 1 is above zero here.
constexpr double kLeastFlatRatio = 1 + 1e-6;
/// Where the ratios have no end, the flat stretch is sought up to this one.
constexpr double kMostFlatRatio = 1e100;
/// The subgradient must pass the chord by more than rounding. These margins are tried, as shares of
/// a column's mass: the wider is found more surely, and the narrower holds nearer to the cones.
constexpr double kMarginsOverChord[]{1e-3, 1e-7};
/// The search may leave this share of the margin unmet.
constexpr double kShareOfMarginLeft = 0.02;

double end_of_flat_stretch(const UtilityColumnForm& form, double beyond) {
  const auto side = [&](double ratio) { return form.f(ratio_of(ratio, 1)) > 0 ? 1.0 : -1.0; };
  return boost::math::tools::bisect(side, kLeastFlatRatio, beyond,
                                    boost::math::tools::eps_tolerance<double>())
      .first;
}

}  // namespace

void prove_flat_utility(SolveState& state, const RatioRange& range, const UtilityColumnForm& form) {
  const auto f = [&](double ratio) { return form.f(ratio_of(ratio, 1)); };
  const double beyond = std::min(range.high, kMostFlatRatio);
  if (f(kLeastFlatRatio) != 0 || f(range.low) != 0 || !(f(beyond) > 0)) return;
  const double end = end_of_flat_stretch(form, beyond);
  const double slope = std::isinf(range.high) ? form.tail() : f(range.high) / (range.high - end);
  const Distribution& p = state.problem.sources[range.pair.first];
  const Distribution& q = state.problem.sources[range.pair.second];
  const std::vector<double>& masses = state.programme.weights;
  for (const double margin : kMarginsOverChord) {
    Matrix line(p.size(), 1);
    for (std::size_t i = 0; i < p.size(); ++i)
      line(i, 0) = slope * (p[i] - end * q[i] + margin * masses[i]);
    const double amount = kShareOfMarginLeft * slope * margin * std::ranges::min(masses);
    Value multipliers = cones_of_first_line(
        solve_fixed_lines(state, {line, Matrix(p.size(), 1)}, kShareOfMarginLeft, amount)
            .multipliers);
    const Value nothing =
        Value::Object{{"equations", Value::Numbers(state.programme.declared_equations)}};
    multipliers["lines"] = Value::List{nothing, multipliers.at("lines").list().front()};
    Value certificate = certificate_head("chords", range);
    certificate["nodes"] = std::isinf(range.high) ? Value::Numbers{range.low, end}
                                                  : Value::Numbers{range.low, end, range.high};
    certificate["multipliers"] = std::move(multipliers);
    state.certify(std::move(certificate));
    if (state.bound() == 0) return;
  }
}

}  // namespace hypriv::convex
