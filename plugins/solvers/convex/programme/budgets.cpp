#include "budgets.hpp"

#include <algorithm>
#include <cmath>

#include "forms.hpp"
#include "hypriv/capabilities.hpp"

namespace hypriv::convex {
namespace {

std::vector<double> picked(const std::vector<double>& x,
                           const std::vector<std::size_t>& variables) {
  std::vector<double> values(variables.size());
  for (std::size_t n = 0; n < values.size(); ++n) values[n] = x[variables[n]];
  return values;
}

}  // namespace

Budgets::Budgets(const Problem& problem) {
  for (std::size_t c = 0; c < problem.constraints.size(); ++c) {
    const auto& [metric, budgets] = problem.constraints[c];
    const std::size_t least = std::ranges::min_element(budgets) - budgets.begin();
    for (std::size_t k = 0; k < budgets.size(); ++k) {
      if (std::isinf(budgets[k]) || (k != least && capabilities(*metric).ignores_source)) continue;
      if (auto limits = limits_of(*metric, problem.sources[k], budgets[k])) {
        known.push_back({c, k, std::move(*limits)});
      } else {
        without_limits.emplace_back(c, k);
      }
    }
  }
}

double limit_at(const Limit& limit, const std::vector<double>& x) {
  double sum = 0;
  for (const Maximum& maximum : limit.maxima) {
    double peak = -std::numeric_limits<double>::infinity();
    for (const LinearForm& piece : maximum) peak = std::max(peak, value_of(piece, x));
    sum += peak;
  }
  for (const auto& [variables, function] : limit.smooth) {
    std::vector<double> gradient(variables.size());
    sum += function->value(picked(x, variables), gradient);
  }
  return sum;
}

double limit_at(const OpaqueLimit& limit, const std::vector<double>& x) {
  return limit.form->term(limit.source, picked(x, limit.variables));
}

bool joins_entries(const ColumnLimits& all) {
  const auto is_entry = [&](std::size_t variable) { return variable < all.symbols; };
  const auto joins = [&](const LinearForm& form) {
    return std::ranges::count_if(collected(form), is_entry, &Coefficient::variable) > 1;
  };
  for (const Limit& limit : all.limits) {
    for (const Maximum& maximum : limit.maxima) {
      if (limit.allowance && maximum.size() == 1) continue;  // It is linear, and so no row.
      if (std::ranges::any_of(maximum, joins)) return true;
      if (!limit.allowance || maximum.size() != 2) continue;
      LinearForm both = maximum[0];  // A hinge, on the difference of the two pieces.
      for (const auto [variable, weight] : maximum[1]) both.push_back({variable, -weight});
      if (joins(both)) return true;
    }
    for (const SmoothTerm& term : limit.smooth) {
      if (term.function->anchored() && is_entry(term.variables.back())) return true;
    }
  }
  return std::ranges::any_of(all.equations, joins) ||
         std::ranges::any_of(all.opaque, [&](const OpaqueLimit& limit) {
           return std::ranges::count_if(limit.variables, is_entry) > 1;
         });
}

}  // namespace hypriv::convex
