#include "src/limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "hypriv/capabilities.hpp"
#include "hypriv/numerics.hpp"

namespace hypriv {
namespace {

/// Calls `visit` with a reference to every variable that the limits name.
template <class Limits, class Visit>
void for_each_variable(Limits& all, Visit visit) {
  const auto in_forms = [&](auto& forms) {
    for (auto& form : forms) {
      for (auto& coefficient : form) visit(coefficient.variable);
    }
  };
  in_forms(all.equations);
  for (auto& limit : all.limits) {
    for (auto& maximum : limit.maxima) in_forms(maximum);
    for (auto& term : limit.smooth)
      std::for_each(term.variables.begin(), term.variables.end(), visit);
  }
  for (auto& limit : all.opaque)
    std::for_each(limit.variables.begin(), limit.variables.end(), visit);
}

/// What is wrong with a declaration, or null.
const char* fault_in(const ColumnLimits& all, std::size_t symbols) {
  if (all.symbols != symbols) return "they are for another number of symbols";
  const auto finite = [](double weight) { return std::isfinite(weight); };
  for (const std::vector<double>& feature : all.features) {
    if (feature.size() != symbols || !std::ranges::all_of(feature, finite)) {
      return "a feature should have a finite weight for each symbol";
    }
  }
  bool known = true;
  for_each_variable(all,
                    [&](std::size_t v) { known = known && v < symbols + all.features.size(); });
  if (!known) return "a variable is neither a symbol nor a feature";
  const auto sound = [&](const LinearForm& form) {
    return std::ranges::all_of(form, finite, &Coefficient::weight);
  };
  if (!std::ranges::all_of(all.equations, sound)) return "a weight is not finite";
  for (const Limit& limit : all.limits) {
    if (limit.allowance && std::isnan(*limit.allowance)) return "an allowance is NaN";
    if (!limit.allowance && !limit.smooth.empty()) return "a smooth term needs an allowance";
    for (const Maximum& maximum : limit.maxima) {
      if (maximum.empty()) return "a maximum has no pieces";
      if (!std::ranges::all_of(maximum, sound)) return "a weight is not finite";
    }
    for (const SmoothTerm& term : limit.smooth) {
      if (!term.function || term.variables.empty()) return "a smooth term is empty";
    }
  }
  for (const OpaqueLimit& limit : all.opaque) {
    if (limit.form == nullptr || limit.variables.size() != limit.source.size()) {
      return "an opaque limit needs a form, and a variable for each symbol of its source";
    }
  }
  return nullptr;
}

}  // namespace

std::size_t ColumnLimits::add_feature(std::vector<double> weights) {
  features.push_back(std::move(weights));
  return symbols + features.size() - 1;
}

void ColumnLimits::add_equal_rows(const Distribution& source) {
  const std::size_t mean = add_feature(source.values());
  for (std::size_t i = 0; i < symbols; ++i) {
    if (source[i] > 0) equations.push_back({{i, 1}, {mean, -1}});
  }
}

void ColumnLimits::add_equal_rows() {
  add_equal_rows(Distribution::from_weights(std::vector<double>(symbols, 1.0)));
}

std::vector<double> ColumnLimits::variables(std::span<const double> column) const {
  std::vector<double> values(column.begin(), column.end());
  for (const std::vector<double>& feature : features) {
    Sum sum;
    for (std::size_t i = 0; i < symbols; ++i) sum += feature[i] * column[i];
    values.push_back(sum.value());
  }
  return values;
}

ColumnLimits ColumnLimits::through(const std::vector<std::vector<double>>& rows) const {
  ColumnLimits result = *this;
  result.symbols = rows.front().size();
  result.features = rows;
  for (const std::vector<double>& feature : features) {
    std::vector<double>& weights = result.features.emplace_back(result.symbols);
    for (std::size_t s = 0; s < symbols; ++s) {
      for (std::size_t i = 0; i < weights.size(); ++i) weights[i] += feature[s] * rows[s][i];
    }
  }
  for_each_variable(result, [&](std::size_t& variable) { variable += result.symbols; });
  return result;
}

void require_well_formed(const ColumnLimits& all, std::size_t symbols, std::string_view owner) {
  if (const char* fault = fault_in(all, symbols))
    throw MalformedLimits(fmt::format("the limits of {} are malformed: {}", owner, fault));
}

void append_limits(ColumnLimits& all, ColumnLimits further) {
  for_each_variable(further, [&](std::size_t& variable) {
    if (variable >= all.symbols) variable += all.features.size();
  });
  std::ranges::move(further.features, std::back_inserter(all.features));
  std::ranges::move(further.limits, std::back_inserter(all.limits));
  std::ranges::move(further.equations, std::back_inserter(all.equations));
  std::ranges::move(further.opaque, std::back_inserter(all.opaque));
}

std::optional<ColumnLimits> limits_of(const PrivacyMetric& metric, const Distribution& source,
                                      double budget) {
  ColumnLimits result(source.size());
  if (std::isinf(budget)) return result;
  const DeclaredLimits* declared = capabilities(metric).declared_limits;
  if (auto own = declared != nullptr ? declared->limits(source, budget) : std::nullopt) {
    require_well_formed(*own, source.size(), metric.spec());
    std::erase_if(own->limits, [](const Limit& limit) { return limit.allowance == kInfinity; });
    return own;
  }
  const PrivacyColumnForm* form = metric.column_form();
  if (form == nullptr || !has_own_gradient(*form, source)) return std::nullopt;
  std::vector<std::size_t> variables(source.size());
  std::iota(variables.begin(), variables.end(), 0);
  result.opaque.push_back({form, source, std::move(variables), budget});
  return result;
}

}  // namespace hypriv
