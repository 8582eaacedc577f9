// For metrics that are the worst, over pairs of symbols, of a divergence between their two rows.
#pragma once

#include <cstddef>
#include <functional>

#include "hypriv/mechanism.hpp"

namespace hypriv::privacy {

/// Calls visit(i, k, rows) for enough ordered pairs of symbols to hold the worst one. The
/// divergence must be quasi-convex in each row, and keep its value where outputs of one ratio are
/// merged: `rows` may have those on which the two agree as one. The time is M^2 N at the most, but
/// M^2 where each row has an output of its own, as in randomised response, and M with two outputs.
void for_each_row_pair(
    const Mechanism& mechanism,
    const std::function<void(std::size_t i, std::size_t k, const OutputPair& rows)>& visit);

/// Counts the work of declaring limits for one symbol against every other.
void count_limits_of_row(std::size_t symbols);

}  // namespace hypriv::privacy
