#include "inference/power_curve.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "hypriv/numerics.hpp"
#include "inference/binomial_law.hpp"
#include "inference/integer_search.hpp"
#include "inference/pilot.hpp"
#include "inference/simulation.hpp"
#include "monitor/messages.hpp"

namespace hypriv::inference {
namespace {

using experiments::PowerAtSize;
using experiments::PowerMethod;

// The operations for one size. A search tries some twenty sizes exactly, or five by simulation.
constexpr double kOperationsOfExactPower = 3e7;
constexpr double kOperationsOfSimulation = 4e8;
/// A simulation may take this many times as long, to reach its least runs.
constexpr double kMostOvertime = 5;
/// These leave a power of 0.8 with a standard error of 0.9 and of 0.2 points.
constexpr double kLeastPlanningRuns = 2000;
constexpr double kMostPlanningRuns = 40'000;
/// The misses that a simulation must expect, to tell whether the goal is met.
constexpr double kLeastMisses = 40;
/// The runs of the null hypothesis that lie beyond a critical value, and what one count takes.
constexpr double kLeastRunsBeyond = 200;
constexpr double kMostRunsBeyond = 5000;
constexpr double kOperationsOfDrawnCount = 100;
/// A simulated power must pass the goal by so many standard errors.
constexpr double kErrorsOfMargin = 2.5;
/// Each simulated size is this multiple of the last: under one point of a power of 0.8.
constexpr double kRatioOfSizes = 1.02;
/// The law of large samples must leave this share of the type-II error allowed, for its own error.
constexpr double kShareOfMissesPlanned = 0.97;

/// Statistics within this share of the critical value tie with it, and a tie does not reject.
constexpr double kRoundingOfStatistic = 1e-10;

/// A count lies within so many standard deviations of its mean, and as many records, but for 1e-8.
constexpr double kDeviationsOfCount = 6;
/// About so many tests find both ends of what is accepted, from those of the count before.
constexpr double kTestsPerCount = 5;
/// BinomialLaw is exact up to this variance.
constexpr double kMostVarianceOfCount = 1e9;
/// An exact power rises like the teeth of a saw. So many further sizes must reach the goal too.
constexpr double kSizesThatFollow = 10;

}  // namespace

PowerCurve::Runs PowerCurve::runs_at(double samples) const {
  const double budget = share_of_time_ * kOperationsOfSimulation;
  const double least =
      std::max(kLeastPlanningRuns, std::ceil(kLeastMisses / (1 - options_.goal.power)));
  const auto is_affordable = [&](double operations) {
    return operations <= kMostOvertime * budget;
  };
  Runs runs;
  double each = test_.operations(samples);
  // That of one sample is the test's own. Two arms keep their permutations for as long as they can.
  if (test_.has_rare_outputs(samples) && (test_.arms.size() == 1 || !is_affordable(least * each))) {
    each = kOperationsOfDrawnCount * static_cast<double>(test_.arms.size() * test_.arms[0].size());
    runs.of_null = std::ceil(
        std::clamp(budget / each, kLeastRunsBeyond / test_.level, kMostRunsBeyond / test_.level));
  }
  if (options_.simulate) {
    runs.of_study = static_cast<double>(*options_.simulate);
  } else if (is_affordable(least * each)) {
    runs.of_study = std::max(std::min(std::floor(budget / each), kMostPlanningRuns), least);
  }
  return is_affordable(runs.of_null * each) ? runs : Runs();
}

PowerMethod PowerCurve::method_at(double samples) const {
  const Distribution& last = test_.arms.back();
  if (last.size() == 2 && samples * last[0] * last[1] < kMostVarianceOfCount) {
    const double counts = 2 * kDeviationsOfCount * (std::sqrt(samples * last[0] * last[1]) + 1);
    if (test_.arms.size() == 1 || counts * kTestsPerCount * test_.operations(samples) <=
                                      share_of_time_ * kOperationsOfExactPower)
      return PowerMethod::exact;
  }
  return runs_at(samples).of_study > 0 && samples <= kMostSimulatedSamples
             ? PowerMethod::simulation
             : PowerMethod::approximate;
}

// With two things to count, the first arm's counts k that are accepted form an interval.
double PowerCurve::exact_power(double samples) const {
  const auto law_of = [&](const Distribution& arm) { return BinomialLaw(samples, arm[1], arm[0]); };
  const BinomialLaw first = law_of(test_.arms.front());
  CountTable counts(test_.arms.size());
  Random unused(0);
  const auto side_at = [&](double k) {
    counts[0] = {samples - k, k};
    return test_.rejected_side(counts, unused);
  };
  double low = std::round(samples * test_.arms.front()[1]);  // The least k that is not too few,
  double high = low;                                         // and the least that is too many.
  const auto chance_of_rejection = [&] {
    monitor::check_stop();
    low = least_integer([&](double k) { return side_at(k) >= 0; }, 0, samples, low, 1);
    high = least_integer([&](double k) { return side_at(k) > 0; }, 0, samples, high, 1);
    return 1 - first.above(low - 1) + first.above(high - 1);
  };
  if (test_.arms.size() == 1) return chance_of_rejection();
  // The misses are summed, so that counts beyond the reach cost no power that is near 1.
  const Distribution& other = test_.arms[1];
  const double reach = kDeviationsOfCount * (std::sqrt(samples * other[0] * other[1]) + 1);
  const auto least = static_cast<std::int64_t>(std::max(samples * other[1] - reach, 0.0));
  const auto most = static_cast<std::int64_t>(std::min(samples * other[1] + reach, samples));
  double misses = 0;
  for (std::int64_t count = least; count <= most; ++count) {
    const auto k = static_cast<double>(count);
    counts[1] = {samples - k, k};
    misses += law_of(other).at(k) * (1 - chance_of_rejection());
  }
  return 1 - misses;
}

// It errs upwards by one standard error of the count beyond it.
double PowerCurve::critical_value(double samples, double runs, Random& random) const {
  const RareOutputs& rare = test_.rare.value();
  CountTable counts(test_.arms.size());
  std::vector<double> statistics(static_cast<std::size_t>(runs));
  for (double& statistic : statistics) {
    monitor::check_stop();
    for (std::vector<double>& arm : counts) arm = draw_counts(rare.null_law, samples, random);
    statistic = rare.statistic(counts);
  }
  const double beyond = runs * test_.level;
  const auto critical = statistics.begin() + std::lround(beyond - std::sqrt(beyond));
  std::ranges::nth_element(statistics, critical, std::greater());
  return *critical + kRoundingOfStatistic * std::abs(*critical);
}

double PowerCurve::simulated_power(double samples, Runs runs) const {
  Random random(options_.seed);
  const bool shares_critical = runs.of_null > 0;
  const double critical = shares_critical ? critical_value(samples, runs.of_null, random) : 0;
  CountTable counts(test_.arms.size());
  double rejections = 0;
  for (auto left = static_cast<std::uint64_t>(runs.of_study); left > 0; --left) {
    monitor::check_stop();
    for (std::size_t g = 0; g < counts.size(); ++g)
      counts[g] = draw_counts(test_.arms[g], samples, random);
    const bool rejects = shares_critical ? test_.rare.value().statistic(counts) > critical
                                         : test_.rejected_side(counts, random) != 0;
    if (rejects) ++rejections;
  }
  return rejections / runs.of_study;
}

PowerAtSize PowerCurve::power_by(PowerMethod method, double samples) const {
  if (method == PowerMethod::exact) return {samples, exact_power(samples), method};
  // A search that began with simulations may come to a size that allows none.
  const Runs planned = method == PowerMethod::simulation ? runs_at(samples) : Runs();
  const double runs = planned.of_study;
  if (runs == 0) {
    const double counted = std::max(samples - test_.further_records, 0.0);
    return {samples, test_.large_sample_power(counted * test_.effect),
            test_.has_rare_outputs(samples) ? PowerMethod::rough : PowerMethod::approximate};
  }
  const double power = simulated_power(samples, planned);
  const double off_ends = (power * runs + 1) / (runs + 2);  // A power of 1 has an error too.
  return {samples, power, method, std::sqrt(off_ends * (1 - off_ends) / runs)};
}

PowerAtSize PowerCurve::at(double samples) const {
  if (test_.arms.front().size() == 1) return {samples, 0, PowerMethod::exact};
  return power_by(method_at(samples), samples);
}

std::optional<PowerAtSize> PowerCurve::needed_exactly(double guess) const {
  const auto suffices = [&](double samples) { return exact_power(samples) >= options_.goal.power; };
  const auto limit = static_cast<double>(experiments::kMaxSamples);
  double needed = least_integer(suffices, 1, limit, guess, std::ceil(guess / 32));
  if (needed > limit) return std::nullopt;
  for (double size = needed; size < needed + kSizesThatFollow;) {
    if (!suffices(++size)) needed = size + 1;
  }
  return power_by(PowerMethod::exact, needed);
}

std::optional<PowerAtSize> PowerCurve::needed_by_simulation(double guess) const {
  std::map<double, PowerAtSize> tried;  // Small sizes recur.
  const auto power_at = [&](double step) -> const PowerAtSize& {
    const double samples = std::ceil(guess * std::pow(kRatioOfSizes, step));
    if (!tried.contains(samples)) tried[samples] = power_by(PowerMethod::simulation, samples);
    return tried[samples];
  };
  const auto suffices = [&](double step) {
    const PowerAtSize& found = power_at(step);
    return found.power - kErrorsOfMargin * found.standard_error >= options_.goal.power;
  };
  const auto step_of = [&](double samples) {
    return std::floor(std::log(samples / guess) / std::log(kRatioOfSizes));
  };
  const double last = step_of(2 * kMostSimulatedSamples);
  const double step = least_integer(suffices, step_of(1), last, 1, 1);
  return step > last ? std::nullopt : std::optional(power_at(step));
}

std::optional<PowerAtSize> PowerCurve::at_needed() const {
  if (test_.effect == 0) return std::nullopt;
  const double planned = 1 - kShareOfMissesPlanned * (1 - options_.goal.power);
  const double guess = std::ceil(test_.noncentrality_for(planned) / test_.effect);
  if (guess > experiments::kMaxSamples) return std::nullopt;
  const PowerMethod method = method_at(guess);
  if (method == PowerMethod::exact) return needed_exactly(guess);
  if (method == PowerMethod::simulation) return needed_by_simulation(guess);
  return power_by(method, guess + test_.further_records);
}

}  // namespace hypriv::inference
