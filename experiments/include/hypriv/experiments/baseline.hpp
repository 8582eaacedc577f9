// Randomised response from the symbols alone. Bad input throws InputError.
#pragma once

#include <string>
#include <vector>

#include "hypriv/experiments/questions.hpp"

namespace hypriv::experiments {

struct BaselineOptions {
  double epsilon = 0;
  Choice<PrivacyMetric> privacy = "local-dp";  ///< A metric that ignores the source.
  /// With one, there are two outputs, and the chance of the first rises in step with the
  /// score. That determines this quantity alone.
  Quantity quantity;
  Units units = Units::nats;
};

/// The truth or else a uniform output, with as much truth as the budget allows.
NamedMechanism baseline(const std::vector<std::string>& symbols, const BaselineOptions& options);

}  // namespace hypriv::experiments
