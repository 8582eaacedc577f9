#pragma once

#include <memory>
#include <vector>

#include "hypriv/limits.hpp"

/// Privacy metrics whose budget is infinitely many sums over the columns, such as one for each
/// direction or each threshold. Each sum with its allowance is a member. Any few members allow all
/// that the budget does, so a bound under those is a bound. See docs/suprema.md.
namespace hypriv {

/// The numbers by which a metric tells its members apart. A certificate holds them.
using MemberName = std::vector<double>;

/// One or more sums that every mechanism within the budget keeps to: limits with an allowance.
struct MemberSum {
  ColumnLimits limits;
  std::shared_ptr<const void> owner;  ///< Keeps alive what opaque limits point to.
};

/// The member that keeps `sum` within `allowance`. That metric declares its limits, or is a sum
/// with its own gradient. Throws Rejection for any other.
MemberSum member_sum(std::shared_ptr<const PrivacyMetric> sum, const Distribution& source,
                     double allowance);

/// A capability that a PrivacyMetric may also derive from. It serves at the budgets for which the
/// metric declares no limits.
class SupremumOfSums {
 public:
  virtual ~SupremumOfSums() = default;

  /// For a mechanism that is over the budget: the member that it breaks most. Others that it breaks
  /// may follow, and save rounds.
  virtual std::vector<MemberName> worst_members(const Distribution& source,
                                                const Mechanism& mechanism,
                                                double budget) const = 0;

  /// `verify` asks this for each name of a certificate, which anyone may have written. So it must
  /// give a true member for any name, or throw Rejection.
  virtual MemberSum member(const Distribution& source, double budget,
                           const MemberName& name) const = 0;
};

}  // namespace hypriv
