#pragma once

#include <optional>
#include <string>
#include <vector>

#include "store/results.hpp"

namespace hypriv::summary {

/// What a run says at its end. A share counts where it is within budget or at the matched leakage.
class RunSummary {
 public:
  explicit RunSummary(const store::Manifest& manifest);

  /// Rows come in task order.
  void add(const store::Row& row);
  experiments::CampaignSummary tables() const;

 private:
  using TextTable = experiments::TextTable;
  struct Mean {
    double sum = 0;
    double least = 1;
    std::uint64_t count = 0;

    void add(double value);
    double value() const { return sum / static_cast<double>(count); }
  };
  struct SolverFigures {
    experiments::StatusCounts statuses{};
    std::uint64_t unchecked = 0;  ///< The rows whose bound is their solver's own word.
    Mean share;
    Mean seconds;
    std::optional<double> utility;  ///< On the current problem.
  };

  TextTable by_solver() const;
  TextTable matched_shares() const;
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

}  // namespace hypriv::summary
