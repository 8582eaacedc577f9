#include "best_result.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "hypriv/budget.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/limits.hpp"
#include "hypriv/proof.hpp"
#include "hypriv/uncertain.hpp"

namespace hypriv::dispatch {
namespace {

/// Seconds after its time has run out at which a solver is interrupted, and then the weighing of
/// what it proposes. The first is what a solver has on its own, so that it finds as much here.
constexpr double kGraceOfTurn = 0.4;
constexpr double kGraceOfWeighing = 0.25;
/// Merging takes the square of the outputs.
constexpr std::size_t kMostTidied = 64;
/// Outputs count as repeats where merging them loses no more than this share of the utility.
constexpr double kLossOfRepeats = 1e-13;

/// Without a one-sided symbol in each pair, an infinite utility is an underflow.
bool may_be_infinite(const Problem& problem) {
  return std::ranges::none_of(problem.pairs(), [&](Pair pair) {
    return one_sided_symbols(problem.sources[pair.first], problem.sources[pair.second]).empty();
  });
}

}  // namespace

BestResult::BestResult(const Problem& problem, const Balls& balls, const SolveContext& context,
                       Bounds bounds)
    : problem_(problem), balls_(balls), context_(context), bounds_(bounds) {}

bool BestResult::take(const std::string& solver, const SolveContext& clock,
                      const Attempt& attempt) {
  try {
    std::optional<Proposal> proposal = [&] {
      const Deadline deadline(clock, kGraceOfTurn);
      return attempt();
    }();
    const Deadline deadline(clock, kGraceOfWeighing);
    return proposal && take_proposal(solver, std::move(*proposal));
  } catch (const Interrupted&) {
    return false;
  } catch (const MalformedLimits&) {
    throw;  // That is the problem's fault, and no solver's.
  } catch (const std::bad_alloc&) {
    note_failure(solver, "out of memory");
  } catch (const std::exception& error) {
    note_failure(solver, error.what());
  } catch (...) {
    note_failure(solver, "it threw something that is no std::exception");
  }
  return false;
}

void BestResult::note_failure(const std::string& solver, const std::string& reason) {
  if (first_failure_.empty()) first_failure_ = reason;
  const std::string head = fmt::format("{} failed, and was passed over", solver);
  if (std::ranges::any_of(remarks_, [&](const auto& other) { return other.starts_with(head); }))
    return;
  remarks_.push_back(fmt::format("{}: {}", head, reason));
}

bool BestResult::take_proposal(const std::string& solver, Proposal proposal) {
  if (proposal.ending == Proposal::Ending::out_of_regime) return false;
  if (!proposal.mechanism) {
    if (proposal.ending == Proposal::Ending::timeout) return false;
    throw std::runtime_error("it returned no mechanism");
  }
  if (proposal.mechanism->rows() != problem_.alphabet_size() ||
      proposal.mechanism->columns() > problem_.max_outputs()) {
    throw std::runtime_error(fmt::format("it returned a {} x {} matrix, which does not fit",
                                         proposal.mechanism->rows(),
                                         proposal.mechanism->columns()));
  }
  Mechanism candidate = at_place("it returned a matrix that is not stochastic",
                                 [&] { return Mechanism(std::move(*proposal.mechanism)); });
  proposal.mechanism.reset();
  Report report{proposal.delegate.empty() ? solver : proposal.delegate, std::move(proposal)};
  const auto [utility, was_kept] = keep(candidate, report.solver);
  const bool states_bound = report.rest.upper_bound || certificate_in(report.rest.details);
  const bool is_proven = bounds_ == Bounds::wanted && states_bound &&
                         check(report, was_kept ? *mechanism_ : candidate);
  if (!report.rest.upper_bound || bounds_ == Bounds::ignored) {
    if (!leading_ || (leading_->rest.message.empty() && !report.rest.message.empty()))
      leading_ = std::move(report);
    return states_bound;
  }
  // A bound of a budget of zero is for no leakage at all, and rounding may have left others some.
  const double bound = *report.rest.upper_bound;
  if (is_proven && !was_kept && utility_ > bound &&
      is_owed_to_rounding(problem_, utility_ - bound)) {
    mechanism_.reset();
    keep(candidate, report.solver);
  }
  std::optional<Report>& best = is_proven ? proven_ : claimed_;
  if (!stands(report) || (best && !(bound < *best->rest.upper_bound * (1 - context_.gap() / 10))))
    return is_proven;
  if (is_proven && utility >= (1 - context_.gap()) * bound) finder_ = report.solver;
  best = std::move(report);
  return is_proven;
}

bool BestResult::check(Report& report, const Mechanism& near) {
  const Value* certificate = certificate_in(report.rest.details);
  if (certificate == nullptr) return false;
  if (SkipChecks::active()) return report.rest.upper_bound.has_value();
  try {
    report.rest.upper_bound = proven_bound(problem_, balls_, near, *certificate);
    return true;
  } catch (const Interrupted&) {
    return false;
  } catch (const std::runtime_error& fault) {
    remarks_.push_back(
        fmt::format("{} gave no bound: {}; try check-plugin", report.solver, fault.what()));
    report.rest = {};
    return false;
  }
}

bool BestResult::stands(const Report& report) {
  const double bound = *report.rest.upper_bound;
  if (bound >= utility_ * (1 - 10 * kBudgetTolerance)) return bound < kInfinity;
  if (bound == 0 && is_owed_to_rounding(problem_, utility_)) return true;  // The audit sees to it.
  remarks_.push_back(fmt::format("{} gave the bound {}, which a mechanism within budget passes",
                                 report.solver, bound));
  return false;
}

double BestResult::offer(Matrix matrix, const std::string& solver) {
  if (matrix.columns() > problem_.max_outputs()) return 0;
  Mechanism candidate(std::move(matrix));
  return keep(candidate, solver).utility;
}

/// A gain within the gap does not take the credit from an earlier solver.
BestResult::Weighed BestResult::keep(Mechanism& candidate, const std::string& solver) {
  const double utility = utility_of(problem_, balls_, candidate);
  if (mechanism_ && !(utility > utility_)) return {utility};
  if (std::isinf(utility) && !may_be_infinite(problem_)) return {0};
  if (proven_ && utility > *proven_->rest.upper_bound &&
      is_owed_to_rounding(problem_, utility - *proven_->rest.upper_bound))
    return {utility};
  if (!is_within_budget(problem_, balls_, candidate)) return {0};
  if (!mechanism_ || utility > utility_ * (1 + context_.gap())) finder_ = solver;
  utility_ = utility;
  mechanism_ = std::move(candidate);
  if (proven_ && !stands(*proven_)) proven_.reset();
  return {utility, true};
}

void BestResult::absorb(BestResult fewer) {
  if (fewer.mechanism_) {
    take(fewer.finder_, context_,
         [&] { return Proposal{.mechanism = std::move(*fewer.mechanism_).release()}; });
  }
  for (std::string& remark : fewer.remarks_) {
    if (std::ranges::count(remarks_, remark) == 0) remarks_.push_back(std::move(remark));
  }
}

bool BestResult::closed() const {
  if (!mechanism_) return false;
  return std::isinf(utility_) ||
         (proven_ && utility_ >= (1 - context_.gap()) * *proven_->rest.upper_bound);
}

/// Climbing and alternating leave outputs that repeat each other.
void BestResult::tidy() {
  if (proven_ || closed() || context_.expired() || is_uncertain(balls_) ||
      mechanism_->outputs() > kMostTidied)
    return;
  Mechanism merged(
      merge_outputs(problem_, mechanism_->matrix(), problem_.max_outputs(), kLossOfRepeats));
  if (is_within_budget(problem_, balls_, merged)) mechanism_ = std::move(merged);
}

Proposal BestResult::finish() && {
  if (!mechanism_ && !first_failure_.empty() && !context_.expired())
    throw std::runtime_error(first_failure_);
  if (!mechanism_) mechanism_.emplace(constant_mechanism(problem_.alphabet_size()));
  tidy();
  const bool is_closed = closed();
  if (claimed_ && !stands(*claimed_)) claimed_.reset();
  std::optional<Report>& speaker = proven_ ? proven_ : claimed_ ? claimed_ : leading_;
  Proposal result = speaker ? std::move(speaker->rest) : Proposal();
  if (is_closed) result.message.clear();
  for (const std::string& remark : remarks_)
    result.message += (result.message.empty() ? "" : "; ") + remark;
  result.mechanism = std::move(*mechanism_).release();
  result.ending =
      !is_closed && context_.expired() ? Proposal::Ending::timeout : Proposal::Ending::finished;
  result.delegate = finder_.empty() ? "local-search" : finder_;
  return result;
}

}  // namespace hypriv::dispatch
