// The samples that the tests without known sources need: of two arms, of fit, and of a threshold.
// docs/planning.md has the methods. Bad input throws InputError.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hypriv/experiments/power.hpp"
#include "hypriv/experiments/questions.hpp"

namespace hypriv::experiments {

/// The test that is planned, as `test` would be asked for it. The study's sources are what the
/// population is expected to be.
struct PlannedStudy {
  bool versus = false;  ///< Two arms of equal size. All sizes are then for each.
  bool goodness_of_fit = false;
  Claim claim;

  /// Whether it is the test between known sources, which `power` sizes.
  bool empty() const { return !versus && !goodness_of_fit && claim.empty(); }
};

enum class PowerMethod {
  exact,
  simulation,
  approximate,  ///< By the law of large samples.
  rough,        ///< By that law, though some output is too rare for it. It can be far off.
  from_pilot,   ///< The mean over the sources that the pilot leaves plausible.
};

std::string_view to_string(PowerMethod method);

struct PowerAtSize {
  double samples;
  double power;
  PowerMethod method;
  double standard_error = 0;  ///< Of a simulation.
};

/// The confidence of Sizes::range.
inline constexpr double kConfidenceOfSizes = 0.9;

/// A size is infinite beyond kMaxSamples.
struct Sizes {
  double needed = 0;
  /// If the sources are exact. From a pilot, `needed` also allows for its error.
  double at_sources = 0;
  /// From a pilot: the least and the most that the true sources are likely to need.
  std::optional<std::pair<double, double>> range;
};

struct Sizing : Sizes {
  std::optional<PowerAtSize> at_needed;  ///< Absent where no number of samples is enough.
  std::vector<PowerAtSize> at_samples;   ///< One for each size of the options.
};

struct SizedCase {
  std::string null;
  std::string alternative;
  std::optional<Sizing> with_mechanism;
  Sizing without_mechanism;
};

struct StudySize {
  TestGoal goal;
  std::string study;  ///< In words.
  std::size_t arms = 1;
  std::vector<SizedCase> cases;  ///< One for each pair of sources, or for each source.
  Sizes hardest;                 ///< The most of any case.
  Sizes hardest_without_mechanism;
};

StudySize size_study(const Study& study, const PlannedStudy& planned,
                     const PowerOptions& options = {});
/// With the keys of the command's JSON.
Value to_value(const StudySize& size);

}  // namespace hypriv::experiments
