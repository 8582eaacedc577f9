#pragma once

#include <vector>

#include "hypriv/solver.hpp"
#include "reduction.hpp"

namespace hypriv::ratios {

/// A proof adds this many times the profit that it could not rule out to its prices. The surplus
/// lets a checker with boxes of its own finish.
inline constexpr double kCheckerMargin = 1.2;

/// The relative gap in a sum of utility terms that is sure to be within `gap` after `value`.
double sum_gap(const UtilityColumnForm& form, double sum, double gap);

/// The parameter by which a user gives a search more work before it settles for a wider gap.
Parameter effort_parameter();

/// One source's budget under one metric of kind `sum`.
struct Allowance {
  std::size_t constraint;
  std::size_t source;  ///< By position among the reduction's hypotheses.
  double amount;       ///< The largest sum of terms, and no more than any mechanism can use.
  /// The term of a column of ones. The amount is what is left beyond it.
  double floor = 0;
};

Allowance allowance_of(const Problem& problem, const Reduction& reduction, std::size_t constraint,
                       std::size_t source);

/// A solution of the dual problem: weights and prices at which no column of a mechanism makes a
/// profit. The columns add up to the all-ones vector, so the utility is at most `bound`.
struct Proof {
  std::vector<Allowance> allowances;
  std::vector<double> multipliers;  ///< For each allowance.
  std::vector<Pair> pairs;          ///< Some or all of the reduction's.
  std::vector<double> pair_weights;
  std::vector<double> prices;  ///< For each symbol.
  double bound = 0;            ///< Before the utility's `value`.
  /// Where the proof was made on a grid of likelihood ratios: those, and at each the price per unit
  /// of the second hypothesis' probability. They only spare a checker work.
  std::vector<double> grid_ratios;
  std::vector<double> grid_prices;

  /// Sets `bound` to multipliers . allowances + the sum of the prices, rounded up.
  void add_up();
};

/// The proof that no mechanism beats the raw data, on the pair where they are weakest.
Proof data_processing_proof(const Model& model);

/// Gives the proposal a reduction's proof, unless it has a better one: as an upper bound, and as
/// the certificate that `verify` reads.
void certify(const Problem& problem, const Reduction& reduction, const Proof& proof,
             Proposal& proposal);

}  // namespace hypriv::ratios
