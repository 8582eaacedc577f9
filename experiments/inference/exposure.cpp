#include "inference/exposure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hypriv/built_ins.hpp"
#include "hypriv/experiments/study.hpp"
#include "monitor/messages.hpp"

namespace hypriv::inference {
namespace {

/// The share of an entropy that the mutual information must reach. Randomised response between two
/// equally likely answers does where it tells the truth 97 times in 100.
constexpr double kExposedShare = 0.8;
/// Below this many nats, an entropy is rounding: there is nothing to reveal.
constexpr double kLeastEntropy = 1e-9;

void warn_under(const Distribution& answers, const Mechanism& mechanism) {
  static const auto metric = built_ins().make<PrivacyMetric>("mutual-information");
  const double information = metric->evaluate(answers, mechanism);
  const auto share_of = [&](const Distribution& distribution) {
    const double entropy = distribution.entropy();
    return entropy > kLeastEntropy ? std::min(information / entropy, 1.0) : 0;
  };
  std::string finding;
  if (const double share = share_of(answers); share >= kExposedShare) {
    finding = fmt::format(
        "releases the answers all but as they are: its outputs hold {:.0f}% of "
        "their entropy",
        100 * share);
  } else if (share_of(Distribution::from_weights(mechanism.apply(answers))) >= kExposedShare) {
    finding = "adds next to no noise: it releases the group that each answer falls in";
  } else {
    return;
  }
  monitor::warn(
      fmt::format("the mechanism {}. For differential privacy that protects, use {} with a budget "
                  "of 3 or less",
                  finding, monitor::advice("privacy", "local-dp")));
}

}  // namespace

void warn_of_exposure(const Problem& problem, const Mechanism& mechanism) {
  std::vector<double> mixture(problem.alphabet_size());
  for (const Distribution& source : problem.sources)
    std::ranges::transform(mixture, source.values(), mixture.begin(), std::plus());
  warn_under(Distribution::from_weights(std::move(mixture)), mechanism);
}

void warn_of_exposure(const experiments::NamedMechanism& mechanism) {
  if (mechanism.problem) return warn_of_exposure(*mechanism.problem, mechanism.mechanism);
  warn_under(Distribution::from_weights(std::vector(mechanism.mechanism.inputs(), 1.0)),
             mechanism.mechanism);
}

void warn_of_weak_protection(const experiments::NamedMechanism& mechanism, double local_dp) {
  warn_of_exposure(mechanism);
  if (std::isinf(local_dp)) {
    monitor::warn(
        fmt::format("some outputs rule a symbol out for certain; to prevent that, solve with {}",
                    monitor::advice("constraint", "local-dp@E")));
  }
  if (mechanism.over_budget) {
    monitor::warn("this mechanism leaks more than the budget that it was designed for");
  }
}

}  // namespace hypriv::inference

namespace hypriv::experiments {

NamedMechanism published(const NamedMechanism& mechanism) {
  inference::warn_of_weak_protection(mechanism, worst_case(mechanism.mechanism).local_dp);
  return {mechanism.mechanism, mechanism.symbol_names(), mechanism.output_names()};
}

}  // namespace hypriv::experiments
