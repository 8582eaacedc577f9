#include "best_result.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hypriv/budget.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/limits.hpp"
#include "hypriv/proof.hpp"
#include "shortfall.hpp"

namespace hypriv::dispatch {
namespace {

/// Seconds after a solver's time has run out at which the weighing of its proposal is interrupted.
constexpr double kGraceOfWeighing = 0.25;
/// Merging takes the square of the outputs.
constexpr std::size_t kMostTidied = 64;
/// Outputs count as repeats where merging them loses no more than this share of the utility.
constexpr double kLossOfRepeats = 1e-13;

}  // namespace

BestResult::BestResult(const RobustProblem& problem, const SolveContext& context, Bounds bounds)
    : problem_(problem),
      context_(context),
      bounds_(bounds),
      best_(problem, BestSoFar::Start::empty) {}

bool BestResult::take(const std::string& solver, const SolveContext& clock,
                      const Attempt& attempt) {
  try {
    std::optional<Proposal> proposal = [&] {
      const Deadline deadline(clock, kGraceOfSolver);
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
  Mechanism candidate = proposed_mechanism(problem_.nominal, std::move(*proposal.mechanism));
  proposal.mechanism.reset();
  Report report{proposal.delegate.empty() ? solver : proposal.delegate, std::move(proposal)};
  const auto [utility, was_kept] = keep(candidate, report.solver);
  const bool states_bound = report.rest.upper_bound || certificate_in(report.rest.details);
  const bool is_proven = bounds_ == Bounds::wanted && states_bound &&
                         check(report, was_kept ? best_.mechanism() : candidate);
  if (!report.rest.upper_bound || bounds_ == Bounds::ignored) {
    if (!leading_ || (leading_->rest.message.empty() && !report.rest.message.empty()))
      leading_ = std::move(report);
    return states_bound;
  }
  // A bound of a budget of zero is for no leakage at all, and rounding may have left others some.
  const double bound = *report.rest.upper_bound;
  if (is_proven && !was_kept && best_.utility() > bound &&
      is_owed_to_rounding(problem_.nominal, best_.utility() - bound) &&
      best_.replace(std::move(candidate))) {
    finder_ = report.solver;
  }
  std::optional<Report>& best = is_proven ? proven_ : claimed_;
  if (!stands(report) || (best && !(bound < *best->rest.upper_bound * (1 - context_.gap() / 10))))
    return is_proven;
  if (is_proven && utility >= (1 - context_.gap()) * bound) finder_ = report.solver;
  if (is_proven) best_.offer_bound(bound, Value());
  best = std::move(report);
  return is_proven;
}

bool BestResult::check(Report& report, const Mechanism& near) {
  const Value* certificate = certificate_in(report.rest.details);
  if (certificate == nullptr) return false;
  if (SkipChecks::active()) return report.rest.upper_bound.has_value();
  try {
    report.rest.upper_bound = proven_bound(problem_, near, *certificate);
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
  if (!refutes(best_.utility(), bound)) return bound < kInfinity;
  if (bound == 0 && is_owed_to_rounding(problem_.nominal, best_.utility()))
    return true;  // The audit sees to it.
  remarks_.push_back(fmt::format("{} gave the bound {}, which a mechanism within budget passes",
                                 report.solver, bound));
  return false;
}

double BestResult::offer(Matrix matrix, const std::string& solver) {
  if (matrix.columns() > problem_.nominal.max_outputs()) return 0;
  Mechanism candidate(std::move(matrix));
  return keep(candidate, solver).utility;
}

/// A gain within the gap does not take the credit from an earlier solver.
BestResult::Weighed BestResult::keep(Mechanism& candidate, const std::string& solver) {
  const double utility = utility_of(problem_, candidate);
  const bool is_first = !best_.has_mechanism();
  const double before = best_.utility();
  if (!is_first && !(utility > before)) return {utility};
  if (utility > best_.bound() && is_owed_to_rounding(problem_.nominal, utility - best_.bound()))
    return {utility};
  if (!best_.offer(candidate, utility)) return {0};
  if (is_first || utility > before * (1 + context_.gap())) finder_ = solver;
  if (proven_ && !stands(*proven_)) {
    proven_.reset();
    best_.withdraw_bound();
  }
  return {utility, true};
}

void BestResult::absorb(BestResult fewer) {
  if (fewer.best_.has_mechanism()) {
    take(fewer.finder_, context_, [&] { return std::move(fewer.best_).proposal(); });
  }
  for (std::string& remark : fewer.remarks_) {
    if (std::ranges::count(remarks_, remark) == 0) remarks_.push_back(std::move(remark));
  }
}

bool BestResult::closed() const { return best_.is_within_gap(context_.gap()); }

/// Climbing and alternating leave outputs that repeat each other.
void BestResult::tidy() {
  if (!best_.has_mechanism() || proven_ || closed() || context_.expired() ||
      problem_.is_uncertain() || best_.mechanism().outputs() > kMostTidied)
    return;
  best_.replace(Mechanism(merge_outputs(problem_.nominal, best_.mechanism().matrix(),
                                        problem_.nominal.max_outputs(), kLossOfRepeats)));
}

Proposal BestResult::finish() && {
  if (!best_.has_mechanism() && !first_failure_.empty() && !context_.expired())
    throw std::runtime_error(first_failure_);
  tidy();
  const bool is_closed = closed();
  if (claimed_ && !stands(*claimed_)) claimed_.reset();
  std::optional<Report>& speaker = proven_ ? proven_ : claimed_ ? claimed_ : leading_;
  Proposal result = speaker ? std::move(speaker->rest) : Proposal();
  if (is_closed) result.message.clear();
  // The audit takes a solver's word for a bound, and says so.
  const bool is_claimed =
      result.upper_bound && best_.utility() >= (1 - context_.gap()) * *result.upper_bound;
  if (!is_closed && !is_claimed && std::isfinite(best_.utility())) {
    Shortfall shortfall{.said = std::move(result.message)};
    if (speaker && result.upper_bound) shortfall.bounded_by = speaker->solver;
    if (proven_) shortfall.gap = (best_.bound() - best_.utility()) / best_.bound();
    if (best_.has_mechanism()) shortfall.outputs = best_.mechanism().outputs();
    result.message = explain(problem_, context_, shortfall);
  }
  for (const std::string& remark : remarks_)
    result.message += (result.message.empty() ? "" : "; ") + remark;
  result.mechanism = std::move(best_).proposal().mechanism;
  result.ending =
      !is_closed && context_.expired() ? Proposal::Ending::timeout : Proposal::Ending::finished;
  result.delegate = finder_.empty() ? "local-search" : finder_;
  return result;
}

}  // namespace hypriv::dispatch
