#pragma once

#include <string>

#include "hypriv/best_so_far.hpp"
#include "programme/programme.hpp"

namespace hypriv::convex {

/// A bound is sought within this share of the gap. The rest is left for the audit's own rounding.
inline constexpr double kShareOfGap = 0.98;

/// A utility under this may be owed to rounding alone.
inline constexpr double kNextToNothing = 1e-9;

/// The bound that would prove a utility optimal, to within a relative gap.
inline double closing_bound(double utility, double gap) {
  return utility / (1 - kShareOfGap * gap);
}

/// One solve: its problem and programme, with the best mechanism and the best bound so far. Every
/// bound comes from the checker of framework/src/verify, through `certified_bound`.
class SolveState {
 public:
  SolveState(const Problem& given, const SolveContext& clock, double work);
  SolveState(const SolveState&) = delete;
  SolveState& operator=(const SolveState&) = delete;

  /// Brings columns that nearly meet the limits within budget and within the number of outputs, and
  /// keeps them if they are the best.
  void offer(const Matrix& columns);
  /// The same for two outputs, of which the first rules a hypothesis out, and so makes one pair's
  /// utility infinite. The contrast's other pairs may stay finite, so later offers are also tried
  /// with a trace of that output.
  void offer_one_sided(const Matrix& columns);

  /// Keeps a certificate if its bound is the best. Throws FailedPremise where the checker rejects
  /// it.
  void certify(Value certificate);
  /// The same, where the checker has given its bound already.
  void certify(Value certificate, double bound);
  void withdraw_bound(const std::string& reason);

  const Matrix& mechanism() const { return best.mechanism().matrix(); }
  double bound() const { return best.bound(); }
  /// The bound that would prove the best mechanism optimal.
  double target() const { return closing_bound(best.utility(), context.gap()); }
  bool closed() const { return bound() <= target(); }
  bool has_zero_budget() const;
  bool has_source_with_zeros() const;
  Proposal proposal() &&;

  const Problem& problem;
  const Programme programme;
  const SolveContext& context;
  const double effort;
  BestSoFar best;
  std::string message;
  /// Whether the problem is a relaxation. Its mechanism is then kept off the vertices, which break
  /// the members that it lacks the most.
  bool is_relaxed = false;
  double work_of_boxes = 0;  ///< So far.

 private:
  Matrix within(const Matrix& columns, std::size_t outputs) const;
  Matrix shrunk_to_bound() const;

  std::vector<Matrix> one_sided_;  ///< The last that was offered for each set of zeros.
};

inline constexpr const char* kBoundPassed =
    "a mechanism within budget passes what the metrics' limits and gradients allow";
std::string no_bound_because(const std::string& reason);
std::string ratios_have_no_end();
std::string limit_of_proof_met();
std::string more_outputs_would_help(std::size_t outputs);

}  // namespace hypriv::convex
