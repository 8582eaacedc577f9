#pragma once

#include "solvers/convex/interior/objective.hpp"
#include "solvers/convex/solve_state.hpp"

namespace hypriv::convex {

struct FixedLinesResult {
  Matrix columns;
  Value multipliers;
  Snapshot snapshot;  ///< The last point.
  int steps = 0;
};

/// Maximises the least, over the objectives p, of sum_j l_jp . c_j, for lines that stay as they
/// are. Each has a column for each objective. The result is within `share` of the optimum, or
/// within `amount`, unless the search fails.
FixedLinesResult solve_fixed_lines(const SolveState& state, std::vector<Matrix> lines, double share,
                                   double amount);

/// Of the multipliers for two lines: those of the first, without the totals'.
Value cones_of_first_line(Value multipliers);

}  // namespace hypriv::convex
