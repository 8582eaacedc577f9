// All that `hypriv power` says of one pair of hypotheses, seen in one way.
#pragma once

#include <optional>
#include <vector>

#include "inference/power.hpp"
#include "inference/sample_size.hpp"
#include "inference/simulation.hpp"

namespace hypriv::inference {

struct PowerRequest {
  TestGoal goal;
  std::vector<double> samples;  ///< The sizes at which to give the error.
  /// The runs of each simulation. By default only an approximation is checked, with as many runs
  /// as `draws` allows.
  std::optional<std::uint64_t> runs;
  double draws = 1e7;  ///< Binomial draws for one analysis.
  std::uint64_t seed = 0;
};

struct ErrorAtSize {
  double samples;
  TypeTwoError error;
  std::optional<SimulatedError> simulated;
};

struct PowerAnalysis {
  double divergence;  ///< The Chernoff-Stein exponent, in nats.
  SampleSize needed;
  std::optional<ErrorAtSize> at_needed;  ///< Absent where no number of samples is enough.
  std::vector<ErrorAtSize> errors;       ///< One for each size of the request.
};

PowerAnalysis analyse_power(const Evidence& evidence, const PowerRequest& request);

}  // namespace hypriv::inference
