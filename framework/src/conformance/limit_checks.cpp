// A metric's declared limits against its `evaluate`, and their smooth terms against themselves.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "hypriv/capabilities.hpp"
#include "hypriv/design.hpp"
#include "hypriv/limits.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/relaxation.hpp"
#include "src/premises/declared.hpp"
#include "trials.hpp"

namespace hypriv::conformance {
namespace {

/// Outside these, a member's sum can differ from its allowance by less than rounding.
constexpr double kLeastTriedLeakage = 1e-4;
constexpr double kMostTriedLeakage = 3;

ColumnLimits declared_limits(const PrivacyMetric& metric, const Distribution& source,
                             double budget) {
  const DeclaredLimits* declared = capabilities(metric).declared_limits;
  if (declared == nullptr || !declared->limits(source, 0.1)) skip("no limits are declared");
  return limits_of(metric, source, budget).value_or(ColumnLimits(0));
}

/// The mechanism with the first symbol's row for every symbol that the source emits.
Mechanism hiding_the_emitted(const Distribution& source, const Mechanism& mechanism) {
  Matrix matrix = mechanism.matrix();
  for (std::size_t i = 0; i < source.size(); ++i) {
    for (std::size_t j = 0; source[i] > 0 && j < matrix.columns(); ++j) {
      matrix(i, j) = mechanism(0, j);
    }
  }
  return Mechanism(std::move(matrix));
}

/// The second derivative along v, as the function declares it.
double declared_bend(const SmoothFunction& function, const std::vector<double>& x,
                     const std::vector<double>& v) {
  std::vector<double> weights(x.size());
  function.curvature(x, weights);
  const std::size_t count = x.size() - (function.anchored() ? 1 : 0);
  double cross = 0;
  double square = 0;
  for (std::size_t i = 0; i < count; ++i) {
    expect_at_most(0, weights[i], "0, against a weight of the curvature at " + shown(x));
    cross += weights[i] * v[i] * x[i];
    square += weights[i] * x[i] * x[i];
  }
  double t = square > 0 ? cross / square : 0;
  if (function.anchored()) t = v.back() / x.back();
  double bend = 0;
  for (std::size_t i = 0; i < count; ++i) bend += weights[i] * std::pow(v[i] - t * x[i], 2);
  return bend;
}

void expect_smooth(const SmoothFunction& function, const std::vector<double>& x,
                   const std::vector<double>& other) {
  std::vector<double> gradient(x.size());
  const auto at = [&](double own, double others) {
    std::vector<double> point(x.size());
    for (std::size_t i = 0; i < x.size(); ++i) point[i] = own * x[i] + others * other[i];
    return function.value(point, gradient);
  };
  const auto slope = [&](double step) {
    at(1, step);
    return std::inner_product(gradient.begin(), gradient.end(), other.begin(), 0.0);
  };
  const std::string where = fmt::format(" at x = {}, v = {}", shown(x), shown(other));
  expect_equal(4 * at(0.25, 0), at(1, 0), "a smooth term of x / 4, times 4," + where);
  expect_slope(
      slope(0), [&](double step) { return at(1, step); }, "a smooth term's slope along v" + where);
  expect_at_most(slope(0), at(0, 1), "a smooth term's tangent at v, by convexity," + where);
  const double bend = declared_bend(function, x, other);
  expect_slope(bend, slope, "a smooth term's curvature along v" + where);
}

}  // namespace

void limits_match_evaluate(const PrivacyMetric& metric, Trials& trials) {
  const Distribution source = trials.source();
  Mechanism mechanism = trials.varied_mechanism(source.size(), trials.size());
  if (trials.uniform() < 0.15) mechanism = hiding_the_emitted(source, mechanism);
  const double leakage = metric.evaluate(source, mechanism);
  const bool none = leakage < 1e-20;
  std::vector<double> budgets{0, std::exp(5 * trials.uniform() - 4)};
  if (!none && std::isfinite(leakage)) budgets.insert(budgets.end(), {0.999 * leakage, leakage});
  // Limits that are declared for every source are tried under another.
  const Distribution other = trials.distribution(source.size());
  for (const double budget : budgets) {
    const ColumnLimits all =
        declared_limits(metric, capabilities(metric).ignores_source ? other : source, budget);
    if (all.symbols == 0) continue;
    const double excess = premises::overrun(all, mechanism);
    if (std::isnan(excess)) throw std::runtime_error("a limit is NaN at W = " + shown(mechanism));
    const bool within = none || leakage <= budget;
    // Far out, a ratio's limit moves by less than rounding; so does any limit very near zero.
    if (within ? excess <= 1e-12 + 1e-9 * budget * premises::largest_allowance(all)
               : excess > 0 || budget > 20 || leakage - budget < 1e-11) {
      continue;
    }
    throw std::runtime_error(fmt::format(
        "a leakage of {:.10g} {} the limits of a budget of {:.10g}: p = {}, W = {}", leakage,
        within ? "breaks" : "meets", budget, shown(source.values()), shown(mechanism)));
  }
}

void members_match_evaluate(const PrivacyMetric& metric, Trials& trials) {
  const SupremumOfSums* members = capabilities(metric).supremum;
  if (members == nullptr) skip("no members are declared");
  const Distribution source = trials.source();
  const Mechanism mechanism = trials.varied_mechanism(source.size(), trials.size());
  const double leakage = metric.evaluate(source, mechanism);
  if (!(leakage > kLeastTriedLeakage && leakage < kMostTriedLeakage)) return;
  const double budget = leakage * (trials.uniform() < 0.5 ? 0.999 : 0.1 + 0.8 * trials.uniform());
  const std::string where = fmt::format("at a budget of {:.10g}, for p = {} and W = {}", budget,
                                        shown(source.values()), shown(mechanism));
  const Problem within{{source}, nullptr, {{{std::shared_ptr<void>(), &metric}, {budget}}}};
  const Mechanism other = trials.varied_mechanism(source.size(), trials.size());
  const std::array inside{Mechanism(shrink_to_budget(within, mechanism.matrix())),
                          Mechanism(shrink_to_budget(within, other.matrix()))};
  double most_use = 0;
  for (MemberName& name : members->worst_members(source, mechanism, budget)) {
    const NamedMember member(*members, source, budget, std::move(name));
    most_use = std::max(most_use, member.use(mechanism));
    for (const Mechanism& trial : inside) {
      if (!(premises::overrun(member.limits(), trial) > 1e-12 + 1e-9 * budget)) continue;
      throw std::runtime_error(fmt::format("the member {} rules out {}, which is within budget: {}",
                                           shown(member.name()), shown(trial), where));
    }
  }
  if (most_use > 1) return;
  throw std::runtime_error(
      fmt::format("a leakage of {:.10g} breaks none of the worst members {}", leakage, where));
}

void smooth_terms_are_lawful(const PrivacyMetric& metric, Trials& trials) {
  const ColumnLimits all = declared_limits(metric, trials.source(), 0.1);
  std::vector<const SmoothTerm*> terms;
  for (const Limit& limit : all.limits) {
    for (const SmoothTerm& term : limit.smooth) terms.push_back(&term);
  }
  if (terms.empty()) return;
  const auto count = static_cast<double>(terms.size());
  const SmoothTerm& term =
      *terms[static_cast<std::size_t>(trials.uniform() * count) % terms.size()];
  const Mechanism columns = trials.mechanism(all.symbols, 2);
  expect_smooth(*term.function, premises::picked(term.variables, all.variables(columns.column(0))),
                premises::picked(term.variables, all.variables(columns.column(1))));
}

}  // namespace hypriv::conformance
