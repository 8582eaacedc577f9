#pragma once

#include <utility>
#include <vector>

#include "hypriv/limits.hpp"
#include "hypriv/problem.hpp"

/// A problem's budgets, as the limits that their metrics declare.
namespace hypriv::convex {

/// The margin that a limit is given where a budget of zero leaves none, so that the programme has
/// an interior. It lies within the audit's allowance for rounding.
inline constexpr double kLeastMargin = 2e-13;

/// One source's budget under one metric.
struct Budget {
  std::size_t constraint;
  std::size_t source;
  ColumnLimits limits;
};

/// The finite budgets of a problem. Of a metric that ignores the source, only the least counts.
struct Budgets {
  explicit Budgets(const Problem& problem);

  std::vector<Budget> known;
  /// The constraint and the source of each for which the metric gives no limits.
  std::vector<std::pair<std::size_t, std::size_t>> without_limits;
};

/// A declared limit's function, at the declared variables of a column.
double limit_at(const Limit& limit, const std::vector<double>& x);
double limit_at(const OpaqueLimit& limit, const std::vector<double>& x);

/// Whether some form or curvature names two entries of the column. If none does, the entries' part
/// of a column's Newton matrix is diagonal.
bool joins_entries(const ColumnLimits& all);

}  // namespace hypriv::convex
