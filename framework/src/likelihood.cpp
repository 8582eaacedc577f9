// What the likelihood ratios of the symbols say about a problem.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "hypriv/audit.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/design.hpp"
#include "src/one_sided.hpp"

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

/// The symbols that `second` never emits, if `first` emits any of them.
std::optional<std::vector<bool>> ruling_out(const Distribution& first, const Distribution& second) {
  if (std::find(second.begin(), second.end(), 0.0) == second.end()) return std::nullopt;
  std::vector<bool> set(second.size());
  bool one_sided = false;
  for (std::size_t i = 0; i < set.size(); ++i) {
    set[i] = second[i] == 0;
    one_sided = one_sided || (set[i] && first[i] > 0);
  }
  if (!one_sided) return std::nullopt;
  return set;
}

std::optional<Matrix> infinite_by_reporting(const Problem& problem,
                                            const std::vector<std::vector<bool>>& sets) {
  if (sets.size() >= problem.max_outputs()) return std::nullopt;
  for (int power = 0; power > -900; power = 2 * power - 1) {
    const Mechanism candidate(reporting(sets, std::ldexp(1.0, power)));
    if (!std::isinf(utility_of(problem, candidate))) break;
    if (budget_use(problem, candidate) <= 1) return candidate.matrix();
  }
  return std::nullopt;
}

/// One infinite term is enough. The mixture emits all that a source does, so the term needs a
/// symbol that the source never emits, and a utility that is infinite there, as Jeffreys'
/// divergence is.
std::optional<Matrix> infinite_on_average(const Problem& problem) {
  const Comparisons comparisons(problem);
  for (const Comparison& term : comparisons.all) {
    const auto set = ruling_out(comparisons.laws.back(), comparisons.laws[term.pair.first]);
    if (!set) continue;
    if (auto witness = infinite_by_reporting(problem, {*set})) return witness;
  }
  return std::nullopt;
}

std::string one_sided_text(const Problem& problem, const std::string& emitter,
                           const std::vector<std::size_t>& symbols, std::size_t other) {
  return fmt::format("{} emits the symbol{} {}, which {} never does", emitter,
                     symbols.size() > 1 ? "s" : "", problem.symbol_list(symbols),
                     problem.hypothesis(other));
}

}  // namespace

bool may_be_infinite(const Problem& problem) {
  if (is_average(problem.contrast)) return one_sided_cause(problem).has_value();
  return std::ranges::none_of(problem.pairs(), [&](Pair pair) {
    return one_sided_symbols(problem.sources[pair.first], problem.sources[pair.second]).empty();
  });
}

std::optional<std::string> one_sided_cause(const Problem& problem) {
  if (!is_average(problem.contrast)) {
    for (const auto [a, b] : problem.pairs()) {
      const auto symbols = one_sided_symbols(problem.sources[a], problem.sources[b]);
      if (!symbols.empty()) return one_sided_text(problem, problem.hypothesis(a), symbols, b);
    }
    return std::nullopt;
  }
  const Comparisons comparisons(problem);
  for (const Comparison& term : comparisons.all) {
    const std::size_t k = term.pair.first;
    const auto symbols = one_sided_symbols(comparisons.laws.back(), comparisons.laws[k]);
    if (!symbols.empty()) return one_sided_text(problem, "the mixture", symbols, k);
  }
  return std::nullopt;
}

std::optional<Matrix> infinite_mechanism(const Problem& problem) {
  if (is_average(problem.contrast)) return infinite_on_average(problem);
  // An output for each second hypothesis, which fires only on symbols that this one never emits.
  std::vector<std::vector<bool>> sets;
  for (const auto [a, b] : problem.pairs()) {
    auto set = ruling_out(problem.sources[a], problem.sources[b]);
    if (!set) return std::nullopt;
    if (std::find(sets.begin(), sets.end(), *set) == sets.end()) sets.push_back(std::move(*set));
  }
  return infinite_by_reporting(problem, sets);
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
