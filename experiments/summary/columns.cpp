#include "summary/columns.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace hypriv::summary {
namespace {

using namespace column;

/// "leakage: local-dp (nats)".
std::string measured(const store::Manifest& manifest, std::string label,
                     const std::string& metric) {
  if (metric.empty()) return label + " (each metric's own unit)";
  label += ": " + metric;
  const std::string_view unit = store::fact(manifest.units, metric);
  return unit.empty() ? label : fmt::format("{} ({})", label, unit);
}

/// "ε", "ε₂".
std::string budget_symbol(std::string_view name) {
  constexpr std::array kSubscripts{"₀", "₁", "₂", "₃", "₄", "₅", "₆", "₇", "₈", "₉"};
  std::string symbol = "ε";
  for (const char letter : name) {
    if (letter >= '0' && letter <= '9') symbol += kSubscripts.at(letter - '0');
  }
  return symbol;
}

}  // namespace

bool contains(const Names& names, std::string_view name) {
  return std::find(names.begin(), names.end(), name) != names.end();
}

Names swept_axes(const store::Manifest& manifest) { return swept_axes_but(manifest, {}); }

Names swept_axes_but(const store::Manifest& manifest, const Names& taken) {
  Names names;
  for (const store::Axis& axis : manifest.axes) {
    const bool varies = std::adjacent_find(axis.values.begin(), axis.values.end(),
                                           std::not_equal_to()) != axis.values.end();
    if (varies && axis.part_of.empty() && !contains(taken, axis.name)) names.push_back(axis.name);
  }
  return names;
}

std::string swept_budget(const store::Manifest& manifest) {
  const Names axes = swept_axes(manifest);
  const auto found = std::find_if(axes.begin(), axes.end(), is_budget);
  return found == axes.end() ? "" : *found;
}

bool relative_budgets(const store::Manifest& manifest) {
  return store::fact(manifest.identity, "budget.scale") == "entropy";
}

std::string short_text(const store::Cell& cell) {
  const auto* real = std::get_if<double>(&cell);
  return real != nullptr ? fmt::format("{:.4g}", *real) : store::text_of(cell);
}

bool same_value(const store::Cell& cell, const store::Cell& typed) {
  const auto a = store::number_of(cell);
  const auto b = store::number_of(typed);
  if (!a || !b) return store::text_of(cell) == store::text_of(typed);
  return std::holds_alternative<double>(cell) ? std::abs(*a - *b) <= 5e-4 * std::abs(*b) : a == b;
}

std::string value_label(const store::Manifest& manifest, std::string_view name,
                        const store::Cell& cell) {
  std::string value = short_text(cell);
  if (value.empty()) return value;
  if (name == kAlphabetSize) return "M = " + value;
  if (name == kHypotheses) return "K = " + value;
  const auto number = store::number_of(cell);
  if (number && is_budget(name)) {
    if (relative_budgets(manifest)) value = fmt::format("{:.3g}% of the entropy", 100 * *number);
    return fmt::format("{} = {}", budget_symbol(name), value);
  }
  const bool speaks_for_itself = !number && value != "free" && value != "none" &&
                                 name != "constraint" && name != "pair" && name != "prior" &&
                                 name != "protect";
  return speaks_for_itself ? value : fmt::format("{} = {}", name.substr(name.find('.') + 1), value);
}

std::string axis_label(const store::Manifest& manifest, std::string_view name,
                       const Metrics& metrics) {
  if (is_budget(name)) {
    const std::string label = "budget " + budget_symbol(name);
    return relative_budgets(manifest) ? label + " (share of the entropy)"
                                      : measured(manifest, label, metrics.privacy);
  }
  if (name == kBudget || name.starts_with(kLeakage)) {
    return measured(manifest, std::string(name), metrics.privacy);
  }
  if (name == kUtility || name == kUpperBound || name == "approx_utility") {
    return measured(manifest, std::string(name), metrics.utility);
  }
  if (name == "local_dp" || name == "maximal_leakage") {
    const bool bits = store::fact(manifest.identity, "campaign.units") == "bits";
    return fmt::format("worst case: {} ({})", name, bits ? "bits" : "nats");
  }
  constexpr std::array<std::pair<std::string_view, const char*>, 9> kLabels{
      {{kAlphabetSize, "alphabet size M (symbols)"},
       {kHypotheses, "number of hypotheses K"},
       {kSeconds, "time (s)"},
       {kGap, "gap (share of the bound)"},
       {kActive, "active constraint"},
       {kFirstSource, "P(first symbol), hypothesis 1"},
       {kSecondSource, "P(first symbol), hypothesis 2"},
       {kSamples, "samples needed"},
       {kPlainSamples, "samples without privacy"}}};
  for (const auto& [known, label] : kLabels) {
    if (known == name) return label;
  }
  return std::string(name);
}

}  // namespace hypriv::summary
