#include "fixed_lines.hpp"

#include <algorithm>

#include "hypriv/numerics.hpp"
#include "solvers/convex/interior/path.hpp"

namespace hypriv::convex {
namespace {

class FixedLines final : public Objective {
 public:
  FixedLines(std::vector<Matrix> lines, double share, double amount)
      : lines_(std::move(lines)), share_(share), amount_(amount) {}

  std::vector<Line> start() override {
    std::vector<Line> lines;
    for (const Matrix& coefficients : lines_) lines.push_back({coefficients});
    return lines;
  }

  Review review(const Snapshot& snapshot, const Split& /*split*/) override {
    ++result.steps;
    double attained = kInfinity;
    for (std::size_t p = 0; p < snapshot.weights.size(); ++p) {
      Sum sum;
      for (std::size_t j = 0; j < lines_.size(); ++j) {
        for (std::size_t i = 0; i < snapshot.columns.rows(); ++i)
          sum += lines_[j](i, p) * snapshot.columns(i, j);
      }
      attained = std::min(attained, sum.value());
    }
    return {.attained = attained, .tolerance = std::max(share_ * attained, amount_)};
  }

  bool accept(const Snapshot& snapshot, Value multipliers) override {
    result = {snapshot.columns, std::move(multipliers), snapshot, result.steps};
    return snapshot.converged;
  }

  FixedLinesResult result;

 private:
  std::vector<Matrix> lines_;
  double share_;
  double amount_;
};

}  // namespace

FixedLinesResult solve_fixed_lines(const SolveState& state, std::vector<Matrix> lines, double share,
                                   double amount) {
  FixedLines objective(std::move(lines), share, amount);
  follow_path(state.programme, objective, state.context, state.effort);
  return std::move(objective.result);
}

/// Equations have no sign, so the second line's can be taken over.
Value cones_of_first_line(Value multipliers) {
  const Value::List& lines = multipliers.at("lines").list();
  Value line = lines[0];
  if (const Value* own = line.find("equations")) {
    Value::Numbers duals = own->numbers();
    for (std::size_t e = 0; e < duals.size(); ++e)
      duals[e] -= lines[1].at("equations").numbers()[e];
    line["equations"] = std::move(duals);
  }
  multipliers["lines"] = Value::List{std::move(line)};
  multipliers["totals"] = Value::Numbers(multipliers.at("totals").numbers().size());
  return multipliers;
}

}  // namespace hypriv::convex
