#include "hypriv/mixture.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hypriv/error.hpp"
#include "src/held_metric.hpp"

namespace hypriv {
namespace {

class MixtureMetric final : public HeldMetric {
 public:
  explicit MixtureMetric(ProtectedMixture origin)
      : HeldMetric(origin.metric, origin.law), origin_(std::move(origin)) {}

  const ProtectedMixture& origin() const { return origin_; }

 private:
  ProtectedMixture origin_;
};

}  // namespace

std::vector<double> prior_weights(const std::vector<double>& prior, std::size_t hypotheses) {
  if (prior.empty()) return std::vector(hypotheses, 1 / static_cast<double>(hypotheses));
  if (prior.size() != hypotheses) {
    throw InputError(fmt::format("the prior has {} weights; expected one for each of {} sources",
                                 prior.size(), hypotheses));
  }
  return at_place("the prior", [&] { return Distribution(prior).values(); });
}

Distribution mixture_of(const std::vector<Distribution>& sources,
                        const std::vector<double>& prior) {
  if (sources.empty()) throw InputError("there are no sources to mix");
  const std::vector<double> weights = prior_weights(prior, sources.size());
  // Summed as steps from the heaviest source, so that equal sources are their own mixture exactly.
  const Distribution& heaviest = sources[std::ranges::max_element(weights) - weights.begin()];
  std::vector<double> mixture(heaviest.size());
  for (std::size_t k = 0; k < sources.size(); ++k) {
    if (sources[k].size() != mixture.size())
      throw InputError("the sources of a mixture should all have one number of symbols");
    for (std::size_t i = 0; i < mixture.size(); ++i)
      mixture[i] += weights[k] * (sources[k][i] - heaviest[i]);
  }
  for (std::size_t i = 0; i < mixture.size(); ++i) mixture[i] += heaviest[i];
  return Distribution(std::move(mixture));
}

Constraint mixture_constraint(std::shared_ptr<const PrivacyMetric> metric, double budget,
                              const std::vector<Distribution>& sources,
                              const std::vector<double>& prior) {
  if (!metric) throw InputError("a constraint has no privacy metric");
  Distribution mixture = mixture_of(sources, prior);
  ProtectedMixture origin{std::move(metric), prior_weights(prior, sources.size()),
                          std::move(mixture)};
  return {std::make_shared<MixtureMetric>(std::move(origin)),
          budgets_for({budget}, sources.size())};
}

const ProtectedMixture* protected_mixture(const Constraint& constraint) {
  const PrivacyMetric& metric = *constraint.metric;
  if (typeid(metric) != typeid(MixtureMetric)) return nullptr;
  return &static_cast<const MixtureMetric&>(metric).origin();
}

bool protects_mixture(const Problem& problem) {
  return std::ranges::any_of(problem.constraints, [](const Constraint& constraint) {
    return protected_mixture(constraint) != nullptr;
  });
}

}  // namespace hypriv
