#pragma once

#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "store/results.hpp"
#include "summary/figure.hpp"

namespace hypriv::summary {

/// One solver's answer to a problem.
struct Entry {
  store::Row row;
  std::size_t solver = 0;  ///< Its level on the solver axis.
  Status status = Status::failed;
  double utility = kAbsent;  ///< Absent where there is no mechanism.
  /// It has a mechanism within the problem's budget. Under `budget.match`, that budget is what the
  /// matched solver leaked, so this solver is within it whatever its status.
  bool eligible = false;
  bool matched = false;
  bool unchecked = false;  ///< Its bound is its solver's own word, and so counts as none.
};

/// The answers of all solvers to one problem.
struct ProblemRows {
  std::vector<Entry> entries;
  /// The highest eligible utility. Absent where a share of it would mean nothing: it is zero or
  /// unbounded, or it is not proven and some solver has yet to answer.
  double best = kAbsent;
  bool proven = false;  ///< Some entry is `optimal` and checked, so `best` is the optimum.

  /// Above 1 only for an entry over budget.
  double share(const Entry& entry) const { return entry.utility / best; }
};

/// A column of the rows, or "share", as a number.
class Quantity {
 public:
  Quantity(const store::Results& results, std::string_view name);

  /// Absent where the cell holds no number, or the campaign has no such column.
  double operator()(const store::Row& row) const;
  double operator()(const ProblemRows& problem, const Entry& entry) const {
    return is_share_ ? problem.share(entry) : (*this)(entry.row);
  }

 private:
  bool is_share_;
  std::optional<std::size_t> column_;
};

/// The level of the solver that `budget.match` names, if any.
std::optional<std::size_t> matched_solver(const store::Manifest& manifest);

/// Visits each problem that has a row, in order, and returns the tasks that are missing.
store::TaskRanges for_each_problem(store::Results& results,
                                   const std::function<void(const ProblemRows&)>& visit);

}  // namespace hypriv::summary
