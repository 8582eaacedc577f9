#pragma once

#include "solve_state.hpp"

namespace hypriv::convex {

/// For a problem with budgets that have members in place of limits. Each round solves the problem
/// under the members so far, which gives a bound. It brings that mechanism within the true budgets,
/// and asks the metrics for the members that it broke. See docs/suprema.md.
void design_by_relaxations(SolveState& state);

}  // namespace hypriv::convex
