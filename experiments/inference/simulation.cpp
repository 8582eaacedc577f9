#include "inference/simulation.hpp"

#include <algorithm>
#include <boost/random/binomial_distribution.hpp>

#include "hypriv/deadline.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/random.hpp"

namespace hypriv::inference {
namespace {

constexpr double kOperationsOfBinomial = 100;

/// Draws S under one hypothesis, by one binomial count for each class.
class StatisticSampler {
 public:
  StatisticSampler(const Evidence& evidence, double samples, bool under_null)
      : samples_(static_cast<std::int64_t>(samples)),
        shared_(std::exp(samples *
                         std::log1p(-std::min(
                             under_null ? evidence.null_only : evidence.alternative_only, 1.0)))),
        settled_(under_null ? -kInfinity : kInfinity) {
    for (const EvidenceClass& entry : evidence.classes) {
      steps_.push_back({under_null ? entry.null : entry.alternative, entry.log_ratio});
    }
    // Rare classes come first, so that no chance is too close to 1 to hold its complement.
    std::sort(steps_.begin(), steps_.end(), [](auto a, auto b) { return a.chance < b.chance; });
    double rest = 0;
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
      rest += step->chance;
      step->chance /= rest;
    }
  }

  double draw(Random& random) const {
    count_work(kOperationsOfBinomial * static_cast<double>(steps_.size() + 1));
    if (random.uniform() >= shared_) return settled_;
    double statistic = 0;
    std::int64_t left = samples_;
    for (const auto [chance, log_ratio] : steps_) {
      const std::int64_t count =
          chance >= 1 ? left
                      : boost::random::binomial_distribution<std::int64_t>(left, chance)(random);
      statistic += static_cast<double>(count) * log_ratio;
      left -= count;
    }
    return statistic;
  }

 private:
  struct ClassStep {
    double chance;  ///< Given that the sample is in no earlier class.
    double log_ratio;
  };

  std::int64_t samples_;
  double shared_;   ///< The chance that no output rules the other hypothesis out.
  double settled_;  ///< S where one does.
  std::vector<ClassStep> steps_;
};

struct Shares {
  double below;
  double tied;
};

Shares shares_at(const std::vector<double>& draws, double threshold, double tie) {
  const auto share_where = [&](auto condition) {
    return static_cast<double>(std::count_if(draws.begin(), draws.end(), condition)) /
           static_cast<double>(draws.size());
  };
  const double below = share_where([=](double s) { return s < threshold - tie; });
  return {below, share_where([=](double s) { return s <= threshold + tie; }) - below};
}

}  // namespace

SimulatedError simulate_error(const Evidence& evidence, double samples, double level,
                              std::uint64_t runs, std::uint64_t seed) {
  Random random(seed);
  const auto draws_under = [&](bool under_null) {
    const StatisticSampler sampler(evidence, samples, under_null);
    std::vector<double> draws;
    draws.reserve(runs);
    while (draws.size() < runs) draws.push_back(sampler.draw(random));
    return draws;
  };
  std::vector<double> null = draws_under(true);
  const auto size = static_cast<double>(runs);
  const auto quantile = null.begin() + static_cast<std::ptrdiff_t>((1 - level) * size);
  std::nth_element(null.begin(), quantile, null.end(), [](double a, double b) {
    count_work(1);
    return a < b;
  });
  const double threshold = *quantile;
  if (threshold == -kInfinity) return {runs, 0, 0, 0};

  const double largest =
      std::max(-evidence.classes.front().log_ratio, evidence.classes.back().log_ratio);
  const double tie = 1e-14 * samples * std::abs(largest);
  const Shares of_null = shares_at(null, threshold, tie);
  const Shares of_alternative = shares_at(draws_under(false), threshold, tie);
  const double kept = std::clamp((1 - level - of_null.below) / of_null.tied, 0.0, 1.0);
  const double beta = of_alternative.below + kept * of_alternative.tied;
  // An error in the test's size moves beta by the likelihood ratio at the threshold times as much.
  const double slope = std::exp(threshold - samples * evidence.shift);
  const double variance =
      std::max(beta * (1 - beta), 1 / size) + slope * slope * level * (1 - level);
  return {runs, beta, std::sqrt(variance / size), of_alternative.below + of_alternative.tied};
}

}  // namespace hypriv::inference
