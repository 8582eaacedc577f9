#include "hypriv/source_ball.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <numeric>

#include "hypriv/deadline.hpp"
#include "hypriv/error.hpp"
#include "hypriv/numerics.hpp"

namespace hypriv {
namespace {

/// e^-radius must leave room for the products of probabilities.
constexpr double kMostLikelihoodRadius = 100;
/// The relative error of a compensated sum whose terms took a few operations each.
constexpr double kMeanRoundoff = 0x1p-50;

constexpr double kOperationsOfSorting = 100;  // For each entry.

/// A point near the root of a rising function, at which it is not positive.
template <class Function>
double last_not_positive(Function function, double low, double high, double at_low,
                         double at_high) {
  std::uintmax_t steps = 100;
  const auto close = [](double a, double b) {
    return b - a <= 1e-15 * std::max(std::abs(a), std::abs(b));
  };
  return boost::math::tools::toms748_solve(function, low, high, at_low, at_high, close, steps)
      .first;
}

/// The mass of the radius moves from the highest values to the lowest.
Extreme least_within_distance(const Distribution& centre, double radius,
                              std::span<const double> values) {
  count_work(kOperationsOfSorting * static_cast<double>(values.size()));
  std::vector<std::size_t> order(values.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t i) { return values[i]; });
  std::vector<double> member = centre.values();
  long double left = radius;
  for (std::size_t n = order.size(); n-- > 1 && left > 0 && values[order[n]] > values[order[0]];) {
    const long double taken = std::min<long double>(left, member[order[n]]);
    member[order[n]] = static_cast<double>(member[order[n]] - taken);
    left -= taken;
  }
  member[order[0]] += static_cast<double>(radius - left);
  Sum mean;
  double magnitude = 0;
  for (std::size_t i = 0; i < member.size(); ++i) {
    if (member[i] == 0) continue;
    mean += member[i] * values[i];
    magnitude += member[i] * std::abs(values[i]);
  }
  return {mean.value() - kMeanRoundoff * magnitude, Distribution(std::move(member))};
}

/// With d_i = values_i - least, each t > 0 bounds the mean of d by e^-radius prod (d_i + t)^c_i -
/// t.
double likelihood_bound(const Distribution& centre, double radius, std::span<const double> values,
                        long double least, long double t) {
  long double logs = 0;
  long double mass = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (centre[i] > 0) logs += centre[i] * std::log1p((values[i] - least) / t);
    mass += centre[i];
  }
  const long double roundoff = 0x1p-62L * std::sqrt(static_cast<long double>(values.size()));
  const long double excess = t * std::expm1(logs / mass * (1 - roundoff) - radius);
  return static_cast<double>(least + std::max(excess, 0.0L) * (1 - roundoff));
}

/// At the best t of that bound, the member is proportional to c_i / (d_i + t) and lies on the edge
/// of the ball; or t is 0, and the rest of the mass goes to a symbol of the least value that the
/// centre never emits.
Extreme least_within_likelihood(const Distribution& centre, double radius,
                                std::span<const double> values) {
  const std::size_t lowest = std::ranges::min_element(values) - values.begin();
  const double least = values[lowest];
  double spread = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (centre[i] > 0) spread = std::max(spread, values[i] - least);
  }
  if (spread == 0 || std::isinf(least)) {
    const double kept = spread == 0 ? 1 : std::exp(-radius);
    std::vector<double> member = centre.values();
    for (double& share : member) share *= kept;
    member[lowest] += 1 - kept;
    return {least, Distribution(std::move(member))};
  }
  std::vector<double> above(values.size());
  for (std::size_t i = 0; i < values.size(); ++i)
    above[i] = centre[i] > 0 ? (values[i] - least) / spread : 0;
  std::vector<double> tilt(values.size());
  // Leaves the mean of c_i t / (d_i + t) in `total`, and each term over its c_i in `tilt`.
  double total = 0;
  const auto room = [&](double log_t) {
    count_work(kOperationsOfLogarithm * static_cast<double>(tilt.size()));
    const double t = std::exp(log_t);
    for (std::size_t i = 0; i < tilt.size(); ++i) tilt[i] = t / (above[i] + t);
    total = centre.mean(tilt);
    double divergence = 0;
    for (std::size_t i = 0; i < tilt.size(); ++i) {
      if (centre[i] > 0)
        divergence += centre[i] * tilt[i] / total * entropy_term(ratio_of(total, tilt[i]));
    }
    return std::sqrt(divergence) - std::sqrt(radius);
  };
  // The divergence is at most 1 / 8t^2. Below this floor, t changes no digit of the bound.
  const double top = std::min(-std::log(radius) / 2, 30.0) + 1;
  const double floor = -150;
  double log_t = top;
  if (double at_high = room(top); at_high < 0) {
    double high = top;
    for (double step = 2; true; step *= 2) {
      log_t = std::max(high - step, floor);
      const double at_low = room(log_t);
      if (at_low > 0)
        log_t =
            -last_not_positive([&](double x) { return room(-x); }, -high, -log_t, at_high, at_low);
      if (at_low >= 0 || log_t == floor) break;
      high = log_t;
      at_high = at_low;
    }
  }
  const double divergence = std::pow(room(log_t) + std::sqrt(radius), 2);
  const double t = std::exp(log_t);
  const double kept = log_t == floor ? std::exp(std::min(divergence - radius, 0.0)) : 1;
  std::vector<double> member(values.size());
  for (std::size_t i = 0; i < member.size(); ++i) member[i] = kept * centre[i] * tilt[i] / total;
  member[lowest] += 1 - kept;
  double magnitude = 0;
  for (std::size_t i = 0; i < member.size(); ++i) magnitude += member[i] * std::abs(values[i]);
  return {likelihood_bound(centre, radius, values, least, static_cast<long double>(t) * spread) -
              kMeanRoundoff * magnitude,
          Distribution::from_weights(std::move(member))};
}

}  // namespace

