// The inverse question: the least budget at which a design reaches a target.
#pragma once

#include "settings/problem_builder.hpp"

namespace hypriv::inference {

/// Solves at one budget after another, and leaves the least that reaches `posed.target` in the
/// problem's first constraint. The result is the solution there, with formats::LeastBudget among
/// its details. It is `unbounded` where the utility leaps from under the target to infinity.
/// Throws InputError for a target that no budget reaches.
Solution solve_for_least_budget(settings::Posed& posed, const Solver& solver);

}  // namespace hypriv::inference
