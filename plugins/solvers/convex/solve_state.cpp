#include "solve_state.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>

#include "failed_premise.hpp"
#include "hypriv/budget.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/proof.hpp"
#include "hypriv/spelling.hpp"
#include "mechanism/repair.hpp"

namespace hypriv::convex {
namespace {

/// A trace of the one-sided output costs the other pairs 1 / this of the gap.
constexpr double kGapOverTrace = 100;
/// The share of a mechanism that meets a bound is found nearly to a double's precision, in no more
/// steps than bisection would take.
constexpr int kShrinkBits = 45;
constexpr std::uintmax_t kMostShrinkSteps = 60;

}  // namespace

SolveState::SolveState(const Problem& given, const SolveContext& clock, double work)
    : problem(given),
      programme(Budgets(given).known, symbol_weights(given)),
      context(clock),
      effort(work),
      best(given) {}

bool SolveState::has_zero_budget() const {
  return std::ranges::any_of(programme.budgets, [&](const Budget& budget) {
    return problem.constraints[budget.constraint].budgets[budget.source] == 0;
  });
}

bool SolveState::has_source_with_zeros() const {
  return std::ranges::any_of(problem.sources, [](const Distribution& source) {
    return std::ranges::min(source.values()) == 0;
  });
}

Matrix SolveState::within(const Matrix& columns, std::size_t outputs) const {
  Matrix fewer = columns;
  if (fewer.columns() > outputs) {
    normalise_rows(fewer);
    fewer = merge_outputs(problem, std::move(fewer), outputs);
  }
  return repaired(problem, programme, std::move(fewer));
}

void SolveState::offer(const Matrix& columns) {
  best.offer(within(columns, problem.max_outputs()));
  if (one_sided_.empty() || one_sided_.size() >= problem.max_outputs()) return;
  // Mixes the mechanisms, and merges each one-sided one's other output into the commonest.
  Matrix traced = within(columns, problem.max_outputs() - one_sided_.size());
  const double share = context.gap() / kGapOverTrace;
  const std::vector<double> chances = mean_outputs(problem, traced);
  const std::size_t commonest = std::ranges::max_element(chances) - chances.begin();
  for (const Matrix& one_sided : one_sided_) {
    traced.resize_columns(traced.columns() + 1);
    for (std::size_t i = 0; i < traced.rows(); ++i) {
      for (std::size_t j = 0; j < traced.columns(); ++j) traced(i, j) *= 1 - share;
      traced(i, commonest) += share * one_sided(i, 1);
      traced(i, traced.columns() - 1) = share * one_sided(i, 0);
    }
  }
  best.offer(std::move(traced));
}

void SolveState::offer_one_sided(const Matrix& columns) {
  // Shrinking towards the second output keeps the first one's zeros.
  Matrix shrunk = shrink_to_budget(problem, columns, std::vector{0.0, 1.0});
  if (!(std::ranges::max(shrunk.column(0)) > 0)) return;
  const auto is_zero = [](double entry) { return entry == 0; };
  std::erase_if(one_sided_, [&](const Matrix& other) {
    return std::ranges::equal(other.column(0), shrunk.column(0), {}, is_zero, is_zero);
  });
  one_sided_.push_back(shrunk);
  best.offer(std::move(shrunk));
}

void SolveState::certify(Value certificate) {
  double bound = kInfinity;
  try {
    bound = certified_bound(problem, certificate);
  } catch (const Rejection& fault) {
    throw FailedPremise(fault.what());
  }
  certify(std::move(certificate), bound);
}

void SolveState::certify(Value certificate, double bound) {
  best.offer_bound(bound, std::move(certificate));
}

void SolveState::withdraw_bound(const std::string& reason) {
  best.withdraw_bound();
  message = no_bound_because(reason);
}

/// The best mechanism, mixed with a constant one until its utility is no more than the bound.
Matrix SolveState::shrunk_to_bound() const {
  const Matrix& found = mechanism();
  const auto mixed = [&](double kept) {
    Matrix result = found;
    for (std::size_t j = 0; j < found.columns(); ++j) {
      const double mean = problem.sources.front().mean(found.column(j));
      for (std::size_t i = 0; i < found.rows(); ++i)
        result(i, j) = kept * found(i, j) + (1 - kept) * mean;
    }
    return result;
  };
  const auto excess = [&](double kept) {
    return utility_of(problem, Mechanism(mixed(kept))) - bound();
  };
  std::uintmax_t steps = kMostShrinkSteps;
  const auto bracket = boost::math::tools::toms748_solve(
      excess, 0.0, 1.0, -bound(), best.utility() - bound(),
      boost::math::tools::eps_tolerance<double>(kShrinkBits), steps);
  return mixed(bracket.first);
}

/// At a budget of zero, the bound is for a leakage of exactly zero. So the mechanism gives up what
/// it owes to the audit's allowance for rounding.
Proposal SolveState::proposal() && {
  const double utility = best.utility();
  std::optional<Matrix> without_allowance;
  if (bound() == 0) {
    without_allowance = constant_mechanism(problem.alphabet_size());
  } else if (bound() < utility && is_owed_to_rounding(problem, utility - bound())) {
    without_allowance = shrunk_to_bound();
  } else if (refutes(utility, bound())) {
    withdraw_bound(kBoundPassed);
  }
  const bool cut_short = !closed() && context.expired();
  Proposal result = std::move(best).proposal(cut_short);
  if (certificate_in(result.details) != nullptr)
    result.details["certificate"]["version"] = kCertificateVersion;
  if (without_allowance) result.mechanism = std::move(without_allowance);
  result.message = std::move(message);
  return result;
}

std::string no_bound_because(const std::string& reason) {
  return "there is no bound: " + reason + "; try check-plugin";
}

std::string ratios_have_no_end() {
  return "there is no bound: an output can have any likelihood ratio; " +
         spell_setting("smoothing") + " gives every symbol some probability";
}

std::string limit_of_proof_met() {
  return "the proof met a limit of work or of rounding; ask for a wider " + spell_setting("gap") +
         ", or allow more work by " + spell_setting("solver", "convex:effort=10");
}

std::string more_outputs_would_help(std::size_t outputs) {
  return "the bound is for any number of outputs, and a better mechanism has " +
         std::to_string(outputs) + "; " + spell_setting("outputs", "free") + " allows them";
}

}  // namespace hypriv::convex
