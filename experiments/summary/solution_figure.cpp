#include "summary/solution_figure.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "hypriv/contrast.hpp"
#include "summary/labels.hpp"

namespace hypriv::summary {
namespace {

constexpr std::size_t kMostSymbolBins = 100;
constexpr std::size_t kMostOutputBins = 40;
constexpr std::size_t kMostNamedSymbols = 24;
constexpr std::size_t kMostNamedOutputs = 12;

/// Indices by rising first / second, in at most `most` bins of neighbours.
class RatioOrder {
 public:
  RatioOrder(const std::vector<double>& first, const std::vector<double>& second, std::size_t most)
      : indices(first.size()), width((first.size() + most - 1) / most) {
    std::iota(indices.begin(), indices.end(), 0);
    const auto ratio = [&](std::size_t i) {
      return first[i] == second[i] ? 1 : first[i] / second[i];
    };
    std::stable_sort(indices.begin(), indices.end(),
                     [&](std::size_t a, std::size_t b) { return ratio(a) < ratio(b); });
  }

  std::size_t bins() const { return (indices.size() + width - 1) / width; }
  /// Where a bin starts, on a scale that has the first index at 1.
  double edge(std::size_t bin) const {
    return static_cast<double>(std::min(bin * width, indices.size())) + 0.5;
  }

  std::vector<std::size_t> indices;
  std::size_t width;
};

/// W in that order: the mean over the symbols of a bin, and the sum over the outputs of one.
Matrix binned_mechanism(const Mechanism& mechanism, const RatioOrder& symbols,
                        const RatioOrder& outputs) {
  Matrix sums(symbols.bins(), outputs.bins());
  for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
    for (std::size_t i = 0; i < mechanism.inputs(); ++i) {
      const std::size_t bin = i / symbols.width;
      sums(bin, j / outputs.width) += mechanism(symbols.indices[i], outputs.indices[j]) /
                                      (symbols.edge(bin + 1) - symbols.edge(bin));
    }
  }
  return sums;
}

Panel mechanism_panel(const Matrix& binned, const RatioOrder& symbols, const RatioOrder& outputs) {
  Panel panel{.y = {.label = "output"},
              .map = {.colour = {.label = "P(output | symbol)", .low = 0, .high = 1}}};
  double least = 1;
  bool rare_output = false;
  for (std::size_t j = 0; j < binned.columns(); ++j) {
    double peak = 0;
    for (std::size_t i = 0; i < binned.rows(); ++i) {
      panel.map.tiles.push_back({symbols.edge(i), symbols.edge(i + 1), outputs.edge(j),
                                 outputs.edge(j + 1), binned(i, j)});
      peak = std::max(peak, binned(i, j));
      if (binned(i, j) > 0) least = std::min(least, binned(i, j));
    }
    rare_output = rare_output || (peak > 0 && peak < 0.1);
  }
  // An optimum often turns on a rare output, which a linear scale would not show.
  if (rare_output) {
    panel.map.colour.log = true;
    panel.map.colour.low = std::clamp(least, 1e-9, 1e-2);
  }
  panel.map.numbered = binned.rows() <= 6 && binned.columns() <= kMostNamedOutputs;
  if (outputs.indices.size() > kMostNamedOutputs) {
    panel.y.label = "rank of output";
    return panel;
  }
  for (std::size_t j = 0; j < outputs.indices.size(); ++j) {
    panel.y.ticks.emplace_back(j + 1, fmt::format("y{}", outputs.indices[j] + 1));
  }
  return panel;
}

Panel departure_panel(const Matrix& binned, const std::vector<double>& w0,
                      const RatioOrder& symbols, const RatioOrder& outputs) {
  Panel panel{.y = {.label = "W / w0 − 1"}};
  for (std::size_t j = 0; j < binned.columns(); ++j) {
    double centre = 0;
    for (std::size_t n = j * outputs.width; n < std::min((j + 1) * outputs.width, w0.size()); ++n) {
      centre += w0[outputs.indices[n]];
    }
    Trace trace{.colour = j};
    if (w0.size() <= kMostNamedOutputs)
      trace.label = fmt::format("output y{}", outputs.indices[j] + 1);
    for (std::size_t i = 0; i < binned.rows(); ++i) {
      trace.points.push_back(
          {(symbols.edge(i) + symbols.edge(i + 1)) / 2, binned(i, j) / centre - 1});
    }
    panel.traces.push_back(std::move(trace));
  }
  return panel;
}

}  // namespace

Figure solution_figure(const Problem& problem, const Solution& solution) {
  const Mechanism& mechanism = solution.mechanism.value();
  const Pair shown = is_listed(problem.contrast) ? problem.pairs().front() : Pair{0, 1};
  const Distribution& first = problem.sources[shown.first];
  const Distribution& second = problem.sources[shown.second];
  const RatioOrder symbols(first.values(), second.values(), kMostSymbolBins);
  const RatioOrder outputs(mechanism.apply(first), mechanism.apply(second), kMostOutputBins);
  const Matrix binned = binned_mechanism(mechanism, symbols, outputs);
  const bool named = first.size() <= kMostNamedSymbols;

  Figure figure{
      .name = "mechanism",
      .title = fmt::format("The mechanism of {} ({})", solution.solver, to_string(solution.status)),
      .panels = {mechanism_panel(binned, symbols, outputs)}};
  figure.x.label =
      fmt::format("{}, by rising likelihood ratio {} / {}", named ? "symbol" : "rank of symbol",
                  shortened(problem.hypothesis(shown.first), 20),
                  shortened(problem.hypothesis(shown.second), 20));
  if (symbols.width > 1)
    figure.x.label += fmt::format(" (means of {})", with_commas(symbols.width));
  for (std::size_t i = 0; named && i < first.size(); ++i) {
    figure.x.ticks.emplace_back(i + 1, problem.symbol(symbols.indices[i]));
  }
  const Value* w0 = solution.details.find("w0");
  const auto* centre = w0 != nullptr ? w0->get_if<Value::Numbers>() : nullptr;
  if (centre != nullptr && centre->size() == mechanism.outputs()) {
    figure.panels.push_back(departure_panel(binned, *centre, symbols, outputs));
  }
  return figure;
}

}  // namespace hypriv::summary
