#pragma once

#include "ratio_range.hpp"

namespace hypriv::convex {

/// For an f that is zero up to some ratio, as the hockey stick's is. Where the cones keep every
/// output under that ratio, the optimum is zero. A search only tends to such a bound, so this
/// certifies it exactly: the chord up to the ratio is zero, and the one beyond it is under a
/// subgradient of the cones.
void prove_flat_utility(SolveState& state, const RatioRange& range, const UtilityColumnForm& form);

}  // namespace hypriv::convex
