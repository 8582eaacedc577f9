// What a proof assumes of its metrics, tested on the problem at hand: at its own sources and
// budgets, and around its mechanism. Passing is evidence, not proof. hypriv's own metrics are not
// tested again here; the test suite does that. Each function throws Rejection.
#pragma once

#include <functional>
#include <span>
#include <string>

#include "hypriv/relaxation.hpp"
#include "hypriv/robust_problem.hpp"
#include "hypriv/value.hpp"

namespace hypriv::premises {

/// All that this certificate of a problem with exact sources leans on.
void test_for_proof(const Problem& problem, const Mechanism& mechanism, const Value& certificate);

/// All that a mechanism's least utility and greatest leakage over the balls lean on.
void test_for_worst_case(const RobustProblem& problem, const Mechanism& mechanism);

// The parts of those.

/// Every mechanism that `evaluate` finds within the budget meets the metric's limits, and their
/// terms are convex.
void test_limits(const Constraint& constraint, const Distribution& source, double budget,
                 const Mechanism& near);
/// The same for the members that stand for a budget.
void test_members(const Problem& problem, const RelaxedBudget& relaxed, const Mechanism& near);
/// The same for the closed form that the metric's `shape` or `curvature` declares.
void test_shape(const Constraint& constraint, const Distribution& source, double budget,
                const Mechanism& near);

/// The utility is no more than its column form or its tangent, whose f is convex.
void test_utility(const Problem& problem, const Mechanism& near);
/// The same for the forms that cover a family between each two neighbouring `ends`.
void test_cover(const Problem& problem, const Mechanism& near, std::span<const double> ends);

}  // namespace hypriv::premises
