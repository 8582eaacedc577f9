#pragma once

#include "search.hpp"

/// What comes before the search on one reduction of a problem.
namespace hypriv::exact {

/// The reduction's sources, on some of its pairs, with the tightest budget of each.
Instance instance_of(const Problem& problem, const ratios::Reduction& reduction,
                     std::vector<Pair> pairs);

struct Quantiser {
  Matrix mechanism;
  double utility;
};

/// Where the budgets do not bind: the mechanism that reports the cell of each symbol's likelihood
/// ratios, just fine enough for the gap, or as fine as `most_outputs` allows.
std::optional<Quantiser> quantise(const Instance& instance,
                                  const std::vector<Distribution>& sources, double gap,
                                  std::size_t most_outputs);

}  // namespace hypriv::exact
