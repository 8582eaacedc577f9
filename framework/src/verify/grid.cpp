// Split each symbol between the two nodes around its likelihood ratio. Averaging a column over the
// parts at each node keeps both its probabilities, and does not raise its leakage. So where each
// symbol's price covers those of its parts, a claim that holds for the nodes holds for the symbols.
#include <algorithm>
#include <cmath>
#include <functional>

#include "certificate.hpp"
#include "hypriv/numerics.hpp"

namespace hypriv::checker {
namespace {

/// The upper end of the interval that holds the ratio. Symbols come in no order, so a bisection
/// with branches would guess wrong at half of its steps.
std::size_t node_above(const std::vector<double>& ratios, double ratio) {
  std::size_t below = 0;
  for (std::size_t intervals = ratios.size() - 1; intervals > 1; intervals -= intervals / 2)
    below += ratios[below + intervals / 2] <= ratio ? intervals / 2 : 0;
  return below + 1;
}

}  // namespace

std::optional<Certificate> on_grid(const Certificate& certificate) {
  const auto& [ratios, prices, first] = certificate.grid;
  if (ratios.size() < 2 || prices.size() != ratios.size() || certificate.sources.size() != 2 ||
      !(ratios.front() > 0) ||
      std::ranges::adjacent_find(ratios, std::not_fn(std::less())) != ratios.end() ||
      std::ranges::any_of(certificate.peak, [](double peak) { return peak > 0; })) {
    return std::nullopt;
  }
  std::vector<Sum> masses(ratios.size());
  for (std::size_t i = 0; i < certificate.prices.size(); ++i) {
    const double a = certificate.sources[first][i];
    const double b = certificate.sources[1 - first][i];
    const double ratio = a / b;
    if (!(ratio >= ratios.front() && ratio <= ratios.back())) return std::nullopt;
    const std::size_t n = node_above(ratios, ratio);
    // The parts add up to b, and to a but for its last digits, which every check allows for.
    const double width = ratios[n] - ratios[n - 1];
    const double under = b * ((ratios[n] - ratio) / width);
    const double over = b * ((ratio - ratios[n - 1]) / width);
    if (!(Real{under} * prices[n - 1] + Real{over} * prices[n] <= certificate.prices[i]))
      return std::nullopt;
    masses[n - 1] += under;
    masses[n] += over;
  }
  Certificate nodes{.utility = certificate.utility,
                    .sources = {{}, {}},
                    .entropy = certificate.entropy,
                    .cap = kInfinity};
  for (const auto& pair : certificate.pairs)
    nodes.pairs.push_back({pair.first, pair.second, pair.weight});
  for (std::size_t n = 0; n < ratios.size(); ++n) {
    const double mass = masses[n].value();
    if (mass == 0) continue;
    nodes.sources[first].push_back(ratios[n] * mass);
    nodes.sources[1 - first].push_back(mass);
    nodes.prices.push_back(prices[n] * mass);
  }
  nodes.peak.resize(nodes.prices.size());
  return nodes;
}

}  // namespace hypriv::checker
