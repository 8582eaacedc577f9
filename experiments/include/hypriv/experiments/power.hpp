// The type-II error of the best test, and the samples that it needs. docs/commands.md has the
// methods. Bad input throws InputError.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hypriv/experiments/study.hpp"

namespace hypriv::experiments {

inline constexpr double kMinLevel = 1e-9;
inline constexpr double kMaxLevel = 0.5;
inline constexpr double kMaxPower = 1 - 1e-12;
inline constexpr std::uint64_t kMaxSamples = 1'000'000'000'000'000;
inline constexpr std::uint64_t kMaxSimulationRuns = 100'000'000;

struct TestGoal {
  double level = 0.05;  ///< The type-I error, from kMinLevel to kMaxLevel.
  double power = 0.8;   ///< Above the level, and at most kMaxPower.

  /// Throws InputError outside those ranges.
  void validate() const;
};

struct PowerOptions {
  TestGoal goal;
  std::vector<double> samples;  ///< The sizes at which to give the error.
  /// The runs of a simulation of each error. By default only an approximation is checked, with as
  /// many runs as a moment allows.
  std::optional<std::uint64_t> simulate;
  std::uint64_t seed = 0;
  /// The names of hypotheses. With neither, the pairs are those of the contrast.
  std::string null;
  std::string alternative;
  Units units = Units::nats;  ///< Of the JSON.
};

/// The errors of the test that tosses no coin, and so stays below the level.
struct PlainErrors {
  double type_one;
  double type_two;
};

struct TypeTwoError {
  double log_beta;                   ///< Finite even where beta is too small for a double.
  std::optional<PlainErrors> plain;  ///< Present exactly where `log_beta` is exact.
};

struct SimulatedError {
  std::uint64_t runs;
  double type_two;
  double standard_error;  ///< It includes the error of the simulated threshold.
  double type_two_without_coin;
};

struct ErrorAtSize {
  double samples;
  TypeTwoError error;
  std::optional<SimulatedError> simulated;
};

struct SampleSize {
  /// The fewest samples at which the best test meets the goal. Infinite beyond kMaxSamples, as
  /// where the hypotheses are identical.
  double samples = 0;
  bool exact = true;
  /// log(1 / beta) / D: what the Chernoff-Stein exponent alone would suggest.
  double chernoff_stein = 0;
};

/// One pair of hypotheses, seen in one way.
struct PowerAnalysis {
  double divergence;  ///< The Chernoff-Stein exponent, in nats.
  SampleSize needed;
  std::optional<ErrorAtSize> at_needed;  ///< Absent where no number of samples is enough.
  std::vector<ErrorAtSize> errors;       ///< One for each size of the options.
};

struct PairPower {
  std::string null;
  std::string alternative;
  std::optional<PowerAnalysis> with_mechanism;
  PowerAnalysis without_mechanism;
};

struct PowerReport {
  TestGoal goal;
  Units units;
  std::vector<PairPower> pairs;
  double samples_needed = 0;  ///< By the hardest pair.
  double samples_needed_without_mechanism = 0;
  /// Whether the level and the errors hold for every member of a solution's balls.
  bool worst_case = false;
};

PowerReport power(const Study& study, const PowerOptions& options = {});
/// Whether it is for the average. Its `pairs` are then two tests on records that have a group and
/// an output: the best one of their joint law against independence, and Pearson's chi-squared test
/// of independence. The samples needed are those of the second.
bool is_of_independence(const PowerReport& report);
/// The study that its sizes are for, in words. study_size.hpp sizes the others.
std::string_view study_in_words(const PowerReport& report);
/// With the keys of the command's JSON.
Value to_value(const PowerReport& report);

}  // namespace hypriv::experiments
