// The shares x of a population, from records whose outputs have the chances x W.
// Share i is the mean of a score that is 1 for i and 0 for the others: see weights.hpp.
#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "hypriv/experiments/tests.hpp"

namespace hypriv::inference {

struct MeanRange {
  double low;
  double high;
};

/// For rows that are not known exactly: how far the mean of some weights of the outputs may range
/// under each.
using MeanRanges = std::function<std::vector<MeanRange>(std::span<const double> weights)>;

/// `rows` has the chances of the outputs for each name.
experiments::Shares estimate_shares(const Matrix& rows, const std::vector<std::string>& names,
                                    std::span<const double> counts, double confidence,
                                    const MeanRanges& ranges = {});

}  // namespace hypriv::inference
