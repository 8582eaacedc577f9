// A proof bounds the mechanisms that meet a metric's limits, or its shape. It is false where some
// other mechanism is within budget by `evaluate`. So mechanisms are brought to the edge of the
// budget by `evaluate` alone, from many directions, and each must meet what is declared.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "hypriv/capabilities.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/design.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/random.hpp"
#include "src/closed_forms/shapes.hpp"
#include "src/premises/convexity.hpp"
#include "src/premises/declared.hpp"
#include "src/premises/premises.hpp"
#include "src/premises/term_premises.hpp"

namespace hypriv::premises {
namespace {

/// The mechanisms stay within the budget by this share of it, and by this amount: `evaluate` and
/// the limits each have their own rounding. A slip that is smaller moves a bound by less than any
/// gap that `convex` reaches.
constexpr double kEdgeShare = 1e-8;
constexpr double kEdgeRounding = 1e-13;
/// What is left of a limit that is met with equality.
constexpr double kLimitRounding = 1e-12;

constexpr std::size_t kRandomDirections = 24;
constexpr std::size_t kMostAimedDirections = 256;
/// On a large alphabet there are fewer directions, of this many entries in all, but at least a few.
constexpr std::size_t kEntriesOfDirections = 100'000;
constexpr std::size_t kLeastDirections = 3;
/// Keeps a column off zero, where a formula that is written without care is NaN.
constexpr double kLeastEntry = 1e-6;
/// A piece binds where it is within this share of its limit.
constexpr double kBindingShare = 1e-3;
/// The mechanism is shaken so many times, by shares from that of a narrow gap to nearly all.
constexpr int kShakes = 32;
constexpr double kLeastShake = 1e-4;
constexpr double kMostShake = 0.99;

/// A weight for each symbol, by which one output favours it.
using Direction = std::vector<double>;

std::size_t affordable(std::size_t directions, std::size_t symbols) {
  return std::clamp(kEntriesOfDirections / symbols, kLeastDirections, directions);
}

/// Half of them are dense, and the others favour one symbol or hold one back.
std::vector<Direction> random_directions(std::size_t symbols, Random& random) {
  std::vector<Direction> directions(affordable(kRandomDirections, symbols), Direction(symbols));
  const std::size_t first = random() % symbols;
  for (std::size_t n = 0; n < directions.size(); ++n) {
    if (n % 2 == 1) {
      directions[n][(first + n / 2) % symbols] = random() % 2 == 0 ? 1 : -1;
    } else {
      for (double& weight : directions[n]) weight = 2 * random.uniform() - 1;
    }
  }
  return directions;
}

Direction along(const LinearForm& form, const ColumnLimits& all) {
  Direction direction(all.symbols);
  for (const auto [variable, weight] : form) {
    if (variable < all.symbols) {
      direction[variable] += weight;
      continue;
    }
    for (std::size_t i = 0; i < all.symbols; ++i)
      direction[i] += weight * all.features[variable - all.symbols][i];
  }
  return direction;
}

/// A slip in one of many limits shows only where that one is the first to be reached. So each piece
/// gets a direction of its own. Of too many, those that bind at `near` come first.
std::vector<Direction> aimed_directions(const ColumnLimits& all, const Mechanism& near,
                                        Random& random) {
  std::vector<std::vector<double>> columns;
  for (std::size_t j = 0; j < near.outputs(); ++j) columns.push_back(all.variables(near.column(j)));
  std::vector<std::pair<double, LinearForm>> ranking;
  const auto add = [&](LinearForm form, bool binds) {
    if (!form.empty()) ranking.emplace_back(random.uniform() + (binds ? 0 : 1), std::move(form));
  };
  for (const Limit& limit : all.limits) {
    double total = 0;
    for (const auto& values : columns) total += limit.allowance ? limit_at(limit, values) : 0;
    const bool is_reached = !limit.allowance || total >= (1 - kBindingShare) * *limit.allowance;
    for (const Maximum& maximum : limit.maxima) {
      std::vector<bool> is_largest(maximum.size());
      for (const auto& values : columns) {
        std::vector<double> pieces;
        for (const LinearForm& piece : maximum) pieces.push_back(form_at(piece, values));
        const double least = std::ranges::max(pieces) - kBindingShare * std::ranges::max(values);
        for (std::size_t n = 0; n < pieces.size(); ++n)
          is_largest[n] = is_largest[n] || pieces[n] > least;
      }
      for (std::size_t n = 0; n < maximum.size(); ++n) add(maximum[n], is_reached && is_largest[n]);
    }
    for (const SmoothTerm& term : limit.smooth)
      add({{term.variables.front(), 1}, {term.variables.back(), -1}}, is_reached);
  }
  std::ranges::sort(ranking, {}, &std::pair<double, LinearForm>::first);
  std::vector<Direction> directions;
  const std::size_t count = std::min(ranking.size(), affordable(kMostAimedDirections, all.symbols));
  for (std::size_t n = 0; n < count; ++n) directions.push_back(along(ranking[n].second, all));
  return directions;
}

/// Two outputs, the first of which follows the direction as far as probabilities allow.
Matrix two_outputs_along(const Direction& direction) {
  double largest = 0;
  for (const double weight : direction) largest = std::max(largest, std::abs(weight));
  Matrix matrix(direction.size(), 2);
  for (std::size_t i = 0; i < direction.size(); ++i) {
    matrix(i, 0) = 0.5 + (largest > 0 ? (0.5 - kLeastEntry) * direction[i] / largest : 0);
    matrix(i, 1) = 1 - matrix(i, 0);
  }
  return matrix;
}

/// Two outputs, of which the first never comes from the lower half of the direction's range.
Matrix one_sided_along(const Direction& direction) {
  const auto [lowest, highest] = std::ranges::minmax(direction);
  Matrix matrix(direction.size(), 2);
  for (std::size_t i = 0; i < direction.size(); ++i) {
    matrix(i, 0) = direction[i] > std::midpoint(lowest, highest) ? 0.5 : 0;
    matrix(i, 1) = 1 - matrix(i, 0);
  }
  return matrix;
}

/// The mechanism, moved away from its own output distribution until an entry is nearly zero.
Matrix stretched(const Mechanism& mechanism, const std::vector<double>& outputs) {
  double factor = 1 / kLeastEntry;
  for (std::size_t j = 0; j < outputs.size(); ++j) {
    const double fall = outputs[j] - std::ranges::min(mechanism.column(j));
    if (fall > 0) factor = std::min(factor, (1 - kLeastEntry) * outputs[j] / fall);
  }
  Matrix matrix = mechanism.matrix();
  for (std::size_t j = 0; j < outputs.size(); ++j) {
    for (double& entry : matrix.column(j)) entry = outputs[j] + factor * (entry - outputs[j]);
  }
  normalise_rows(matrix);
  return matrix;
}

/// Each entry is moved by up to this share of it, at random.
Mechanism shaken(const Mechanism& mechanism, double share, Random& random) {
  Matrix matrix = mechanism.matrix();
  for (std::size_t j = 0; j < matrix.columns(); ++j) {
    for (double& entry : matrix.column(j)) entry *= 1 + share * (2 * random.uniform() - 1);
  }
  normalise_rows(matrix);
  return Mechanism(std::move(matrix));
}

using IsBroken = std::function<bool(const Mechanism&)>;

/// One source's budget under one metric, as `evaluate` draws it.
class Edge {
 public:
  Edge(const Constraint& constraint, const Distribution& source, double budget)
      : budget_(budget),
        inside_{
            {source}, nullptr, {{constraint.metric, {budget * (1 - kEdgeShare) - kEdgeRounding}}}} {
  }

