#pragma once

#include <cstdint>

#include "inference/evidence.hpp"

namespace hypriv::inference {

struct SimulatedError {
  std::uint64_t runs;
  double type_two;
  double standard_error;  ///< It includes the error of the simulated threshold.
  double type_two_without_coin;
};

/// The type-II error by simulation, which shares nothing with the laws of power.hpp: `runs` data
/// sets from the null hypothesis give the threshold, and as many from the alternative the error.
SimulatedError simulate_error(const Evidence& evidence, double samples, double level,
                              std::uint64_t runs, std::uint64_t seed);

}  // namespace hypriv::inference
