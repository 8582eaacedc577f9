#pragma once

#include <memory>
#include <vector>

#include "hypriv/problem.hpp"
#include "hypriv/supremum.hpp"
#include "hypriv/value.hpp"

/// The parts of a certificate of the method "relaxation", for the checker and for a solver that
/// builds one. It names some members of each budget that has no limits, and holds a certificate for
/// the problem with those members in the budget's place.
namespace hypriv {

/// A metric's own members or, failing that, the cuts of its own gradient by the whole matrix. Null
/// where it has neither. The metric must outlive the result.
std::shared_ptr<const SupremumOfSums> members_of(const PrivacyMetric& metric,
                                                 const Distribution& source);

/// Whether the metric has a `gradient` that rests on no finite difference of a term.
bool has_own_gradient(const PrivacyMetric& metric, const Distribution& source);

/// A member, as the metric gave it.
class NamedMember {
 public:
  /// Throws Rejection, or MalformedLimits.
  NamedMember(const SupremumOfSums& members, const Distribution& source, double budget,
              MemberName name);

  const MemberName& name() const { return name_; }
  const ColumnLimits& limits() const { return sum_.limits; }
  /// How much of the member a mechanism uses: 0 for a constant one, and 1 at the allowance.
  double use(const Mechanism& mechanism) const;

 private:
  MemberName name_;
  MemberSum sum_;
  std::vector<double> floors_;   ///< Of each sum: what a constant mechanism takes,
  std::vector<double> margins_;  ///< and what the allowance leaves beyond that.
};

/// The members that stand for one source's budget under one constraint.
struct RelaxedBudget {
  /// All their limits, in order.
  ColumnLimits limits(std::size_t symbols) const;

  std::size_t constraint;
  std::size_t source;
  std::vector<std::shared_ptr<const NamedMember>> members;
};

/// Those budgets are lifted, and each gets a constraint of its own after the problem's.
Problem relaxed_problem(const Problem& problem, const std::vector<RelaxedBudget>& budgets);

/// The certificate for the problem, from one for the relaxed problem.
Value relaxation_certificate(const std::vector<RelaxedBudget>& budgets, Value of_relaxed_problem);
/// Asks the metrics for the members that such a certificate names. Throws Rejection, or InputError
/// where it is malformed.
std::vector<RelaxedBudget> relaxed_budgets(const Problem& problem, const Value& certificate);
/// What a certificate of that method holds; any other is returned as it is.
const Value& unwrapped(const Value& certificate);

}  // namespace hypriv
