#include "inference/pearson.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>
#include <boost/random/normal_distribution.hpp>
#include <cmath>
#include <numeric>
#include <vector>

#include "hypriv/numerics.hpp"
#include "hypriv/random.hpp"
#include "inference/integer_search.hpp"
#include "inference/pilot.hpp"
#include "monitor/messages.hpp"

namespace hypriv::inference {
namespace {

using Unpromoted = boost::math::policies::policy<boost::math::policies::promote_double<false>>;

/// Beyond this variance a count is as good as normal, and its logarithms of factorials lose digits.
constexpr double kMostExactVariance = 1e6;

double total(std::span<const double> counts) {
  return std::accumulate(counts.begin(), counts.end(), 0.0);
}

double log_chi_squared_tail(double statistic, double degrees) {
  // Boost 1.74 overflows on its way to 1 here, where the rest is below 1e-70.
  if (degrees < 1 || (degrees > 100 && statistic < 1)) return 0;
  const double a = degrees / 2;
  const double x = statistic / 2;
  if (const double tail = boost::math::gamma_q(a, x, Unpromoted()); tail > 1e-300) {
    return std::log(tail);
  }
  // The asymptotic series of the tail, taken as geometric.
  return (a - 1) * std::log(x) - x - boost::math::lgamma(a, Unpromoted()) - std::log1p((1 - a) / x);
}

/// A law on the whole numbers from `low` to `high` with one peak, by P(k + 1) / P(k).
template <class Ratio>
struct PeakedLaw {
  double low;
  double high;
  double mode;
  Ratio ratio;

  /// Calls `visit(k, P(k) / P(start))` from `start` on, by `step`, until the terms fade.
  template <class Visit>
  void walk(double start, double step, Visit visit) const {
    double k = start;
    for (double term = 1; k >= low && k <= high && term > 1e-18;) {
      visit(k, term);
      term = step > 0 ? term * ratio(k) : term / ratio(k - 1);
      k += step;
    }
  }

  double sum_from(double start, double step) const {
    double sum = 0;
    walk(start, step, [&](double /*k*/, double term) { sum += term; });
    return sum;
  }

  /// The chance of a value that is no likelier than the one seen, as R and SciPy define it.
  /// `log_weight` is log P(k) up to a constant.
  template <class LogWeight>
  double log_two_sided(double seen, LogWeight log_weight) const {
    const double limit = log_weight(seen) + 1e-7;
    if (log_weight(mode) <= limit) return 0;
    double sum = 0;
    for (const double step : {1.0, -1.0}) {
      const double room = step > 0 ? high - mode : mode - low;
      const auto is_rare = [&](double distance) {
        return log_weight(mode + step * distance) <= limit;
      };
      const double distance = least_integer(is_rare, 0, room, std::abs(seen - mode), 1);
      if (distance > room) continue;
      const double start = mode + step * distance;
      sum += std::exp(log_weight(start) - limit) * sum_from(start, step);
    }
    const double whole = sum_from(mode, 1) + sum_from(mode, -1) - 1;
    return std::min(0.0, limit - log_weight(mode) + std::log(sum / whole));
  }

