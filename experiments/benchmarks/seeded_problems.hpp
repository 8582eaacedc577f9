#pragma once

#include <algorithm>
#include <boost/random/gamma_distribution.hpp>
#include <cmath>

#include "hypriv/hypriv.hpp"
#include "hypriv/random.hpp"

/// The random problems of the stress runs, the benchmarks and the solvers' tests.
namespace hypriv::seeded {

inline double log_uniform(Random& random, double low, double high) {
  return low * std::pow(high / low, random.uniform());
}

/// A Dirichlet draw, with no probability under 1e-12.
inline Distribution dirichlet(Random& random, std::size_t size, double concentration) {
  boost::random::gamma_distribution<double> gamma(concentration);
  std::vector<double> weights(size);
  double total = 0;
  for (double& weight : weights) total += weight = gamma(random);
  for (double& weight : weights) weight = std::max(weight / total, 1e-12);
  return Distribution::from_weights(std::move(weights));
}

/// A problem with any number of outputs allowed.
inline Problem problem_of(std::vector<Distribution> sources, const std::vector<double>& budgets,
                          std::string_view privacy = "mutual-information",
                          std::string_view utility = "relative-entropy") {
  const std::size_t count = sources.size();
  return {.sources = std::move(sources),
          .utility = registry().make<UtilityMetric>(utility),
          .constraints = {{registry().make<PrivacyMetric>(privacy), budgets_for(budgets, count)}},
          .outputs = kFreeOutputs};
}

/// M up to `most_symbols`, a concentration from 0.1 to 100, and each budget from 1e-7 to 1 of its
/// source's entropy: each uniform in its logarithm. With K > 2 the contrasts take turns.
inline Problem stress_problem(std::uint64_t seed, std::size_t hypotheses,
                              std::size_t most_symbols) {
  Random random(Random::derive(hypotheses, seed));
  const auto size =
      static_cast<std::size_t>(log_uniform(random, 2, static_cast<double>(most_symbols + 1)));
  const double concentration = log_uniform(random, 0.1, 100);
  std::vector<Distribution> sources;
  std::vector<double> budgets;
  for (std::size_t k = 0; k < hypotheses; ++k) {
    sources.push_back(dirichlet(random, size, concentration));
    budgets.push_back(log_uniform(random, 1e-7, 1) * sources.back().entropy());
  }
  Problem problem = problem_of(std::move(sources), budgets);
  if (hypotheses > 2) problem.contrast = static_cast<Contrast>(seed % 3);
  return problem;
}

/// Flat Dirichlet sources, with every budget at a share of the least entropy.
inline Problem typical_problem(std::uint64_t seed, std::size_t hypotheses, std::size_t size,
                               double share) {
  Random random(Random::derive(size, seed));
  std::vector<Distribution> sources;
  double entropy = kInfinity;
  for (std::size_t k = 0; k < hypotheses; ++k) {
    entropy = std::min(entropy, sources.emplace_back(dirichlet(random, size, 1)).entropy());
  }
  return problem_of(std::move(sources), {share * entropy});
}

}  // namespace hypriv::seeded