  /// Throws Rejection where `is_broken` by the mechanism within budget that is furthest on the way
  /// from a constant row to `far`. `declared` names what is.
  void test_way(const Matrix& far, const std::vector<double>& constant_row, const char* declared,
                const IsBroken& is_broken) const {
    // A budget of zero has no inside. Only what lies within it as it is can be tried.
    const bool has_inside = inside_.constraints[0].budgets[0] > 0;
    const Mechanism trial(has_inside ? shrink_to_budget(inside_, far, constant_row) : far);
    const double leakage = metric().evaluate(source(), trial);
    if (!(leakage <= budget_) || !is_broken(trial)) return;
    throw Rejection(fmt::format(
        "{} of {} and its evaluate disagree: a mechanism that leaks {:.10g} is ruled out at a "
        "budget of {:.10g}",
        declared, metric().spec(), leakage, budget_));
  }

  /// The same beyond `near`, and along each direction.
  void test(const std::vector<Direction>& directions, const Mechanism& near, const char* declared,
            const IsBroken& is_broken) const {
    const auto try_way = [&](const Matrix& far, const std::vector<double>& constant_row) {
      test_way(far, constant_row, declared, is_broken);
    };
    if (near.inputs() * near.outputs() <= kEntriesOfDirections) {
      const std::vector<double> outputs = near.apply(source());
      try_way(stretched(near, outputs), outputs);
    }
    // At a small budget, only a rare output can be far from constant.
    constexpr std::array kRates{0.5, 0.3, 1e-3, 0.7, 0.03};
    for (std::size_t n = 0; n < directions.size(); ++n) {
      const double rate = kRates.at(n % kRates.size());
      try_way(two_outputs_along(directions[n]), {rate, 1 - rate});
    }
    // A formula that skips zeros allows more with them. On this way, the first output keeps its
    // own.
    for (std::size_t n = 0; n < std::min(directions.size(), kLeastDirections); ++n)
      try_way(one_sided_along(directions[n]), {0, 1});
  }

