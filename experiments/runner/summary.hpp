#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "store/results.hpp"

namespace hypriv::runner {

using TextTable = std::vector<std::vector<std::string>>;  ///< The first row is the heading.
using StatusCounts = std::array<std::uint64_t, static_cast<std::size_t>(Status::failed) + 1>;

/// What a run prints at its end. A solver's share is its utility over the best that any solver
/// reached on the same problem, within budget or at the matched leakage.
class Summary {
 public:
  explicit Summary(const store::Results& results);

  /// Rows come in task order.
  void add(const store::Row& row);

  /// A line for each solver: its counts by status, its mean and least share, and its mean time.
  TextTable by_solver() const;
  /// The solver that the others are matched to.
  std::string matched_solver() const;
  /// That solver's mean share, by budget and source group. Empty where none is matched, or the
  /// table would be large.
  TextTable matched_shares() const;
  /// "task 3 (eit) ended as failed: ...", for the first few failures.
  const std::vector<std::string>& first_failures() const { return failures_; }

 private:
  struct Mean {
    double sum = 0;
    double least = 1;
    std::uint64_t count = 0;

    void add(double value);
    double value() const { return sum / static_cast<double>(count); }
  };
  struct SolverFigures {
    StatusCounts statuses{};
    Mean share;
    Mean seconds;
    std::optional<double> utility;  ///< On the current problem.
  };

  void close_problem(const store::Row& last_row);
  std::string group_label(std::size_t group) const;

  store::Manifest manifest_;
  std::size_t utility_column_;
  std::size_t seconds_column_;
  std::size_t message_column_;
  std::size_t featured_ = 0;
  bool matched_ = false;
  std::vector<SolverFigures> solvers_;
  store::Axis budgets_;
  std::vector<std::vector<Mean>> shares_;  ///< By budget, then by source group.
  std::vector<std::string> failures_;
};

/// Writes the folder's results.csv, and sums the rows up in the same pass. Warns of missing tasks.
Summary write_results_csv(const std::string& folder);

}  // namespace hypriv::runner
