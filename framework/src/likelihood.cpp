// What the likelihood ratios of the symbols say about a problem.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "hypriv/audit.hpp"
#include "hypriv/design.hpp"

namespace hypriv {
namespace {

/// Column n reports, with probability `rate`, that the symbol lies in sets[n]. A last column takes
/// the rest, if there is any.
Matrix reporting(const std::vector<std::vector<bool>>& sets, double rate) {
  const std::size_t inputs = sets.front().size();
  const double share = rate / static_cast<double>(sets.size());
  Matrix matrix(inputs, sets.size() + 1);
  for (std::size_t i = 0; i < inputs; ++i) {
    double rest = 1;
    for (std::size_t n = 0; n < sets.size(); ++n) rest -= matrix(i, n) = sets[n][i] ? share : 0;
    matrix(i, sets.size()) = std::max(rest, 0.0);
  }
  return matrix;
}

}  // namespace

std::optional<Matrix> infinite_mechanism(const Problem& problem) {
  // An output for each second hypothesis, which fires only on symbols that this one never emits.
  std::vector<std::vector<bool>> sets;
  for (const auto [a, b] : problem.pairs()) {
    const Distribution& first = problem.sources[a];
    const Distribution& second = problem.sources[b];
    if (std::find(second.begin(), second.end(), 0.0) == second.end()) return std::nullopt;
    std::vector<bool> set(second.size());
    bool one_sided = false;
    for (std::size_t i = 0; i < set.size(); ++i) {
      set[i] = second[i] == 0;
      one_sided = one_sided || (set[i] && first[i] > 0);
    }
    if (!one_sided) return std::nullopt;
    if (std::find(sets.begin(), sets.end(), set) == sets.end()) sets.push_back(std::move(set));
  }
  if (sets.size() >= problem.max_outputs()) return std::nullopt;
  for (int power = 0; power > -900; power = 2 * power - 1) {
    const Mechanism candidate(reporting(sets, std::ldexp(1.0, power)));
    if (!std::isinf(utility_of(problem, candidate))) break;
    if (budget_use(problem, candidate) <= 1) return candidate.matrix();
  }
  return std::nullopt;
}

std::vector<std::size_t> likelihood_order(const Problem& problem, Pair pair) {
  const Distribution& first = problem.sources[pair.first];
  const Distribution& second = problem.sources[pair.second];
  std::vector<double> ratio(first.size());
  for (std::size_t i = 0; i < ratio.size(); ++i) {
    ratio[i] = first[i] == second[i] ? 1 : first[i] / second[i];
  }
  std::vector<std::size_t> order(ratio.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(), [&](auto i, auto l) { return ratio[i] < ratio[l]; });
  return order;
}

}  // namespace hypriv