  double draw(Random& random) const {
    double left = random.uniform() * (sum_from(mode, 1) + sum_from(mode, -1) - 1);
    double drawn = mode;
    for (const double step : {1.0, -1.0}) {
      walk(mode, step, [&](double k, double term) {
        if (left <= 0 || (step < 0 && k == mode)) return;
        left -= term;
        drawn = k;
      });
    }
    return drawn;
  }
};

template <class Ratio>
PeakedLaw(double, double, double, Ratio) -> PeakedLaw<Ratio>;

double log_ways(double k, double n) {
  return -boost::math::lgamma(k + 1, Unpromoted()) - boost::math::lgamma(n - k + 1, Unpromoted());
}

/// How many of `marked` items are among `taken`, beside `others`.
auto hypergeometric(double marked, double others, double taken) {
  return PeakedLaw{std::max(0.0, taken - others), std::min(marked, taken),
                   std::floor((taken + 1) * (marked + 1) / (marked + others + 2)), [=](double k) {
                     return (marked - k) * (taken - k) / ((k + 1) * (others - taken + k + 1));
                   }};
}

/// From this variance on, a rounded normal draw serves a decision as well as an exact one.
constexpr double kLeastNormalVariance = 9;
/// Up to so many items, it is quickest to deal out each in turn.
constexpr double kMostDealtSingly = 48;

double draw_quickly(double marked, double others, double taken, Random& random) {
  if (others == 0) return taken;
  const double all = marked + others;
  // The law stays the same where the marked and the taken items change roles.
  const auto [fewer, more] = std::minmax(marked, taken);
  if (fewer <= kMostDealtSingly) {
    double drawn = 0;
    for (int n = 0; n < fewer; ++n) drawn += random.uniform() * (all - n) < more - drawn ? 1 : 0;
    return drawn;
  }
  const auto law = hypergeometric(marked, others, taken);
  const double variance = taken * (all - taken) * marked * others / (all * all * (all - 1));
  if (variance < kLeastNormalVariance) return law.draw(random);
  boost::random::normal_distribution<double> normal(taken * marked / all, std::sqrt(variance));
  return std::clamp(std::round(normal(random)), law.low, law.high);
}

/// Deals the records out to the samples at random, and sets their counts, one sample after another.
void draw_table(const std::vector<double>& sizes, const std::vector<double>& of_outputs,
                bool quickly, Random& random, std::vector<double>& drawn) {
  // The last sample gets what the others leave.
  const std::span<double> left = std::span(drawn).last(of_outputs.size());
  std::ranges::copy(of_outputs, left.begin());
  double records = total(sizes);
  for (std::size_t g = 0; g + 1 < sizes.size(); ++g) {
    double others = records;
    double wanted = sizes[g];
    for (std::size_t j = 0; j < left.size(); ++j) {
      others -= left[j];
      const double count = quickly ? draw_quickly(left[j], others, wanted, random)
                                   : hypergeometric(left[j], others, wanted).draw(random);
      drawn[g * left.size() + j] = count;
      left[j] -= count;
      wanted -= count;
    }
    records -= sizes[g];
  }
}

double pearson_sum(std::span<const double> expected, std::span<const double> counts) {
  Sum sum;
  for (std::size_t j = 0; j < counts.size(); ++j) {
    sum += std::pow(counts[j] - expected[j], 2) / expected[j];
  }
  return sum.value();
}

/// Counting the data among the draws keeps the level, however few these are. `draw` fills counts.
template <class Draw>
double log_simulated_tail(std::span<const double> expected, std::span<const double> counts,
                          const SimulationOptions& options, double cost, Draw draw) {
  const double runs =
      options.decision_only
          ? std::ceil(kDrawsForDecision / options.level)
          : std::max(std::clamp(std::floor(2e7 / cost), 999.0, 99'999.0),
                     std::min(std::ceil(20 / options.level), std::floor(1e9 / cost)));
  if ((runs + 1) * options.level < 1) {
    monitor::warn(
        fmt::format("the simulated p-value cannot be below {:.2g}, and so cannot reach the level",
                    1 / (runs + 1)));
  }
  const double seen = pearson_sum(expected, counts) * (1 - 1e-10);
  std::vector<double> drawn(counts.size());
  double beyond = 0;
  double done = 0;
  // Besag and Clifford (1991): it may stop early once the p-value is plainly large.
  const double enough = options.decision_only ? kDrawsForDecision : 1000;
  while (done < runs && beyond < enough) {
    monitor::check_stop();
    draw(drawn);
    ++done;
    beyond += pearson_sum(expected, drawn) >= seen ? 1 : 0;
  }
  return std::log(beyond == enough ? beyond / done : (beyond + 1) / (runs + 1));
}

}  // namespace

PearsonTest test_of_fit(std::span<const double> chances, std::span<const double> counts,
                        const SimulationOptions& options) {
  const double samples = total(counts);
  // The rarest first, so that no chance is too close to 1 to hold its complement.
  std::vector<std::size_t> order(counts.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](std::size_t j) { return chances[j]; });
  std::vector<double> expected;
  std::vector<double> seen;
  for (const std::size_t j : order) {
    if (chances[j] == 0) continue;
    expected.push_back(samples * chances[j]);
    seen.push_back(counts[j]);
  }
  PearsonTest test{pearson_sum(expected, seen), static_cast<double>(seen.size()) - 1};
  if (total(seen) < samples) return {kInfinity, test.degrees_of_freedom, -kInfinity};
  if (seen.size() == 1) return test;
  if (seen.size() == 2 && expected[0] < kMostExactVariance) {
    const double odds = expected[0] / expected[1];
    const PeakedLaw binomial{0, samples, std::floor((samples + 1) * expected[0] / samples),
                             [=](double k) { return odds * (samples - k) / (k + 1); }};
    test.log_p_value = binomial.log_two_sided(
        seen[0], [=](double k) { return log_ways(k, samples) + k * std::log(odds); });
  } else if (expected[0] >= kLeastForChiSquared) {
    test.log_p_value = log_chi_squared_tail(test.statistic, test.degrees_of_freedom);
    test.method = "chi-squared";
  } else {
    const Distribution source = Distribution::from_weights(expected);
    Random random(options.seed);
    const auto draw = [&](std::vector<double>& drawn) {
      drawn = draw_counts(source, samples, random);
    };
    test.log_p_value = log_simulated_tail(expected, seen, options, test.degrees_of_freedom, draw);
    test.method = "simulation";
  }
  return test;
}

PearsonTest test_of_homogeneity(const CountTable& samples, const SimulationOptions& options) {
  std::vector<double> sizes(samples.size());
  std::ranges::transform(samples, sizes.begin(), [](const auto& row) { return total(row); });
  const double records = total(sizes);
  std::vector<std::size_t> outputs;  // Those that occur,
  std::vector<double> of_outputs;    // and how often.
  for (std::size_t j = 0; j < samples[0].size(); ++j) {
    double sum = 0;
    for (const std::vector<double>& row : samples) sum += row[j];
    if (sum == 0) continue;
    outputs.push_back(j);
    of_outputs.push_back(sum);
  }
  std::vector<double> expected;
  std::vector<double> seen;
  double cost = 0;
  for (std::size_t g = 0; g < samples.size(); ++g) {
    for (std::size_t n = 0; n < outputs.size(); ++n) {
      expected.push_back(of_outputs[n] * sizes[g] / records);
      seen.push_back(samples[g][outputs[n]]);
      if (g + 1 < samples.size()) cost += 1 + std::sqrt(expected.back());
    }
  }
  if (outputs.size() == 1) return {};
  PearsonTest test{pearson_sum(expected, seen),
                   static_cast<double>((samples.size() - 1) * (outputs.size() - 1))};
  const double least = std::ranges::min(expected);
  if (test.degrees_of_freedom == 1 && least < kMostExactVariance) {
    test.log_p_value =
        hypergeometric(of_outputs[0], of_outputs[1], sizes[0])
            .log_two_sided(seen[0], [&](double k) {
              return log_ways(k, of_outputs[0]) + log_ways(sizes[0] - k, of_outputs[1]);
            });
  } else if (least >= kLeastForChiSquared) {
    test.log_p_value = log_chi_squared_tail(test.statistic, test.degrees_of_freedom);
    test.method = "chi-squared";
  } else {
    Random random(options.seed);
    const auto draw = [&](std::vector<double>& drawn) {
      draw_table(sizes, of_outputs, options.decision_only, random, drawn);
    };
    test.log_p_value = log_simulated_tail(expected, seen, options, cost, draw);
    test.method = "simulation";
  }
  return test;
}

double rough_fit(std::span<const double> chances, std::span<const double> counts) {
  constexpr double kLeastExpected = 20;
  const double samples = total(counts);
  double statistic = 0;
  double cells = 0;
  double pool_expected = 0;
  double pool_seen = 0;
  for (std::size_t j = 0; j < counts.size(); ++j) {
    const double expected = samples * chances[j];
    if (expected < kLeastExpected) {
      pool_expected += expected;
      pool_seen += counts[j];
      continue;
    }
    statistic += std::pow(counts[j] - expected, 2) / expected;
    ++cells;
  }
  if (pool_expected > 0) {
    statistic += std::pow(pool_seen - pool_expected, 2) / std::max(pool_expected, kLeastExpected);
    ++cells;
  }
  return std::exp(log_chi_squared_tail(statistic, cells - 1));
}

}  // namespace hypriv::inference
