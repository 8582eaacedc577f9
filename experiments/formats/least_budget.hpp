// What a solution for a target states, under "least_budget" among its details. Its figures are in
// the metrics' own units.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hypriv/experiments/power.hpp"
#include "hypriv/robust_problem.hpp"
#include "hypriv/verify.hpp"

namespace hypriv::formats {

struct LeastBudget {
  /// A budget under the solution's, at which no mechanism reaches the utility.
  struct Below {
    double budget;
    double upper_bound;
    Value certificate;
  };

  std::optional<double> utility;
  std::optional<double> samples;
  experiments::TestGoal goal;  ///< Of the test that the samples are for.
  std::optional<Below> below;
};

void add_least_budget(Value& details, LeastBudget found);
/// Throws InputError where it is malformed.
std::optional<LeastBudget> least_budget_in(const Value& details);

/// The problem with one budget for all sources under its first constraint.
Problem with_first_budget(Problem problem, double budget);

/// Whether the proof at a smaller budget is near enough for the status `optimal`.
bool is_proven_least(double budget, const std::optional<LeastBudget::Below>& below,
                     double gap_target);

/// Adds a finding for each statement on the utility that holds. Throws Rejection for one that does
/// not.
void check_least_budget(const LeastBudget& found, const RobustProblem& problem, const Claim& claim,
                        std::vector<std::string>& findings);

}  // namespace hypriv::formats
