#pragma once

#include "search/linear_programme.hpp"
#include "seeds.hpp"

namespace hypriv::columns {

/// The linear programme over the columns found so far, on Clp: weights that make them add up to the
/// all-ones vector, within the budgets, with the most utility on the weakest pair.
///
/// An LP solver's tolerances are absolute, so everything is scaled to be near 1. The rows for the
/// symbols are differences between neighbours in likelihood order. That keeps the digits of nearly
/// constant columns, and makes a run of symbols two entries.
class Master {
 public:
  /// The constant column is always present.
  Master(const Rules& rules, const Scales& scales);

  /// False for a column that is present already.
  bool add(Entry entry);
  /// False where the LP solver gave up; the last solution then stays.
  bool solve();

  /// The least sum of utility terms.
  double value() const { return value_; }
  const Duals& duals() const { return duals_; }
  /// The columns with a weight, scaled by it.
  const std::vector<Column>& solution() const { return solution_; }
  /// The arithmetic of the last solve, roughly.
  double operations() const { return operations_; }

 private:
  void load_new_entries();
  void read_solution();
  void retire_idle();

  const Rules& rules_;
  std::vector<std::size_t> order_;
  LinearProgramme lp_;
  std::vector<Entry> entries_;
  std::size_t loaded_ = 0;
  double spread_;
  double worth_;
  double value_ = 0;
  double operations_ = 0;
  Duals duals_;
  std::vector<Column> solution_;
};

}  // namespace hypriv::columns
