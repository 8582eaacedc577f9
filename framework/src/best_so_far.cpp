#include "hypriv/best_so_far.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "hypriv/audit.hpp"
#include "hypriv/design.hpp"
#include "hypriv/error.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/progress.hpp"
#include "src/one_sided.hpp"

namespace hypriv {
namespace {

/// The share of utility that a leakage of kBudgetTolerance over the budget can buy. The utility
/// grows like a low power of the budget, so ten times that share leaves room to spare.
constexpr double kUtilityOfTolerance = 10 * kBudgetTolerance;

bool counts(const RobustProblem& problem, const Mechanism& mechanism, double utility) {
  return mechanism.outputs() <= problem.nominal.max_outputs() &&
         (!std::isinf(utility) || may_be_infinite(problem.nominal)) &&
         is_within_budget(problem, mechanism);
}

}  // namespace

BestSoFar::BestSoFar(const RobustProblem& problem, Start start) : problem_(problem) {
  report_progress(problem_, {});
  if (start == Start::empty) return;
  mechanism_.emplace(constant_mechanism(problem.nominal.alphabet_size()));
  // It tells no two sources apart, so the centres of any balls are as good as their worst members.
  utility_ = utility_of(problem.nominal, *mechanism_);
  report_progress(problem_, {.utility = utility_});
}

bool BestSoFar::offer(Matrix matrix) {
  if (matrix.columns() > problem_.nominal.max_outputs()) return false;
  Mechanism candidate(std::move(matrix));
  return offer(candidate, utility_of(problem_, candidate));
}

bool BestSoFar::offer(Mechanism& candidate, double utility) {
  if (mechanism_ && !(utility > utility_)) return false;
  if (!counts(problem_, candidate, utility)) return false;
  mechanism_ = std::move(candidate);
  utility_ = utility;
  report_progress(problem_, {.utility = utility_});
  return true;
}

bool BestSoFar::replace(Mechanism other) {
  const double utility = utility_of(problem_, other);
  if (!counts(problem_, other, utility)) return false;
  mechanism_ = std::move(other);
  utility_ = utility;
  return true;
}

bool BestSoFar::offer_bound(double bound, Value certificate) {
  if (!(bound < bound_)) return false;
  bound_ = bound;
  certificate_ = std::move(certificate);
  report_progress(problem_, {.bound = bound_});
  return true;
}

void BestSoFar::withdraw_bound() {
  bound_ = kInfinity;
  certificate_ = Value();
  report_withdrawn_bound(problem_);
}

bool BestSoFar::is_within_gap(double gap) const {
  return mechanism_ && utility_ >= (1 - gap) * bound_;
}

Proposal BestSoFar::proposal(bool cut_short) && {
  Proposal result{.mechanism = mechanism_ ? std::move(*mechanism_).release()
                                          : constant_mechanism(problem_.nominal.alphabet_size()),
                  .ending = cut_short ? Proposal::Ending::timeout : Proposal::Ending::finished};
  if (bound_ < kInfinity) result.upper_bound = bound_;
  if (!certificate_.is_null()) result.details["certificate"] = std::move(certificate_);
  return result;
}

Mechanism proposed_mechanism(const Problem& problem, Matrix matrix) {
  if (matrix.rows() != problem.alphabet_size() || matrix.columns() > problem.max_outputs()) {
    throw std::runtime_error(fmt::format(
        "the solver returned a {} x {} matrix; expected {} rows and no more columns than outputs",
        matrix.rows(), matrix.columns(), problem.alphabet_size()));
  }
  return at_place("the solver returned a matrix that is not stochastic",
                  [&] { return Mechanism(std::move(matrix)); });
}

bool refutes(double utility, double bound) {
  return !(bound >= utility * (1 - std::copysign(kUtilityOfTolerance, utility)));
}

// The released form of BestSoFar, which keeps its layout.

Incumbent::Incumbent(const Problem& problem)
    : problem_(&problem),
      mechanism_(constant_mechanism(problem.alphabet_size())),
      utility_(utility_of(problem, Mechanism(mechanism_))) {}

bool Incumbent::offer(Matrix mechanism) {
  if (mechanism.columns() > problem_->max_outputs()) return false;
  Mechanism candidate(std::move(mechanism));
  const double utility = utility_of(*problem_, candidate);
  if (!(utility > utility_) || !counts(*problem_, candidate, utility)) return false;
  mechanism_ = std::move(candidate).release();
  utility_ = utility;
  return true;
}

Proposal Incumbent::proposal(bool cut_short) const {
  return {.mechanism = mechanism_,
          .ending = cut_short ? Proposal::Ending::timeout : Proposal::Ending::finished};
}

}  // namespace hypriv
