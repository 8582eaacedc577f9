#pragma once

#include <cstdint>

#include "hypriv/experiments/power.hpp"
#include "inference/evidence.hpp"

namespace hypriv::inference {

using experiments::SimulatedError;

/// Beyond this, binomial draws lose their accuracy.
inline constexpr double kMostSimulatedSamples = 1e12;

/// The type-II error by simulation, which shares nothing with the laws of power.hpp: `runs` data
/// sets from the null hypothesis give the threshold, and as many from the alternative the error.
SimulatedError simulate_error(const Evidence& evidence, double samples, double level,
                              std::uint64_t runs, std::uint64_t seed);

}  // namespace hypriv::inference
