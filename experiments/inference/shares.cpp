#include "inference/shares.hpp"

#include <algorithm>
#include <cmath>

#include "hypriv/numerics.hpp"
#include "inference/bounded_mean.hpp"
#include "inference/weights.hpp"

namespace hypriv::inference {
namespace {

/// Its interval is for the mean of the weights, which may lie outside [0, 1].
experiments::Share share_of(std::span<const double> weights, std::span<const double> counts,
                            double confidence) {
  const DistinctWeights distinct(weights);
  const MeanOrDifference mean(distinct.values(), {distinct.pooled(counts)});
  const double risk = (1 - confidence) / 2;
  return {.estimate = mean.estimate(),
          .standard_error = mean.standard_error(),
          .lower = mean.lower_limit(risk),
          .upper = mean.upper_limit(risk)};
}

/// Widens an interval for the mean of the weights to one for the share x. At the balls' centres
/// that mean is x. Over them, it lies between x own.low + (1 - x) other.low and the same of the
/// highs.
void allow_for_balls(experiments::Share& share, const std::vector<MeanRange>& ranges,
                     const std::vector<std::size_t>& members) {
  MeanRange own{kInfinity, -kInfinity};
  MeanRange other = own;
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    MeanRange& side = std::ranges::count(members, k) > 0 ? own : other;
    side = {std::min(side.low, ranges[k].low), std::max(side.high, ranges[k].high)};
  }
  if (members.size() == ranges.size()) return;
  share.lower = own.high > other.high ? (share.lower - other.high) / (own.high - other.high) : 0;
  share.upper = own.low > other.low ? (share.upper - other.low) / (own.low - other.low) : 1;
}

/// The nearest shares that are not negative and sum to 1 or, where some are unknown, to at most 1.
void project(std::vector<experiments::Share>& shares, bool complete) {
  std::vector<double> sorted(shares.size());
  std::ranges::transform(shares, sorted.begin(), &experiments::Share::estimate);
  std::ranges::sort(sorted, std::greater());
  double shift = complete ? -kInfinity : 0;
  double sum = 0;
  for (std::size_t n = 0; n < sorted.size(); ++n) {
    shift = std::max(shift, ((sum += sorted[n]) - 1) / static_cast<double>(n + 1));
  }
  for (experiments::Share& share : shares)
    share.nonnegative = std::max(share.estimate - shift, 0.0);
}

}  // namespace

experiments::Shares estimate_shares(const Matrix& rows, const std::vector<std::string>& names,
                                    std::span<const double> counts, double confidence,
                                    const MeanRanges& ranges) {
  const UnbiasedWeights unbiased(rows);
  experiments::Shares shares;
  for (std::size_t g = 0; g < unbiased.groups().size(); ++g) {
    const std::vector<std::size_t>& members = unbiased.groups()[g];
    std::vector<std::string> group_names(members.size());
    std::ranges::transform(members, group_names.begin(), [&](std::size_t i) { return names[i]; });
    std::optional<std::vector<double>> weights = unbiased.of_group(g);
    if (!weights) {
      shares.undetermined.insert(shares.undetermined.end(), group_names.begin(), group_names.end());
      continue;
    }
    // A member of a ball may give an output that no centre does.
    if (ranges)
      std::ranges::replace_if(
          *weights, [](double x) { return std::isnan(x); }, 0.0);
    experiments::Share share = share_of(*weights, counts, confidence);
    if (ranges) allow_for_balls(share, ranges(*weights), members);
    share.lower = std::clamp(share.lower, 0.0, 1.0);
    share.upper = std::clamp(share.upper, 0.0, 1.0);
    share.names = std::move(group_names);
    shares.determined.push_back(std::move(share));
  }
  project(shares.determined, shares.undetermined.empty());
  return shares;
}

}  // namespace hypriv::inference
