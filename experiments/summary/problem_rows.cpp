#include "summary/problem_rows.hpp"

#include <cmath>

#include "hypriv/proof.hpp"
#include "summary/columns.hpp"

namespace hypriv::summary {
namespace {

/// Keeps copies of a problem's rows until its last one has been read.
class ProblemCollector {
 public:
  explicit ProblemCollector(const store::Results& results)
      : manifest_(results.manifest()),
        first_result_(results.columns().size() - manifest_.results.size()),
        matched_(matched_solver(manifest_)),
        utility_(results, column::kUtility),
        budget_(results, column::kBudget),
        message_(results.find_column("message")),
        cells_(manifest_.solvers * manifest_.stored_cells()) {}

  bool empty() const { return problem_.entries.empty(); }
  std::uint64_t problem() const { return problem_.entries.front().row.problem(); }
  void clear() { problem_.entries.clear(); }

  void add(const store::Row& row) {
    const std::size_t solver = row.task() % manifest_.solvers;
    store::Cell* cells = &cells_[solver * manifest_.stored_cells()];
    cells[store::kTaskCell] = row[0];
    cells[store::kSourceGroupCell] = static_cast<std::int64_t>(row.source_group());
    cells[store::kSourceSetCell] = row[first_result_ - 1];
    for (std::size_t n = 0; n < manifest_.results.size(); ++n) {
      cells[store::kFirstResultCell + n] = row[first_result_ + n];
    }
    Entry entry{.row = {manifest_, cells},
                .solver = solver,
                .status = row.status(),
                .utility = utility_(row),
                .matched = solver == matched_};
    entry.eligible =
        std::isfinite(entry.utility) && (entry.status != Status::over_budget || entry.matched);
    // The message says so in the stores of every release; the column `proof` is not in all.
    const auto* message = message_ ? std::get_if<std::string>(&row[*message_]) : nullptr;
    entry.unchecked = message != nullptr && message->find(kUncheckedBound) != std::string::npos;
    problem_.entries.push_back(entry);
  }

  const ProblemRows& judged() {
    double best = 0;
    bool meaningless = false;
    problem_.proven = false;
    for (const Entry& entry : problem_.entries) {
      if (entry.eligible) best = std::max(best, entry.utility);
      problem_.proven = problem_.proven || (entry.status == Status::optimal && !entry.unchecked);
      // At a budget of zero, any utility is rounding.
      meaningless = meaningless || entry.status == Status::unbounded || budget_(entry.row) == 0;
    }
    const bool settled = problem_.proven || problem_.entries.size() == manifest_.solvers;
    problem_.best = settled && best > 0 && !meaningless ? best : kAbsent;
    return problem_;
  }

 private:
  const store::Manifest& manifest_;
  std::size_t first_result_;
  std::optional<std::size_t> matched_;
  Quantity utility_;
  Quantity budget_;
  std::optional<std::size_t> message_;
  std::vector<store::Cell> cells_;
  ProblemRows problem_;
};

}  // namespace

Quantity::Quantity(const store::Results& results, std::string_view name)
    : is_share_(name == column::kShare), column_(results.find_column(name)) {}

double Quantity::operator()(const store::Row& row) const {
  return column_ ? row.number(*column_).value_or(kAbsent) : kAbsent;
}

std::optional<std::size_t> matched_solver(const store::Manifest& manifest) {
  const std::string_view name = store::fact(manifest.identity, "budget.match");
  const store::Axis* solvers = manifest.axis(column::kSolver);
  for (std::size_t level = 0; solvers != nullptr && level < solvers->values.size(); ++level) {
    if (store::text_of(solvers->values[level]) == name) return level;
  }
  return std::nullopt;
}

store::TaskRanges for_each_problem(store::Results& results,
                                   const std::function<void(const ProblemRows&)>& visit) {
  ProblemCollector builder(results);
  store::TaskRanges missing = results.for_each([&](const store::Row& row) {
    if (!builder.empty() && builder.problem() != row.problem()) {
      visit(builder.judged());
      builder.clear();
    }
    builder.add(row);
  });
  if (!builder.empty()) visit(builder.judged());
  return missing;
}

}  // namespace hypriv::summary
