#pragma once

#include <cstdint>

#include "summary/partition.hpp"
#include "summary/standings.hpp"
#include "summary/table.hpp"

namespace hypriv::summary {

/// What the report opens with: the best solver in each regime, each solver's share of the optimum,
/// and the counts by status.
class Findings {
 public:
  explicit Findings(store::Results& results);

  void add(const ProblemRows& problem);
  Names sentences() const;
  /// The figures behind them, each with a title.
  std::vector<Table> tables() const;

 private:
  struct Record {
    experiments::StatusCounts statuses{};
    Sample seconds;

    std::uint64_t count(Status status) const { return statuses[static_cast<std::size_t>(status)]; }
  };

  /// Whether there is any share to speak of: a solver alone is compared with nothing.
  bool comparable() const { return records_.size() > 1 && overall_.problems() > 0; }
  std::string solver(std::size_t level) const;
  std::string leaders(const Standings& standings) const;
  /// The budgets that some neighbouring regimes span.
  std::string regimes(std::size_t from, std::size_t to) const;
  std::string budget_unit() const;
  std::string yardstick() const;

  std::string proof_sentence() const;
  std::string leader_sentence() const;
  std::string solver_sentence(std::size_t level) const;
  Table standings_table(const std::vector<Standings>& standings, bool by_case) const;
  Table share_table() const;
  Table status_table() const;

  const store::Manifest& manifest_;
  std::string budget_;  ///< The axis whose values make the regimes.
  Partition regimes_;
  Partition cases_;
  Quantity seconds_;
  Quantity gap_;
  std::uint64_t problems_ = 0;
  std::uint64_t proven_ = 0;
  std::uint64_t unchecked_ = 0;  ///< The other problems that have an unchecked bound.
  Sample open_gaps_;  ///< The least gap of each problem that is not proven, where it has one.
  std::vector<Record> records_;
  Standings overall_;
  std::vector<Standings> by_regime_;
  std::vector<Standings> by_case_;  ///< By case, then by regime.
};

}  // namespace hypriv::summary