SourceBall::SourceBall(Distribution centre, double radius, Kind kind)
    : centre_(std::move(centre)), radius_(radius), kind_(kind) {
  const double most = kind == Kind::likelihood ? kMostLikelihoodRadius : 1;
  if (!(radius >= 0 && radius <= most)) {
    throw InputError(fmt::format("the radius is {}; expected a number from 0 to {}", radius, most));
  }
}

double SourceBall::distance(const Distribution& source) const {
  count_work(kOperationsOfLogarithm * static_cast<double>(source.size()));
  const std::vector<double> apart = difference(centre_, source);
  Sum sum;
  for (std::size_t i = 0; i < apart.size(); ++i) {
    if (kind_ == Kind::total_variation) {
      sum += std::abs(apart[i]) / 2;
    } else if (source[i] > 0 && std::isfinite(centre_[i] / source[i])) {
      sum += source[i] * entropy_term({centre_[i] / source[i], apart[i] / source[i]});
    } else if (centre_[i] > 0) {
      return kInfinity;
    }
  }
  return sum.value();
}

bool SourceBall::contains(const Distribution& source) const {
  if (radius_ == 0 || source.size() != centre_.size()) return source == centre_;
  const auto length = [&](double x) { return kind_ == Kind::likelihood ? std::sqrt(x) : x; };
  return length(distance(source)) <= length(radius_) * (1 + 1e-12) + 1e-15;
}

Distribution SourceBall::towards(const Distribution& target) const {
  if (radius_ == 0) return centre_;
  const double whole = distance(target);
  if (whole <= radius_) return target;
  const auto at = [&](double share) {
    std::vector<double> mixed(centre_.size());
    for (std::size_t i = 0; i < mixed.size(); ++i)
      mixed[i] = (1 - share) * centre_[i] + share * target[i];
    return Distribution(std::move(mixed));
  };
  if (kind_ == Kind::total_variation) return at(radius_ / whole);
  const auto excess = [&](double divergence) {
    return std::sqrt(std::min(divergence / radius_, 1e6)) - 1;
  };
  return at(last_not_positive([&](double share) { return excess(distance(at(share))); }, 0, 1, -1,
                              excess(whole)));
}

Extreme SourceBall::least_mean(std::span<const double> values) const {
  if (values.size() != centre_.size()) {
    throw InputError(fmt::format("found {} values; expected one for each of {} symbols",
                                 values.size(), centre_.size()));
  }
  if (std::ranges::any_of(values, [](double value) { return !(value < kInfinity); }))
    return {-kInfinity, centre_};
  if (kind_ == Kind::total_variation || radius_ == 0)
    return least_within_distance(centre_, radius_, values);
  Extreme least = least_within_likelihood(centre_, radius_, values);
  if (!contains(least.member)) least.member = towards(least.member);
  return least;
}

Extreme SourceBall::greatest_mean(std::span<const double> values) const {
  std::vector<double> negated(values.size());
  std::ranges::transform(values, negated.begin(), std::negate());
  Extreme extreme = least_mean(negated);
  extreme.bound = 0 - extreme.bound;
  return extreme;
}

std::string_view to_string(SourceBall::Kind kind) {
  return kind == SourceBall::Kind::likelihood ? "likelihood" : "total-variation";
}

SourceBall::Kind parse_ball_kind(std::string_view name) {
  for (const auto kind : {SourceBall::Kind::total_variation, SourceBall::Kind::likelihood}) {
    if (name == to_string(kind)) return kind;
  }
  throw InputError(unknown_name("kind of ball", name, {"total-variation", "likelihood"}));
}

Balls distance_balls(const std::vector<Distribution>& centres, const std::vector<double>& radii) {
  if (radii.size() != 1 && radii.size() != centres.size()) {
    throw InputError(fmt::format("found {} radii; expected one, or one for each of {} sources",
                                 radii.size(), centres.size()));
  }
  Balls balls;
  for (const Distribution& centre : centres)
    balls.emplace_back(centre, radii[balls.size() % radii.size()]);
  return balls;
}

bool is_uncertain(const Balls& balls) {
  return std::ranges::any_of(balls, [](const SourceBall& ball) { return ball.radius() > 0; });
}

}  // namespace hypriv
