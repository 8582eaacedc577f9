#include "outputs.hpp"

#include <algorithm>

#include "hypriv/hypriv.hpp"
#include "solvers/convex/programme/forms.hpp"

namespace hypriv::convex {
namespace {

/// Where a and b differ by more than this share of b, subtracting them loses no digits that matter.
constexpr double kPlainDifference = 0.25;
/// A `value` that soars, or has a pole, shrinks a tolerance by no more than this factor.
constexpr double kLeastToleranceShare = 1e-6;

}  // namespace

std::vector<Output> outputs_of(const Distribution& first, const Distribution& second,
                               const Matrix& columns) {
  const std::vector<double> apart = difference(first, second);
  std::vector<Output> outputs;
  for (std::size_t j = 0; j < columns.columns(); ++j) {
    const auto column = columns.column(j);
    Output output{first.mean(column), second.mean(column), 0};
    for (std::size_t i = 0; i < column.size(); ++i)
      output.difference += apart[i] * (column[i] - output.b);
    if (std::abs(output.a - output.b) > kPlainDifference * output.b)
      output.difference = output.a - output.b;
    outputs.push_back(output);
  }
  return outputs;
}

double PairObjectives::term(std::size_t objective, const Output& output) const {
  const auto [a, b, apart] = output;
  const double result = objective == 0 ? form_.term(a, b, apart) : form_.term(b, a, -apart);
  if (std::isnan(result)) throw std::runtime_error("the utility returned NaN");
  return result;
}

double PairObjectives::sum(const std::vector<Output>& outputs) const {
  double least = kInfinity;
  for (std::size_t p = 0; p < count_; ++p) {
    double own = 0;
    for (const Output& output : outputs) own += term(p, output);
    least = std::min(least, own);
  }
  return least;
}

double PairObjectives::sum_tolerance(double sum, double wanted) const {
  const double value = form_.value(sum);
  if (!(wanted > 0) || !(value > 0) || std::isinf(value)) return 0;
  const double step = wanted / value * sum;
  const double rise = form_.value(sum + step) - value;
  return rise > wanted ? std::max(step * wanted / rise, step * kLeastToleranceShare) : step;
}

double PairObjectives::room_under(double sum, double most) const {
  for (double room = sum; room > kLeastToleranceShare * sum; room /= 2) {
    if (form_.value(sum + room) <= most) return room;
  }
  return 0;
}

double PairObjectives::loss_on_merging(const Output& one, const Output& other) const {
  double loss = 0;
  for (std::size_t p = 0; p < count_; ++p)
    loss = std::max(loss, term(p, one) + term(p, other) - term(p, one + other));
  return loss;
}

Matrix PairObjectives::merged(const Matrix& columns, const std::vector<Output>& outputs,
                              double least) const {
  struct Run {
    Output output;
    std::vector<std::size_t> members;
    double loss = kInfinity;  ///< On merging with the next.
  };
  std::vector<Run> runs;
  for (std::size_t j = 0; j < outputs.size(); ++j) runs.push_back({outputs[j], {j}});
  std::ranges::sort(runs, {}, [](const Run& run) {
    return run.output.difference / (run.output.a + run.output.b + kTiny);
  });
  const auto update_loss = [&](std::size_t n) {
    const bool last = n + 1 == runs.size();
    runs[n].loss = last ? kInfinity : loss_on_merging(runs[n].output, runs[n + 1].output);
  };
  for (std::size_t n = 0; n < runs.size(); ++n) update_loss(n);
  double left = sum(outputs);
  while (runs.size() > 1) {
    const std::size_t n = std::ranges::min_element(runs, {}, &Run::loss) - runs.begin();
    left -= runs[n].loss;
    if (!(form_.value(std::max(left, 0.0)) >= least)) break;
    const auto next = runs.begin() + static_cast<std::ptrdiff_t>(n + 1);
    runs[n].output = runs[n].output + next->output;
    runs[n].members.insert(runs[n].members.end(), next->members.begin(), next->members.end());
    runs.erase(next);
    update_loss(n);
    if (n > 0) update_loss(n - 1);
  }
  Matrix result(columns.rows(), runs.size());
  for (std::size_t n = 0; n < runs.size(); ++n) {
    for (const std::size_t j : runs[n].members) {
      for (std::size_t i = 0; i < columns.rows(); ++i) result(i, n) += columns(i, j);
    }
  }
  return result;
}

}  // namespace hypriv::convex
