#pragma once

#include <optional>

#include "hypriv/experiments/study_size.hpp"
#include "inference/planned_test.hpp"

namespace hypriv::inference {

/// Works out a test's power exactly, by simulation, or by the law of large samples: by the first of
/// these that takes no more than a moment.
class PowerCurve {
 public:
  /// `share_of_time` is below 1 where many tests are planned at once.
  PowerCurve(const PlannedTest& test, const experiments::PowerOptions& options,
             double share_of_time)
      : test_(test), options_(options), share_of_time_(share_of_time) {}

  experiments::PowerAtSize at(double samples) const;
  /// A size that reaches the goal beyond the method's error, where a slightly smaller one does not.
  std::optional<experiments::PowerAtSize> at_needed() const;

 private:
  struct Runs {
    double of_study = 0;  ///< None where a simulation would take too long.
    double of_null = 0;   ///< With any, the runs share the critical value that these give.
  };

  experiments::PowerMethod method_at(double samples) const;
  Runs runs_at(double samples) const;
  experiments::PowerAtSize power_by(experiments::PowerMethod method, double samples) const;
  double exact_power(double samples) const;
  double critical_value(double samples, double runs, Random& random) const;
  double simulated_power(double samples, Runs runs) const;
  std::optional<experiments::PowerAtSize> needed_exactly(double guess) const;
  std::optional<experiments::PowerAtSize> needed_by_simulation(double guess) const;

  const PlannedTest& test_;
  const experiments::PowerOptions& options_;
  double share_of_time_;
};

}  // namespace hypriv::inference
