#include "inference/accounting.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <vector>

#include "inference/binomial_law.hpp"
#include "inference/integer_search.hpp"
#include "monitor/messages.hpp"

namespace hypriv::inference {
namespace {

/// Below this delta, and above this e0, the tails near the end of a double's range. The epsilon at
/// a delta of 0 is given there.
constexpr double kLeastDelta = 1e-100;
constexpr double kGreatestLocalDp = 100;
/// The tails are good to about 1e-12. These shares of delta and of epsilon are set aside for that.
constexpr double kRoundingOfDelta = 1e-8;
constexpr double kRoundingOfEpsilon = 1e-9;
/// Numbers of clones within this share of each other count as the least of them, which raises
/// epsilon by half of that share at most.
constexpr double kWidthOfCloneBlock = 1e-4;
/// So do those in either tail, where it holds this share of delta.
constexpr double kShareOfCloneTail = 1e-6;

/// The least epsilon up to `most`, which needs no delta, at which the falling `delta_at` is within
/// `delta`.
template <class Delta>
double least_epsilon(Delta delta_at, double most, double delta) {
  // asinh is straight where delta is met, and a logarithm far from there.
  const auto excess = [&](double epsilon) {
    return std::asinh(delta_at(epsilon) / delta - (1 - kRoundingOfDelta));
  };
  const double at_zero = excess(0);
  if (at_zero <= 0) return 0;
  std::uintmax_t steps = 200;
  const auto is_tight = [](double low, double high) {
    return high - low <= kRoundingOfEpsilon * high;
  };
  const double enough =
      boost::math::tools::toms748_solve(excess, 0.0, most, at_zero,
                                        std::asinh(kRoundingOfDelta - 1), is_tight, steps)
          .second;
  return std::min(enough + kRoundingOfEpsilon * (1 + enough), most);
}

bool is_beyond_doubles(double e0, double delta) {
  return e0 == 0 || e0 > kGreatestLocalDp || delta < kLeastDelta;
}

/// Some numbers of clones, by the least of them.
struct CloneBlock {
  double clones;
  double chance;
};

/// More clones only hide an answer better, so a block's least number bounds its delta.
std::vector<CloneBlock> clone_blocks(double e0, double others, double tail) {
  const BinomialLaw clones(others, std::exp(-e0), -std::expm1(-e0));
  const BinomialLaw rest(others, -std::expm1(-e0), std::exp(-e0));
  const double mean = others * std::exp(-e0);
  const auto below = [&](double count) { return rest.above(others - count); };
  const auto at_least = [&](double count) { return clones.above(count - 1); };
  const double step = std::ceil(std::sqrt(mean)) + 1;
  double start = least_integer([&](double c) { return below(c + 1) > tail; }, 0, others,
                               std::floor(mean), step);
  std::vector<CloneBlock> blocks{{0, below(start)}};
  while (at_least(start) > tail) {
    const double next = start + std::max(std::floor(kWidthOfCloneBlock * start), 1.0);
    // A difference of the smaller tails keeps its digits.
    blocks.push_back(
        {start, start < mean ? below(next) - below(start) : at_least(start) - at_least(next)});
    start = next;
  }
  blocks.push_back({std::min(start, others), at_least(start)});
  return blocks;
}

/// With B the law of A, P(x) - exp(eps) Q(x) = gain B(x - 1) - loss B(x). That is positive from
/// some x on, since B(x - 1) / B(x) = x / (clones + 1 - x).
double delta_among_clones(double clones, double e0, double epsilon) {
  const double gain = -std::expm1(epsilon - e0) / (1 + std::exp(-e0));
  const double loss = gain + std::expm1(epsilon);
  const double first = std::min(std::floor((clones + 1) * loss / (gain + loss)) + 1, clones + 1);
  const BinomialLaw heads(clones, 0.5, 0.5);
  return std::max(gain * heads.at(first - 1) - std::expm1(epsilon) * heads.above(first - 1), 0.0);
}

}  // namespace

double epsilon_of_releases(double e0, double releases, double delta) {
  if (is_beyond_doubles(e0, delta)) return releases * e0;
  const double truth = 1 / (1 + std::exp(-e0));
  const double lie = 1 / (1 + std::exp(e0));
  const auto delta_at = [&](double epsilon) {
    // k lies make P / Q = exp((releases - 2 k) e0), so up to this many count.
    const double lies = std::ceil((releases - epsilon / e0) / 2) - 1;
    if (lies < 0) return 0.0;
    const double log_p = BinomialLaw(releases, lie, truth).log_below(lies, 1);
    const double log_q = BinomialLaw(releases, truth, lie).log_below(lies, 1);
    return std::max(-std::exp(log_p) * std::expm1(epsilon + log_q - log_p), 0.0);
  };
  return least_epsilon(delta_at, releases * e0, delta);
}

double epsilon_of_shuffle(double e0, double respondents, double delta) {
  if (is_beyond_doubles(e0, delta)) return e0;
  const std::vector<CloneBlock> blocks =
      clone_blocks(e0, respondents - 1, kShareOfCloneTail * delta);
  const auto delta_at = [&](double epsilon) {
    monitor::check_stop();
    double sum = 0;
    for (const auto [clones, chance] : blocks)
      sum += chance * delta_among_clones(clones, e0, epsilon);
    return sum;
  };
  return least_epsilon(delta_at, e0, delta);
}

}  // namespace hypriv::inference
