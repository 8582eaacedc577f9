#include "charts.hpp"

#include <algorithm>
#include <numeric>

namespace hypriv::ratios {
namespace {

/// Roughly, G's second derivative by log(x_k / x_l) near a ratio of 1.
double coupling(const Model& model, const Weights& weights, std::size_t k, std::size_t l) {
  const double bend = 2 * model.form().f({2, 1}) + 4 * model.form().f({0.5, -0.5});
  double sum = weights.lambda[k] * weights.theta[l];
  for (std::size_t c = 0; c < model.pairs().size(); ++c) {
    if (side(model.pairs()[c], k) * side(model.pairs()[c], l) != 0) sum += weights.nu[c] * bend;
  }
  return sum;
}

std::vector<Chart> charts_by_joins(const Model& model, const Weights& weights,
                                   const Few<std::size_t>& covered) {
  const std::size_t count = covered.size();
  Few<std::pair<double, Pair>> links;
  for (std::size_t l = 1; l < count; ++l) {
    for (std::size_t k = 0; k < l; ++k) {
      links.emplace_back(coupling(model, weights, covered[k], covered[l]), Pair{k, l});
    }
  }
  std::stable_sort(links.begin(), links.end(), [](auto& a, auto& b) { return a.first > b.first; });

  std::vector<Chart> charts(std::size_t{1} << (count - 1));
  for (std::size_t choices = 0; choices < charts.size(); ++choices) {
    Chart& chart = charts[choices];
    Few<std::size_t> tops{0};  // For each hypothesis, the largest entry of its group.
    while (tops.size() < count) tops.push_back(tops.size());
    std::size_t axis = 0;
    for (const auto& [strength, link] : links) {
      std::size_t upper = tops[link.first];
      std::size_t lower = tops[link.second];
      if (upper == lower) continue;
      if ((choices >> axis & 1U) != 0) std::swap(upper, lower);
      chart.low[axis] = -model.reach(covered[upper], covered[lower]);
      for (std::size_t k = 0; k < count; ++k) {
        if (tops[k] != lower) continue;
        chart.paths[k] |= 1U << axis;
        tops[k] = upper;
      }
      ++axis;
    }
    chart.top = tops.front();
  }
  return charts;
}

/// A chart for each order of the entries, with an axis between each two neighbours.
std::vector<Chart> charts_by_order(const Model& model, const Few<std::size_t>& covered) {
  Few<std::size_t> order(covered.size());
  std::iota(order.begin(), order.end(), 0);
  std::vector<Chart> charts;
  do {
    Chart& chart = charts.emplace_back(Chart{.top = order.front()});
    for (std::size_t axis = 0; axis + 1 < order.size(); ++axis) {
      chart.paths[order[axis + 1]] = (2U << axis) - 1;
      chart.low[axis] = -model.reach(covered[order[axis]], covered[order[axis + 1]]);
    }
  } while (std::next_permutation(order.begin(), order.end()));
  return charts;
}

}  // namespace

std::vector<Chart> charts_of(const Model& model, const Weights& weights,
                             const Few<std::size_t>& covered) {
  const UtilityColumnForm& form = model.form();
  const bool kinked = form.f({1 + 0x1p-30, 0x1p-30}) + form.f({1 - 0x1p-30, -0x1p-30}) >
                      0x1p-40 * (form.f({2, 1}) + form.f({0.5, -0.5}));
  return kinked ? charts_by_order(model, covered) : charts_by_joins(model, weights, covered);
}

}  // namespace hypriv::ratios
