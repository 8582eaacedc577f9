#include "hypriv/audit.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <variant>

#include "hypriv/best_so_far.hpp"
#include "hypriv/budget.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/design.hpp"
#include "hypriv/error.hpp"
#include "hypriv/mixture.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/spelling.hpp"
#include "src/one_sided.hpp"
#include "src/premises/premises.hpp"
#include "src/uncertain/members.hpp"
#include "src/verify/proof.hpp"

namespace hypriv {
namespace {

// Seconds after the time limit at which each step of the audit is interrupted. With the solver's
// own grace, they are about one.
constexpr double kGraceOfFigures = 0.5;
constexpr double kGraceOfCheck = 0.3;

Solution without_mechanism(Status status, std::string message) {
  return {.status = status, .message = std::move(message)};
}

std::string joined(const std::string& first, const std::string& second) {
  return first.empty() || second.empty() ? first + second : first + "; " + second;
}

std::string identical_hypotheses(const Problem& problem) {
  if (is_average(problem.contrast)) {
    const Comparisons comparisons(problem);
    const bool all_alike = std::ranges::all_of(comparisons.all, [&](const Comparison& term) {
      return comparisons.laws[term.pair.first] == comparisons.laws[term.pair.second];
    });
    return all_alike ? "the prior weighs no two hypotheses that differ, so the average is zero"
                     : "";
  }
  for (const auto [a, b] : problem.pairs()) {
    if (problem.sources[a] == problem.sources[b]) {
      return fmt::format("the hypotheses {} and {} are identical, so no test tells them apart",
                         problem.hypothesis(a), problem.hypothesis(b));
    }
  }
  return {};
}

std::string why_infinite(const Problem& problem) {
  const std::optional<std::string> cause = one_sided_cause(problem);
  if (!cause) return {};
  return fmt::format(
      "the utility can be made infinite within budget: {}; use {} to give every symbol some "
      "probability",
      *cause, spell_setting("smoothing"));
}

std::string overshoot(const Problem& problem, const Assessment& assessment) {
  std::string message;
  for (std::size_t c = 0; c < problem.constraints.size(); ++c) {
    const Constraint& constraint = problem.constraints[c];
    const bool of_mixture = protected_mixture(constraint) != nullptr;
    for (std::size_t k = 0; k < (of_mixture ? 1 : problem.sources.size()); ++k) {
      const double leakage = assessment.leakage[c][k];
      const double budget = constraint.budgets[k];
      if (within_budget(leakage, budget)) continue;
      const std::string amount =
          budget > 0 ? fmt::format("{:.10g} times its budget", leakage / budget)
                     : fmt::format("{:.10g}, where its budget of zero allows {:g} for rounding",
                                   leakage, kZeroBudgetAllowance);
      message =
          joined(message, fmt::format("the {} of {} is {}", constraint.metric->spec(),
                                      of_mixture ? "the mixture" : problem.hypothesis(k), amount));
    }
  }
  return message;
}

/// A solver may be older than listed pairs, the average and the mixture, and so take the problem
/// for another. There its word is not enough, and nor is a certificate that is about other
/// problems.
void drop_doubtful_bound(const Problem& problem, Proposal& proposal) {
  if (!is_listed(problem.contrast) && !is_average(problem.contrast) && !protects_mixture(problem))
    return;
  const Value* certificate = certificate_in(proposal.details);
  if (certificate != nullptr && checker::fits_contrast(problem, *certificate)) return;
  if (proposal.upper_bound || certificate != nullptr) {
    proposal.message = joined(proposal.message,
                              "the solver's bound does not count: it has no certificate for this "
                              "contrast and what is protected");
  }
  proposal.upper_bound.reset();
  checker::drop_certificate(proposal.details);
}

/// The bound that the audit grants a proposal, if any.
struct GrantedBound {
  std::optional<double> bound;
  bool checked = false;
  bool cut_short = false;  ///< The time ran out during the check.
  std::string remark;
};

GrantedBound granted_bound(const RobustProblem& problem, const Mechanism& mechanism,
                           const Proposal& proposal, const SolveContext* context) {
  const auto unchecked = [&](const char* reason, bool cut_short = false) {
    if (!proposal.upper_bound) return GrantedBound{};
    return GrantedBound{proposal.upper_bound, false, cut_short,
                        fmt::format("{}: {}", kUncheckedBound, reason)};
  };
  const Value* certificate = certificate_in(proposal.details);
  if (certificate == nullptr) return unchecked("the solver states it without a certificate");
  if (SkipChecks::active()) return unchecked("checking was turned off; verify checks it");
  try {
    std::optional<Deadline> deadline;
    if (context != nullptr) deadline.emplace(*context, kGraceOfCheck);
    return {proven_bound(problem, mechanism, *certificate), true};
  } catch (const Interrupted&) {
    if (context == nullptr) throw;
    return unchecked("the time ran out; verify checks it", true);
  } catch (const Rejection& fault) {
    return {.remark = fmt::format("there is no bound: {}; try check-plugin", fault.what())};
  } catch (const InputError& fault) {
    return {.remark = fmt::format("there is no bound: {}", fault.what())};
  }
}

/// Sets the bound and gap of a solution within budget, unless the mechanism itself beats it.
void weigh_bound(const RobustProblem& problem, GrantedBound& granted, Solution& solution) {
  if (granted.bound == 0.0 && solution.assessment->utility > 0 &&
      is_owed_to_rounding(problem.nominal, solution.assessment->utility)) {
    solution.mechanism = Mechanism(constant_mechanism(problem.nominal.alphabet_size()));
    solution.assessment = assess(problem, *solution.mechanism);
  }
  const double utility = solution.assessment->utility;
  if (refutes(utility, *granted.bound)) {
    if (!granted.checked) {
      throw std::runtime_error(
          fmt::format("the solver's upper bound {} lies below the utility {} that it reached",
                      *granted.bound, utility));
    }
    granted = {.remark = fmt::format("there is no bound: the certificate gives {}, which the "
                                     "mechanism itself passes; try check-plugin",
                                     *granted.bound)};
    return;
  }
  if (std::isinf(*granted.bound)) {
    granted = {};
    return;
  }
  const double bound = std::max(*granted.bound, utility);
  solution.upper_bound = bound;
  solution.gap = bound == utility ? 0 : (bound - utility) / std::abs(bound);
}

Value least_favourable(const RobustProblem& problem, const Solution& solution) {
  const auto [a, b] =
      std::ranges::min(solution.assessment->pairs, {}, [](const PairUtility& entry) {
        return std::pair(!entry.in_contrast, entry.utility);
      }).pair;
  const LeastFavourable least = least_utility(*problem.nominal.utility, problem.balls[a],
                                              problem.balls[b], *solution.mechanism);
  return Value::Object{{"pair", Value::Numbers{static_cast<double>(a), static_cast<double>(b)}},
                       {"first", least.first.values()},
                       {"second", least.second.values()}};
}

/// What to try, where a solver that stopped short of a proof has not said. One that gives no bound
/// at all, such as a baseline, has stopped short of nothing.
std::string usual_advice(const RobustProblem& problem, const Solution& solution) {
  if (solution.status == Status::timeout)
    return fmt::format("a longer {} lets the search go on", spell_setting("time-limit"));
  if (!solution.upper_bound) return {};
  return fmt::format("{}; ask for a wider {}, or try {}",
                     problem.is_uncertain()
                         ? "the bound is that of single members of the balls, and may be loose"
                         : "the solver met a limit of work or of rounding",
                     spell_setting("gap"), spell_setting("solver", "auto"));
}

/// Sets the bound and the status of a solution within budget, and returns the reason.
std::string judge_bound(const RobustProblem& problem, Proposal& proposal, double gap,
                        const SolveContext* context, Solution& solution) {
  GrantedBound granted = granted_bound(problem, *solution.mechanism, proposal, context);
  if (granted.bound) weigh_bound(problem, granted, solution);
  if (!granted.bound) checker::drop_certificate(proposal.details);
  if (granted.checked) checker::mark_details(proposal.details, true);
  std::string verdict;
  if (solution.gap && *solution.gap <= gap && !granted.cut_short) {
    solution.status = Status::optimal;
    verdict = fmt::format("{} optimal within a gap of {:g}",
                          granted.checked ? "proven" : "by the solver's word,", gap);
  } else if (proposal.ending == Proposal::Ending::timeout || granted.cut_short) {
    solution.status = Status::timeout;
    verdict = "stopped at the time limit with the best mechanism so far";
  } else {
    solution.status = Status::feasible;
    verdict = "within budget, not proven optimal";
  }
  const bool is_unexplained =
      solution.status != Status::optimal && proposal.message.empty() && granted.remark.empty();
  return joined(verdict, is_unexplained ? usual_advice(problem, solution) : granted.remark);
}

/// Without a context, there is no deadline but the caller's.
Solution judge(const RobustProblem& problem, Proposal& proposal, double gap,
               const SolveContext* context) {
  checker::mark_details(proposal.details, false);
  drop_doubtful_bound(problem.nominal, proposal);
  const bool timed_out = proposal.ending == Proposal::Ending::timeout;
  if (proposal.ending == Proposal::Ending::out_of_regime) {
    return without_mechanism(Status::out_of_regime, proposal.message);
  }
  if (!proposal.mechanism) {
    return without_mechanism(timed_out ? Status::timeout : Status::failed,
                             joined(timed_out ? "the time limit passed before any result"
                                              : "the solver returned no mechanism",
                                    proposal.message));
  }
  Solution solution;
  std::optional<Deadline> deadline;
  if (context != nullptr) deadline.emplace(*context, kGraceOfFigures);
  solution.mechanism = proposed_mechanism(problem.nominal, std::move(*proposal.mechanism));
  premises::test_for_worst_case(problem, *solution.mechanism);
  solution.assessment = assess(problem, *solution.mechanism);
  if (problem.is_uncertain())
    proposal.details["least_favourable"] = least_favourable(problem, solution);
  deadline.reset();
  std::string verdict;
  if (!solution.assessment->within_budget) {
    solution.status = Status::over_budget;
    verdict = overshoot(problem.nominal, *solution.assessment);
  } else if (std::isinf(solution.assessment->utility)) {
    // Without a one-sided symbol no mechanism has infinite utility: the figure has overflowed.
    const std::string reason = why_infinite(problem.nominal);
    if (reason.empty()) throw std::runtime_error(problem.nominal.utility->spec() + " overflowed");
    return without_mechanism(Status::unbounded, reason);
  } else {
    verdict = judge_bound(problem, proposal, gap, context, solution);
  }
  solution.message =
      joined(joined(verdict, identical_hypotheses(problem.nominal)), proposal.message);
  return solution;
}

/// The action's solution, or a failure that says what it threw.
template <class Action>
Solution guarded(Action action) {
  try {
    return action();
  } catch (const Interrupted&) {
    throw;
  } catch (const std::exception& error) {
    return without_mechanism(Status::failed, error.what());
  } catch (...) {
    return without_mechanism(Status::failed, "a plugin threw something that is no std::exception");
  }
}

Solution audited(const RobustProblem& problem, Proposal proposal, double gap,
                 const SolveContext* context) {
  Solution solution = guarded([&] { return judge(problem, proposal, gap, context); });
  solution.solver = std::move(proposal.delegate);
  solution.details = std::move(proposal.details);
  return solution;
}

/// What is left where the solver or the audit was interrupted.
Solution out_of_time(const RobustProblem& problem, const SolveContext& context) {
  try {
    return audited(problem,
                   {.mechanism = constant_mechanism(problem.nominal.alphabet_size()),
                    .ending = Proposal::Ending::timeout,
                    .message = "it reveals nothing, as no other was found and audited in time"},
                   context.gap(), &context);
  } catch (const Interrupted&) {
    return without_mechanism(Status::timeout, "the time limit passed before any result");
  }
}

}  // namespace

Solution audit(const RobustProblem& problem, Proposal proposal, double gap) {
  return audited(problem, std::move(proposal), gap, nullptr);
}

std::variant<Proposal, std::string> propose(const RobustProblem& problem, const Solver& solver,
                                            const SolveContext& context) {
  if (!problem.is_uncertain()) {
    if (auto reason = solver.why_unsupported(problem.nominal)) return std::move(*reason);
    Proposal proposal = solver.solve(problem.nominal, context);
    drop_doubtful_bound(problem.nominal, proposal);
    return proposal;
  }
  if (auto reason = why_no_worst_case(problem)) return std::move(*reason);
  if (auto proposal = uncertain::where_balls_meet(problem)) return std::move(*proposal);
  const auto* own = dynamic_cast<const WorstCaseSolver*>(&solver);
  if (own != nullptr && !own->why_unsupported_over(problem.nominal, problem.balls))
    return own->solve_over(problem.nominal, problem.balls, context);
  if (auto reason = solver.why_unsupported(problem_at(problem.nominal, starting_members(problem))))
    return std::move(*reason);
  return solve_at_members(problem, solver, context);
}

Solution solve(const RobustProblem& problem, const Solver& solver, const SolveOptions& options) {
  problem.validate();
  if (!(options.gap > 0 && options.gap < 1)) {
    throw InputError(fmt::format("the gap is {}; expected a number between 0 and 1", options.gap));
  }
  if (!(options.time_limit >= 0)) {
    throw InputError(
        fmt::format("the time limit is {}; expected seconds from 0 up", options.time_limit));
  }
  const SolveContext context(options);
  const checker::CheckedOnce memory(problem);
  std::optional<double> seconds;
  Solution solution;
  try {
    solution = guarded([&] {
      auto outcome = [&] {
        const Deadline deadline(context, kGraceOfSolver);
        return propose(problem, solver, context);
      }();
      if (auto* reason = std::get_if<std::string>(&outcome))
        return without_mechanism(Status::unsupported, std::move(*reason));
      seconds = context.seconds();
      return audited(problem, std::get<Proposal>(std::move(outcome)), options.gap, &context);
    });
  } catch (const Interrupted&) {
    solution = out_of_time(problem, context);
  }
  if (solution.solver.empty()) solution.solver = solver.spec();
  solution.seconds = seconds ? *seconds : context.seconds();
  return solution;
}

}  // namespace hypriv