 private:
  const PrivacyMetric& metric() const { return *inside_.constraints[0].metric; }
  const Distribution& source() const { return inside_.sources[0]; }

  double budget_;
  Problem inside_;
};

}  // namespace

void test_limits(const Constraint& constraint, const Distribution& source, double budget,
                 const Mechanism& near) {
  const auto all = limits_of(*constraint.metric, source, budget);
  if (!all) return;
  Random random(1);
  std::vector<Direction> directions = random_directions(source.size(), random);
  std::ranges::move(aimed_directions(*all, near, random), std::back_inserter(directions));
  const double rounding = kLimitRounding * largest_allowance(*all);
  Edge(constraint, source, budget)
      .test(directions, near, all->opaque.empty() ? "the limits" : "the term or the allowance",
            [&](const Mechanism& trial) { return overrun(*all, trial) > rounding; });
  test_terms(*all, near, constraint.metric->spec());
}

/// Members are chosen around the optimum, so a false one shows there, on mechanisms of many
/// outputs.
void test_members(const Problem& problem, const RelaxedBudget& relaxed, const Mechanism& near) {
  const Constraint& constraint = problem.constraints[relaxed.constraint];
  const Distribution& source = problem.sources[relaxed.source];
  const ColumnLimits all = relaxed.limits(source.size());
  const double rounding = kLimitRounding * largest_allowance(all);
  const IsBroken is_broken = [&](const Mechanism& trial) { return overrun(all, trial) > rounding; };
  const char* declared =
      capabilities(*constraint.metric).supremum != nullptr ? "the members" : "the gradient's cuts";
  Random random(1);
  std::vector<Direction> directions = random_directions(source.size(), random);
  std::ranges::move(aimed_directions(all, near, random), std::back_inserter(directions));
  const Edge edge(constraint, source, constraint.budgets[relaxed.source]);
  edge.test(directions, near, declared, is_broken);
  for (const double share : geometric_points(kLeastShake, kMostShake, kShakes)) {
    const Mechanism trial = shaken(near, share, random);
    const std::vector<double> outputs = trial.apply(source);
    edge.test_way(stretched(trial, outputs), outputs, declared, is_broken);
  }
  test_terms(all, near, constraint.metric->spec());
}

void test_shape(const Constraint& constraint, const Distribution& source, double budget,
                const Mechanism& near) {
  const auto is_broken =
      closed_forms::test_of_prices(*constraint.metric, source, budget, kLimitRounding);
  if (!is_broken) return;
  Random random(1);
  Edge(constraint, source, budget)
      .test(random_directions(source.size(), random), near, "the shape", is_broken);
}

}  // namespace hypriv::premises
