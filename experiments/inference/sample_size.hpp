#pragma once

#include <cstdint>

#include "hypriv/problem.hpp"
#include "inference/evidence.hpp"

namespace hypriv::inference {

inline constexpr double kMinLevel = 1e-9;
inline constexpr double kMaxLevel = 0.5;
inline constexpr double kMaxPower = 1 - 1e-12;
inline constexpr std::uint64_t kMaxSamples = 1'000'000'000'000'000;

struct TestGoal {
  double level = 0.05;  ///< The type-I error, from kMinLevel to kMaxLevel.
  double power = 0.8;   ///< Above the level, and at most kMaxPower.

  /// Throws InputError outside those ranges.
  void validate() const;
};

struct SampleSize {
  /// The fewest samples at which the best test meets the goal. Infinite beyond kMaxSamples, as
  /// where the hypotheses are identical.
  double samples = 0;
  bool exact = true;
  /// log(1 / beta) / D: what the Chernoff-Stein exponent alone would suggest.
  double chernoff_stein = 0;
};

SampleSize sample_size(const Evidence& evidence, const TestGoal& goal);

/// The most that any pair of the problem's contrast needs, the first of each pair being the null
/// hypothesis. Where `mechanism` is null, that is for the data as they are.
SampleSize sample_size(const Problem& problem, const Mechanism* mechanism, const TestGoal& goal);

}  // namespace hypriv::inference
