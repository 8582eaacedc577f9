#include "inference/pilot_effect.hpp"

#include <algorithm>
#include <array>
#include <boost/random/discrete_distribution.hpp>
#include <boost/random/normal_distribution.hpp>
#include <cmath>
#include <numeric>

#include "hypriv/deadline.hpp"
#include "hypriv/random.hpp"

namespace hypriv::inference {
namespace {

/// The shares of the symbols that may differ widely. Each is as likely beforehand.
constexpr std::array kWideShares{1.0, 0.5, 0.25, 0.1};
/// The narrow law has this share of the wide one's variance. It is not 0, since sources that are
/// exactly equal would need infinitely many records.
constexpr double kNarrowVariance = 0.01;
/// The widths run from one that the noise hides to this multiple of the greatest z, in so many
/// steps.
constexpr double kLeastPriorWidth = 0.1;
constexpr double kWidthBeyondScores = 30;
constexpr int kPriorWidths = 80;
/// The quantiles, and the draws for each: fewer where a draw is costly.
constexpr std::size_t kEffectQuantiles = 100;
constexpr double kMostDrawsPerQuantile = 40;
constexpr double kOperationsOfDraws = 2e9;

/// One prior of the true z.
struct TwoNormals {
  double wide_share;
  double wide_variance;

  double narrow_variance() const { return kNarrowVariance * wide_variance; }
  double variance() const {
    return wide_share * wide_variance + (1 - wide_share) * narrow_variance();
  }
  /// The logarithm of the density of a seen z under the wide law, times its share.
  double log_wide(double z) const {
    return std::log(wide_share) - (std::log1p(wide_variance) + z * z / (1 + wide_variance)) / 2;
  }
  /// The same density under the narrow law, over that.
  double narrow_odds(double z) const {
    const double narrow = narrow_variance();
    return (1 - wide_share) *
           std::exp(-(std::log1p(narrow) + z * z / (1 + narrow)) / 2 - log_wide(z));
  }

  double log_posterior(const std::vector<double>& scores) const {
    count_work(6 * kOperationsOfLogarithm * static_cast<double>(scores.size()));
    // The differences sum to 0, so one of the z is no observation.
    double sum = std::log1p(variance()) / 2;
    for (const double z : scores) sum += log_wide(z) + std::log1p(narrow_odds(z));
    // Beforehand, every variance below the noise is as likely, and every scale above it. More
    // weight near 0 made the sizes from weak pilots twice as large, for no more power than was
    // asked for.
    return sum + std::log(variance() / (1 + variance()));
  }

  double draw_truth(double z, Random& random) const {
    const bool is_wide = random.uniform() * (1 + narrow_odds(z)) < 1;
    const double prior = is_wide ? wide_variance : narrow_variance();
    const double kept = prior / (1 + prior);
    return boost::random::normal_distribution<double>(kept * z, std::sqrt(kept))(random);
  }
};

std::vector<TwoNormals> priors_for(const std::vector<double>& scores) {
  double greatest = 1;
  for (const double z : scores) greatest = std::max(greatest, std::abs(z));
  const double span = kWidthBeyondScores * greatest / kLeastPriorWidth;
  std::vector<TwoNormals> priors;
  for (int step = 0; step < kPriorWidths; ++step) {
    const double width = kLeastPriorWidth * std::pow(span, step / (kPriorWidths - 1.0));
    for (const double share : kWideShares) priors.push_back({share, width * width});
  }
  return priors;
}

std::vector<double> chances_of(const std::vector<TwoNormals>& priors,
                               const std::vector<double>& scores) {
  std::vector<double> chances(priors.size());
  std::ranges::transform(priors, chances.begin(),
                         [&](const TwoNormals& prior) { return prior.log_posterior(scores); });
  const double most = std::ranges::max(chances);
  for (double& chance : chances) chance = std::exp(chance - most);
  return chances;
}

std::vector<double> through(const Mechanism* mechanism, const std::vector<double>& of_symbols) {
  if (mechanism == nullptr) return of_symbols;
  count_work(static_cast<double>(mechanism->inputs() * mechanism->outputs()));
  std::vector<double> of_outputs(mechanism->outputs());
  for (std::size_t j = 0; j < of_outputs.size(); ++j) {
    of_outputs[j] =
        std::inner_product(of_symbols.begin(), of_symbols.end(), mechanism->column(j).begin(), 0.0);
  }
  return of_outputs;
}

std::vector<double> pooled_shares(const PilotPair& pilot) {
  const double weight = pilot.first_records / (pilot.first_records + pilot.second_records);
  std::vector<double> pooled(pilot.first.size());
  for (std::size_t i = 0; i < pooled.size(); ++i)
    pooled[i] = weight * pilot.first[i] + (1 - weight) * pilot.second[i];
  return pooled;
}

}  // namespace

Effect effect_on_outputs(const PilotPair& pilot, const Mechanism* mechanism) {
  return [mechanism,
          outputs = through(mechanism, pooled_shares(pilot))](const std::vector<double>& apart) {
    const std::vector<double> shown = through(mechanism, apart);
    double sum = 0;
    for (std::size_t j = 0; j < shown.size(); ++j)
      sum += outputs[j] > 0 ? shown[j] * shown[j] / outputs[j] : 0;
    return sum;
  };
}

std::vector<double> plausible_effects(const PilotPair& pilot, const Effect& effect_of,
                                      std::uint64_t seed) {
  const std::vector<double> seen = difference(pilot.first, pilot.second);
  const std::vector<double> pooled = pooled_shares(pilot);
  std::vector<std::size_t> counted;
  std::vector<double> errors;
  std::vector<double> scores;
  for (std::size_t i = 0; i < seen.size(); ++i) {
    if (pooled[i] == 0) continue;
    counted.push_back(i);
    errors.push_back(std::sqrt(pooled[i] * (1 / pilot.first_records + 1 / pilot.second_records)));
    scores.push_back(seen[i] / errors.back());
  }
  const std::vector<TwoNormals> priors = priors_for(scores);
  const boost::random::discrete_distribution<std::size_t> posterior(chances_of(priors, scores));
  const double operations = 6 * kOperationsOfLogarithm * static_cast<double>(seen.size());
  const auto per_quantile = static_cast<std::size_t>(
      std::clamp(kOperationsOfDraws / operations / kEffectQuantiles, 1.0, kMostDrawsPerQuantile));
  Random random(seed);
  std::vector<double> effects(kEffectQuantiles * per_quantile);
  for (double& effect : effects) {
    count_work(operations);
    const TwoNormals& prior = priors[posterior(random)];
    std::vector<double> apart(seen.size());
    for (std::size_t n = 0; n < counted.size(); ++n)
      apart[counted[n]] = errors[n] * prior.draw_truth(scores[n], random);
    const double sum = std::accumulate(apart.begin(), apart.end(), 0.0);
    for (const std::size_t i : counted) apart[i] -= sum * pooled[i];
    effect = effect_of(apart);
  }
  std::ranges::sort(effects);
  const double of_pilot = effect_of(seen);
  std::vector<double> quantiles(kEffectQuantiles);
  for (std::size_t n = 0; n < quantiles.size(); ++n)
    quantiles[n] = effects[n * per_quantile + per_quantile / 2] / of_pilot;
  return quantiles;
}

}  // namespace hypriv::inference
