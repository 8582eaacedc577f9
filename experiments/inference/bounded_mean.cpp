#include "inference/bounded_mean.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "hypriv/numerics.hpp"
#include "inference/gamma_sum.hpp"
#include "inference/in_doubles.hpp"

namespace hypriv::inference {
namespace {

/// Once the bounds on a sum's chance are within this share of it, and of its complement, their
/// middle has three digits or more. A complement counts as no less than that share either.
constexpr double kWidthOfBounds = 0.02;
/// Only a chance below about 1e-10 needs more points. Its middle then errs upwards.
constexpr std::size_t kMostPointsOfSum = 1000;
/// A round halves every strip whose doubt is this share of the greatest.
constexpr double kShareOfDoubtHalved = 0.25;

/// A limit is found to this share of the spread: for one sample, and for two.
constexpr double kResolutionOfLimit = 1e-12;
constexpr double kResolutionOfDifference = 1e-3;
/// The search starts at the normal limit, which as a rule is within this share of the spread.
constexpr double kFirstStepToLimit = 0.125;
constexpr std::uintmax_t kMostStepsToLimit = 100;
/// The root finder takes no infinity, and no risk is near this.
constexpr double kLeastLogPValue = -1000;

/// P(A + B <= x) is the area under the falling curve (u, v) = (P(B <= b), P(A <= x - b)).
struct CurvePoint {
  double b;
  double log_u;
  double log_v;
};

/// Between two points, the area lies between those of two rectangles.
double log_sum_at_most(const WeightedMean& first, const WeightedMean& second, double x,
                       std::optional<double> level) {
  std::vector<CurvePoint> curve{{second.least(), -kInfinity, first.log_at_most(x - second.least())},
                                {second.greatest(), 0, first.log_at_most(x - second.greatest())}};
  while (true) {
    // Areas are in units of exp(scale), since they may be too small for a double.
    double scale = -kInfinity;
    for (std::size_t n = 1; n < curve.size(); ++n)
      scale = std::max(scale, curve[n].log_u + curve[n - 1].log_v);
    if (scale == -kInfinity) return scale;
    double most = 0;
    double least = 0;
    std::vector<double> doubts;
    for (std::size_t n = 1; n < curve.size(); ++n) {
      const auto strip_under = [&](double log_v) {
        return std::exp(curve[n].log_u + log_v - scale) -
               std::exp(curve[n - 1].log_u + log_v - scale);
      };
      const double high = strip_under(curve[n - 1].log_v);
      const double low = strip_under(curve[n].log_v);
      most += high;
      least += low;
      doubts.push_back(high - low);
    }
    const bool decides = level && (scale + std::log(most) <= std::log(*level) ||
                                   scale + std::log(least) > std::log(*level));
    const double chance = std::exp(scale) * most;
    const double complement = std::max(1 - chance, kWidthOfBounds);
    const bool is_tight =
        most - least <= kWidthOfBounds * most * std::min(complement / chance, 1.0);
    if (decides || is_tight || curve.size() > kMostPointsOfSum)
      return std::min(scale + std::log((most + least) / 2), 0.0);
    const double great_doubt = kShareOfDoubtHalved * std::ranges::max(doubts);
    std::vector<CurvePoint> finer{curve.front()};
    for (std::size_t n = 1; n < curve.size(); ++n) {
      const double b = std::midpoint(curve[n - 1].b, curve[n].b);
      if (doubts[n - 1] >= great_doubt)
        finer.push_back({b, second.log_at_most(b), first.log_at_most(x - b)});
      finer.push_back(curve[n]);
    }
    curve = std::move(finer);
  }
}

}  // namespace

WeightedMean::WeightedMean(std::vector<double> values, std::vector<double> counts)
    : values_(std::move(values)),
      counts_(std::move(counts)),
      records_(std::accumulate(counts_.begin(), counts_.end(), 0.0)),
      mean_(std::inner_product(values_.begin(), values_.end(), counts_.begin(), 0.0) / records_) {}

double WeightedMean::standard_error() const {
  double squares = 0;
  for (std::size_t j = 0; j < values_.size(); ++j)
    squares += counts_[j] * std::pow(values_[j] - mean_, 2);
  return std::sqrt(squares) / records_;
}

WeightedMean WeightedMean::negated() const {
  std::vector<double> values(values_.size());
  std::transform(values_.rbegin(), values_.rend(), values.begin(), std::negate());
  return {std::move(values), {counts_.rbegin(), counts_.rend()}};
}

double WeightedMean::greatest() const {
  std::size_t top = values_.size() - 1;
  while (counts_[top] == 0) --top;
  return values_[top];
}

// Dirichlet weights are gamma variables over their sum, which the sign does not depend on.
double WeightedMean::log_at_most(double x) const {
  std::vector<GammaTerm> terms(values_.size());
  for (std::size_t j = 0; j < terms.size(); ++j) terms[j] = {x - values_[j], counts_[j]};
  ++terms.front().shape;
  return log_nonnegative(std::move(terms));
}

MeanOrDifference::MeanOrDifference(const std::vector<double>& values,
                                   const std::vector<std::vector<double>>& samples) {
  summands_.emplace_back(values, samples.front());
  if (samples.size() > 1) summands_.push_back(WeightedMean(values, samples[1]).negated());
}

double MeanOrDifference::estimate() const {
  double sum = 0;
  for (const WeightedMean& summand : summands_) sum += summand.mean();
  return sum;
}

double MeanOrDifference::standard_error() const {
  double error = 0;
  for (const WeightedMean& summand : summands_) error = std::hypot(error, summand.standard_error());
  return error;
}

MeanOrDifference MeanOrDifference::negated() const {
  MeanOrDifference result = *this;
  for (WeightedMean& summand : result.summands_) summand = summand.negated();
  return result;
}

double MeanOrDifference::log_p_value(double x, std::optional<double> level) const {
  if (summands_.size() == 1) return summands_[0].log_at_most(x);
  return log_sum_at_most(summands_[0], summands_[1], x, level);
}

double MeanOrDifference::lower_limit(double risk) const {
  double least = 0;
  double spread = 0;
  for (const WeightedMean& summand : summands_) {
    least += summand.least();
    spread = std::hypot(spread, summand.spread());
  }
  if (spread == 0) return least;
  // This root of the p-value is nearly straight in x, as for a normal law.
  const auto excess = [&](double x) {
    return std::sqrt(-std::log(risk)) - std::sqrt(-std::max(log_p_value(x), kLeastLogPValue));
  };
  const double normal_quantile = std::numbers::sqrt2 * boost::math::erfc_inv(2 * risk, InDoubles());
  double low = std::max(estimate() - normal_quantile * spread, least);
  double at_low = excess(low);
  double high = low;
  double at_high = at_low;
  double step = kFirstStepToLimit * spread;
  for (; at_low > 0 && low > least; step *= 2) {
    high = std::exchange(low, std::max(low - step, least));
    at_high = std::exchange(at_low, excess(low));
  }
  if (at_low >= 0) return low;
  for (; at_high < 0; step *= 2) at_high = excess(high += step);
  const double width =
      spread * (summands_.size() == 1 ? kResolutionOfLimit : kResolutionOfDifference);
  const auto is_tight = [width](double a, double b) {
    return b - a <= width || boost::math::tools::eps_tolerance<double>()(a, b);
  };
  std::uintmax_t steps = kMostStepsToLimit;
  return boost::math::tools::toms748_solve(excess, low, high, at_low, at_high, is_tight, steps)
      .first;
}

}  // namespace hypriv::inference
