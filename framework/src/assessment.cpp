// The figures of a mechanism, from the problem's own metrics: exact, or the worst over balls.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "hypriv/audit.hpp"
#include "hypriv/budget.hpp"
#include "hypriv/built_ins.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/error.hpp"
#include "hypriv/limits.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/uncertain.hpp"
#include "src/uncertain/metric_kinds.hpp"

namespace hypriv {
namespace {

/// A hundred times the root of kZeroBudgetAllowance.
constexpr double kUtilityOfAllowance = 1e-4;

double checked(double figure, const Plugin& metric) {
  if (std::isnan(figure) || figure == -kInfinity) {
    throw std::runtime_error("the metric " + metric.spec() + " returned " +
                             (std::isnan(figure) ? "NaN" : "-inf"));
  }
  return figure;
}

double pair_utility(const Problem& problem, const Balls& balls, Pair pair,
                    const Mechanism& mechanism) {
  // A family's member is found in some thirty sums over the outputs.
  count_work(30 * kOperationsOfLogarithm * static_cast<double>(mechanism.outputs()));
  if (!balls.empty()) {
    return checked(
        least_utility(*problem.utility, balls[pair.first], balls[pair.second], mechanism).bound,
        *problem.utility);
  }
  const OutputPair outputs =
      output_pair(problem.sources[pair.first], problem.sources[pair.second], mechanism);
  return checked(problem.utility->evaluate(outputs), *problem.utility);
}

double leakage_of(const Problem& problem, const Balls& balls, const Constraint& constraint,
                  std::size_t k, const Mechanism& mechanism) {
  mechanism.require_fit(problem.sources[k]);
  count_work(static_cast<double>(mechanism.inputs() * mechanism.outputs()));
  const double leakage =
      checked(balls.empty() ? constraint.metric->evaluate(problem.sources[k], mechanism)
                            : greatest_leakage(*constraint.metric, balls[k], mechanism).bound,
              *constraint.metric);
  if (leakage < -1e-6) {  // Beyond any rounding, and it would pass for being within budget.
    throw std::runtime_error("the metric " + constraint.metric->spec() +
                             " returned a negative leakage");
  }
  return leakage;
}

/// Calls visit(constraint, budget, leakage) for each source in turn, and for infinite budgets only
/// if `all`. A built-in metric that ignores the source is evaluated once.
template <class Visit>
void for_each_leakage(const Problem& problem, const Balls& balls, const Mechanism& mechanism,
                      bool all, Visit visit) {
  for (std::size_t c = 0; c < problem.constraints.size(); ++c) {
    const Constraint& constraint = problem.constraints[c];
    const bool once = ignores_source(*constraint.metric) && is_built_in(*constraint.metric);
    std::optional<double> leakage;
    for (std::size_t k = 0; k < problem.sources.size(); ++k) {
      if (!all && std::isinf(constraint.budgets[k])) continue;
      if (!leakage || !once) leakage = leakage_of(problem, balls, constraint, k, mechanism);
      visit(c, constraint.budgets[k], *leakage);
    }
  }
}

}  // namespace

bool is_owed_to_rounding(const Problem& problem, double excess_utility) {
  return excess_utility < kUtilityOfAllowance &&
         std::ranges::any_of(problem.constraints, [](const Constraint& constraint) {
           return std::ranges::min(constraint.budgets) == 0;
         });
}

void validate(const Problem& problem, const Balls& balls) {
  problem.validate();
  if (!balls.empty() && !std::ranges::equal(balls, problem.sources, {}, &SourceBall::centre)) {
    throw InputError(
        fmt::format("found {} balls; expected one with its centre at each of {} sources",
                    balls.size(), problem.sources.size()));
  }
}

std::optional<std::string> why_no_worst_case(const Problem& problem, const Balls& balls) {
  if (!is_uncertain(balls)) return std::nullopt;
  const UtilityMetric& utility = *problem.utility;
  if (utility.column_form() == nullptr &&
      !utility.tangent({{0.25, 0.75}, {0.5, 0.5}, {-0.25, 0.25}})) {
    return fmt::format(
        "the least {} over uncertain sources cannot be bounded: it declares neither a column form "
        "nor a tangent",
        utility.spec());
  }
  for (const Constraint& constraint : problem.constraints) {
    if (uncertain::has_worst_case(*constraint.metric)) continue;
    return fmt::format(
        "the greatest {} over uncertain sources cannot be bounded: it declares neither that it "
        "ignores the source nor how it depends on it",
        constraint.metric->description().name);
  }
  return std::nullopt;
}

double utility_of(const Problem& problem, const Balls& balls, const Mechanism& mechanism) {
  double least = kInfinity;
  for (const Pair pair : problem.pairs()) {
    least = std::min(least, pair_utility(problem, balls, pair, mechanism));
  }
  return least;
}

double budget_use(const Problem& problem, const Balls& balls, const Mechanism& mechanism) {
  double use = 0;
  for_each_leakage(problem, balls, mechanism, false, [&](auto, double budget, double leakage) {
    if (leakage > 0) use = std::max(use, leakage / budget);
  });
  return use;
}

bool is_within_budget(const Problem& problem, const Balls& balls, const Mechanism& mechanism) {
  bool within = true;
  for_each_leakage(problem, balls, mechanism, false, [&](auto, double budget, double leakage) {
    within = within && within_budget(leakage, budget);
  });
  return within;
}

Assessment assess(const Problem& problem, const Balls& balls, const Mechanism& mechanism) {
  Assessment result{.utility = kInfinity};
  const std::vector<Pair> contrast = problem.pairs();
  for (const Pair pair : contrast_pairs(Contrast::all_pairs, problem.sources.size())) {
    const bool counts = std::find(contrast.begin(), contrast.end(), pair) != contrast.end();
    result.pairs.push_back({pair, pair_utility(problem, balls, pair, mechanism), counts, false});
    if (counts) result.utility = std::min(result.utility, result.pairs.back().utility);
  }
  for (PairUtility& entry : result.pairs) {
    entry.binding =
        entry.in_contrast && entry.utility <= result.utility + 1e-4 * std::abs(result.utility);
  }
  result.leakage.resize(problem.constraints.size());
  for_each_leakage(problem, balls, mechanism, true,
                   [&](std::size_t c, double budget, double leakage) {
                     result.leakage[c].push_back(leakage);
                     if (!within_budget(leakage, budget)) result.within_budget = false;
                   });
  return result;
}

double utility_of(const Problem& problem, const Mechanism& mechanism) {
  return utility_of(problem, {}, mechanism);
}

double budget_use(const Problem& problem, const Mechanism& mechanism) {
  return budget_use(problem, {}, mechanism);
}

Assessment assess(const Problem& problem, const Mechanism& mechanism) {
  return assess(problem, {}, mechanism);
}

}  // namespace hypriv
