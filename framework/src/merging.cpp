// Fewer outputs. Merging two outputs garbles the mechanism, so it stays within budget.
#include <algorithm>

#include "hypriv/design.hpp"
#include "hypriv/numerics.hpp"

namespace hypriv {
namespace {

constexpr std::size_t kMergesTried = 24;

void merge_entries(OutputPair& outputs, std::size_t kept, std::size_t dropped) {
  for (auto* entries : {&outputs.first, &outputs.second, &outputs.difference}) {
    (*entries)[kept] += (*entries)[dropped];
    (*entries)[dropped] = entries->back();
    entries->pop_back();
  }
}

/// The least utility after a merge, or any value up to `floor` once it is sure to be that low.
double utility_after(const UtilityMetric& metric, const std::vector<OutputPair>& pairs, Pair merge,
                     double floor) {
  double least = kInfinity;
  for (OutputPair outputs : pairs) {
    merge_entries(outputs, merge.first, merge.second);
    least = std::min(least, metric.evaluate(outputs));
    if (least <= floor) break;
  }
  return least;
}

/// The triangular discrimination that a merge loses: a cheap guide to which merges are worth a try.
double merge_guide(const std::vector<OutputPair>& pairs, std::size_t j, std::size_t l) {
  double loss = 0;
  for (const OutputPair& outputs : pairs) {
    const double one = outputs.first[j] + outputs.second[j];
    const double other = outputs.first[l] + outputs.second[l];
    if (one == 0 || other == 0) continue;
    const double apart = outputs.difference[j] / one - outputs.difference[l] / other;
    loss += apart * apart * one * other / (one + other);
  }
  return loss;
}

std::vector<Pair> promising_merges(const std::vector<OutputPair>& pairs) {
  const std::size_t count = pairs.front().size();
  std::vector<std::pair<double, Pair>> ranked;
  for (std::size_t j = 0; j < count; ++j) {
    for (std::size_t l = j + 1; l < count; ++l) {
      ranked.emplace_back(merge_guide(pairs, j, l), Pair{j, l});
    }
  }
  // With one pair of hypotheses the guide is nearly always right.
  const std::size_t tried = std::min(ranked.size(), std::min(3 * pairs.size(), kMergesTried));
  const auto end = ranked.begin() + static_cast<std::ptrdiff_t>(tried);
  std::partial_sort(ranked.begin(), end, ranked.end(),
                    [](auto& a, auto& b) { return a.first < b.first; });
  std::vector<Pair> merges(tried);
  std::transform(ranked.begin(), end, merges.begin(), [](auto& entry) { return entry.second; });
  return merges;
}

}  // namespace

Matrix merge_outputs(const Problem& problem, Matrix mechanism, std::size_t most, double slack) {
  return merge_outputs(*problem.utility, problem.sources, problem.pairs(), std::move(mechanism),
                       most, slack);
}

Matrix merge_outputs(const UtilityMetric& metric, const std::vector<Distribution>& sources,
                     const std::vector<Pair>& contrast, Matrix mechanism, std::size_t most,
                     double slack) {
  std::vector<OutputPair> pairs;
  double utility = kInfinity;
  Mechanism original(std::move(mechanism));
  for (const auto [a, b] : contrast) {
    pairs.push_back(output_pair(sources[a], sources[b], original));
    utility = std::min(utility, metric.evaluate(pairs.back()));
  }
  mechanism = std::move(original).release();
  std::size_t count = mechanism.columns();
  for (; count > 1; --count) {
    Pair best{0, 1};
    double best_utility = -kInfinity;
    for (const Pair merge : promising_merges(pairs)) {
      const double after = utility_after(metric, pairs, merge, best_utility);
      if (after > best_utility) {
        best_utility = after;
        best = merge;
      }
    }
    if (count <= most && best_utility < utility * (1 - slack)) break;
    for (OutputPair& outputs : pairs) merge_entries(outputs, best.first, best.second);
    for (std::size_t i = 0; i < mechanism.rows(); ++i) {
      mechanism(i, best.first) += mechanism(i, best.second);
      mechanism(i, best.second) = mechanism(i, count - 1);
    }
  }
  if (count == 1) return constant_mechanism(mechanism.rows());
  mechanism.resize_columns(count);
  return mechanism;
}

}  // namespace hypriv
