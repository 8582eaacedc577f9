// The solver `convex`: a proven optimum under any convex privacy metrics. This file says which
// problems it takes. docs/convex.md has the formulas, and each folder includes only those below it:
//
//     ./           `design` picks the method; `relaxation` calls it for ever more members
//     boxes/       the search and the proof for many hypotheses; see docs/boxes.md
//     methods/     each turns a problem into linear objectives, and a result into a certificate
//     mechanism/   from the programme's columns to a mechanism within budget
//     interior/    the interior-point method, for linear objectives
//     algebra/     its linear systems
//     programme/   the budgets, as constraints on the columns
#include <fmt/format.h>

#include <algorithm>

#include "design.hpp"
#include "failed_premise.hpp"
#include "hypriv/boxes.hpp"
#include "hypriv/built_ins.hpp"
#include "hypriv/capabilities.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/proof.hpp"
#include "hypriv/relaxation.hpp"
#include "hypriv/strength.hpp"
#include "methods/worst_case.hpp"
#include "relaxation.hpp"

namespace hypriv::convex {
namespace {

/// The Newton system is dense in the symbols, and in each column's entries where limits join them.
constexpr std::size_t kMostSymbols = 3000;
constexpr std::size_t kMostUncertainSymbols = 1500;
constexpr std::size_t kMostJoinedSymbols = 300;
/// The members that a proof needs grow with the square of the symbols, and a gradient's cuts
/// faster.
constexpr std::size_t kMostSymbolsOfMembers = 100;
constexpr std::size_t kMostSymbolsOfCuts = 30;
/// The boxes multiply with each hypothesis that binds. Past this many, their bound is often loose.
constexpr std::size_t kMostProvenHypotheses = 6;
/// Its time beside that of the solvers for one kind of metric, which `auto` should try first.
constexpr double kRelativeCost = 100;

/// Limits that join symbols come for each pair of them, so merely listing them takes seconds on a
/// large alphabet. A built-in metric without a table joins three symbols as it joins thousands.
bool joins_few_symbols(const Constraint& constraint) {
  if (!is_built_in(*constraint.metric) || !capabilities(*constraint.metric).ignores_source)
    return false;
  try {
    const auto limits = limits_of(*constraint.metric, Distribution::from_weights({1, 1, 1}),
                                  std::ranges::min(constraint.budgets));
    return limits && joins_entries(*limits);
  } catch (const InputError&) {
    return false;  // Its table is for another alphabet.
  }
}

bool may_need_gradient_cuts(const Problem& problem) {
  if (problem.alphabet_size() > kMostSymbolsOfCuts) return false;
  return std::ranges::any_of(problem.constraints, [&](const Constraint& constraint) {
    const PrivacyMetric& metric = *constraint.metric;
    if (is_built_in(metric) || capabilities(metric).supremum != nullptr) return false;
    try {
      return !limits_of(metric, problem.sources[0], std::ranges::min(constraint.budgets));
    } catch (const MalformedLimits&) {
      return false;  // The solve reports that.
    }
  });
}

class Convex final : public Solver, public DeclaredStrength, public WorstCaseSolver {
 public:
  static Description describe() {
    return {.name = "convex",
            .summary = "The proven optimum under any convex privacy metrics",
            .parameters = {{"effort", ParameterType::real, "1",
                            "the work allowed, as a multiple of the default", 1e-3, 1e6}}};
  }

  explicit Convex(const Parameters& parameters) : effort_(parameters.real("effort")) {}

  Strength strength(const Problem& problem) const override {
    const auto has_zero_budget = [](const Constraint& constraint) {
      return std::ranges::min(constraint.budgets) == 0;
    };
    // Boxes leave a margin in proportion to the optimum, which a budget of zero may not have.
    const bool closes =
        problem.sources.size() == 2 || (problem.sources.size() <= kMostProvenHypotheses &&
                                        std::ranges::none_of(problem.constraints, has_zero_budget));
    // The cuts of a gradient close in slowly, so other searches may find a better mechanism.
    if (may_need_gradient_cuts(problem))
      return {.proof = Strength::Proof::bound, .cost = kRelativeCost};
    return {.proof = closes ? Strength::Proof::optimum : Strength::Proof::bound,
            .cost = kRelativeCost,
            // Its search for many hypotheses is a local search from many starts already.
            .improvable = problem.sources.size() == 2};
  }

  std::optional<std::string> why_unsupported(const Problem& problem) const override {
    if (!capabilities(*problem.utility).has_convex_form()) {
      return problem.utility->spec() + " declares no column form; use auto";
    }
    const UtilityColumnForm* form = problem.utility->column_form();
    if (is_average(problem.contrast) && (form == nullptr || !has_linear_value(*form)))
      return "it takes the average of an f-divergence, and " + problem.utility->spec() +
             " is none; use auto";
    if (problem.alphabet_size() > kMostSymbols)
      return fmt::format("it takes up to {} symbols; use auto", kMostSymbols);
    const bool is_large = problem.alphabet_size() > kMostJoinedSymbols;
    const std::string too_large = fmt::format(
        "it takes limits that join symbols on up to {} of them; use auto", kMostJoinedSymbols);
    if (is_large && std::ranges::any_of(problem.constraints, joins_few_symbols)) return too_large;
    const Budgets budgets(problem);
    if (is_large && std::ranges::any_of(budgets.known, joins_entries, &Budget::limits))
      return too_large;
    for (const auto& [c, k] : budgets.without_limits) {
      const PrivacyMetric& metric = *problem.constraints[c].metric;
      const std::size_t most =
          capabilities(metric).supremum != nullptr ? kMostSymbolsOfMembers : kMostSymbolsOfCuts;
      if (!members_of(metric, problem.sources[k]))
        return metric.spec() + " has no limits, no members and no exact gradient; use auto";
      if (problem.alphabet_size() > most)
        return fmt::format("it takes {} on up to {} symbols; use auto", metric.spec(), most);
    }
    return std::nullopt;
  }

  Proposal solve(const Problem& problem, const SolveContext& context) const override {
    if (auto witness = infinite_mechanism(problem)) return {.mechanism = std::move(witness)};
    SolveState state(problem, context, effort_);
    try {
      require_convex_utility(problem);
      if (Budgets(problem).without_limits.empty()) {
        design(state);
      } else {
        design_by_relaxations(state);
      }
    } catch (const Rejection& fault) {
      state.withdraw_bound(fault.what());
    } catch (const FailedPremise& fault) {
      state.withdraw_bound(fault.what());
    } catch (const Interrupted&) {
      if (!context.expired()) throw;  // Else what has been found so far is the result.
    }
    return std::move(state).proposal();
  }

  std::optional<std::string> why_unsupported_over(const Problem& problem,
                                                  const Balls& balls) const override {
    if (!has_tight_worst_case({problem, balls}))
      return "it takes two hypotheses, under mutual information and metrics that ignore the source";
    if (problem.alphabet_size() > kMostUncertainSymbols)
      return fmt::format("it takes balls on up to {} symbols", kMostUncertainSymbols);
    if (!Budgets(problem).without_limits.empty()) return "it takes balls under declared limits";
    return why_unsupported(problem);
  }

  Proposal solve_over(const Problem& problem, const Balls& balls,
                      const SolveContext& context) const override {
    return solve_worst_case({problem, balls}, context, effort_);
  }

 private:
  double effort_;
};

HYPRIV_PLUGIN(Convex);

}  // namespace
}  // namespace hypriv::convex
