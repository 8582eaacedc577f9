#pragma once

#include "hypriv/audit.hpp"

namespace hypriv {

/// The leakage that still counts as within a budget of exactly zero. A mechanism can hide a secret
/// without having equal rows, and rounding then leaves a trace of leakage. `budget_use` does not
/// grant this allowance, so that searches do not spend it.
inline constexpr double kZeroBudgetAllowance = 1e-12;

/// The audit's rule. An infinite budget sets no limit.
inline bool within_budget(double leakage, double budget) {
  return leakage <= (budget == 0 ? kZeroBudgetAllowance : budget * (1 + kBudgetTolerance));
}

/// Whether that allowance can explain a utility by which a mechanism passes a proven bound. Under a
/// smooth metric, a leakage is worth some multiple of its square root.
bool is_owed_to_rounding(const Problem& problem, double excess_utility);

}  // namespace hypriv
