#include "inference/shares.hpp"

#include <algorithm>
#include <armadillo>
#include <boost/math/special_functions/beta.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <map>

#include "hypriv/deadline.hpp"
#include "hypriv/numerics.hpp"
#include "inference/in_doubles.hpp"

namespace hypriv::inference {
namespace {

/// A solver leaves rows that it means to be equal this far apart, and no sample could tell.
constexpr double kRowResolution = 1e-9;

/// From this product of its size and its two shares on, a beta law is normal to three digits.
constexpr double kNormalBeta = 1e7;

/// A lower limit, wrong with the chance `risk`, for the mean of values from 0 to 1. Gaffke's bound
/// is a quantile of their mean under Dirichlet weights, with one more record at 0. The beta law
/// with the same two moments stands in for that. For two values it is exact, and Clopper and
/// Pearson's.
double lower_limit(const arma::vec& values, const arma::vec& counts, double risk) {
  const double records = arma::accu(counts) + 1;
  const double mean = arma::dot(counts, values) / records;
  if (mean < 1e-12 / records) return 0;
  const double spread = (arma::dot(counts, arma::square(values - mean)) + mean * mean) / records;
  const double size = mean * (1 - mean) * (records + 1) / spread - 1;
  if (size * mean * (1 - mean) >= kNormalBeta) {
    return mean - boost::math::erfc_inv(2 * risk, InDoubles()) * std::sqrt(2 * spread / records);
  }
  // Boost's ibeta_inv throws on some of these shapes, such as one under 1 beside one of millions.
  const auto excess = [&](double x) {
    return boost::math::ibeta(size * mean, size * (1 - mean), x, InDoubles()) - risk;
  };
  std::uintmax_t steps = 200;
  return boost::math::tools::toms748_solve(excess, 0.0, 1.0, -risk, 1 - risk,
                                           boost::math::tools::eps_tolerance<double>(), steps)
      .first;
}

/// Its interval is for the mean of the weights, which may lie outside [0, 1].
experiments::Share share_of(const arma::vec& weights, const arma::vec& counts, double confidence) {
  const double records = arma::accu(counts);
  const double mean = arma::dot(weights, counts) / records;
  const double least = weights.min();
  const double range = weights.max() - least;
  experiments::Share share{.estimate = mean, .lower = mean, .upper = mean};
  share.standard_error = std::sqrt(arma::dot(counts, arma::square(weights - mean))) / records;
  if (range > kRowResolution) {
    const arma::vec scaled = (weights - least) / range;
    const double risk = (1 - confidence) / 2;
    share.lower = least + range * lower_limit(scaled, counts, risk);
    share.upper = least + range * (1 - lower_limit(1 - scaled, counts, risk));
  }
  return share;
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
  double shift = complete ? -arma::datum::inf : 0;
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
  std::map<std::vector<double>, std::size_t> group_of;
  std::vector<std::vector<std::size_t>> groups;
  std::vector<arma::uword> firsts;
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    std::vector<double> key = rows.row(i);
    for (double& entry : key) entry = std::round(entry / kRowResolution);
    const auto [found, added] = group_of.try_emplace(std::move(key), groups.size());
    if (added) {
      groups.emplace_back();
      firsts.push_back(i);
    }
    groups[found->second].push_back(i);
  }
  const arma::mat all =
      arma::mat(rows.data(), rows.rows(), rows.columns()).rows(arma::uvec(firsts));
  const arma::uvec used = arma::find(arma::max(all, 0) > 0);
  const arma::vec seen = arma::vec(counts.data(), counts.size()).elem(used);
  // Of several such a, this one has the least variance where all shares are equal.
  const arma::rowvec scale = 1 / arma::sqrt(arma::mean(all.cols(used), 0));
  arma::mat scaled = all.cols(used);
  scaled.each_row() %= scale;
  const arma::mat inverse = arma::pinv(scaled, kRowResolution * arma::norm(scaled, "fro"));

  experiments::Shares shares;
  for (std::size_t g = 0; g < groups.size(); ++g) {
    std::vector<std::string> group_names;
    for (const std::size_t i : groups[g]) group_names.push_back(names[i]);
    // W W^+ is a projection, so a 1 on its diagonal leaves zeros in the rest of that column.
    if (std::abs(arma::dot(scaled.row(g), inverse.col(g)) - 1) > 1e-7) {
      shares.undetermined.insert(shares.undetermined.end(), group_names.begin(), group_names.end());
      continue;
    }
    count_work(kOperationsOfLogarithm * static_cast<double>(used.n_elem));
    arma::vec weights(rows.columns(), arma::fill::zeros);
    weights.elem(used) = inverse.col(g) % scale.t();
    // A member of a ball may give an output that no centre does.
    experiments::Share share =
        ranges ? share_of(weights, arma::vec(counts.data(), counts.size()), confidence)
               : share_of(weights.elem(used), seen, confidence);
    if (ranges) allow_for_balls(share, ranges({weights.memptr(), weights.n_elem}), groups[g]);
    share.lower = std::clamp(share.lower, 0.0, 1.0);
    share.upper = std::clamp(share.upper, 0.0, 1.0);
    share.names = std::move(group_names);
    shares.determined.push_back(std::move(share));
  }
  project(shares.determined, shares.undetermined.empty());
  return shares;
}

}  // namespace hypriv::inference
