// The claims of a privacy metric that a proof leans on, apart from its declared limits.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "hypriv/capabilities.hpp"
#include "hypriv/limits.hpp"
#include "trials.hpp"

namespace hypriv::conformance {
namespace {

bool is_sum(const PrivacyColumnForm& form) { return form.kind() == PrivacyColumnForm::Kind::sum; }

const PrivacyColumnForm& declared_form(const PrivacyMetric& metric) {
  if (metric.column_form() == nullptr) skip("no column form is declared");
  return *metric.column_form();
}

/// g . c, and the sum of its products' sizes, to which its rounding error is proportional.
std::pair<double, double> along(const std::vector<double>& g, const std::vector<double>& c) {
  const auto size = [](double a, double b) { return std::abs(a * b); };
  return {std::inner_product(g.begin(), g.end(), c.begin(), 0.0),
          std::inner_product(g.begin(), g.end(), c.begin(), 0.0, std::plus(), size)};
}

/// A column within a cone's level, on the way from a constant column to `wanted`.
std::vector<double> within_level(const PrivacyColumnForm& form, const Distribution& source,
                                 const std::vector<double>& wanted, double level) {
  const auto at = [&](double share) {
    std::vector<double> column = wanted;
    for (double& entry : column) entry = share * entry + (1 - share) / 2;
    return column;
  };
  double share = 0;
  for (int bit = 1; bit <= 20; ++bit) {
    if (form.term(source, at(share + std::ldexp(1, -bit))) <= level) share += std::ldexp(1, -bit);
  }
  return at(share);
}

/// A convex term does not drop where an entry reaches zero, as one that skips the zeros may.
void expect_no_drop_at_zero(const PrivacyColumnForm& form, const Distribution& source) {
  constexpr double kNearZero = 1e-6;
  std::vector<double> column(source.size(), 1.0);
  const auto term_with = [&](double first_entry) {
    column.front() = first_entry;
    return form.term(source, column);
  };
  const double at_zero = term_with(0);
  const double most =
      is_sum(form) ? std::lerp(at_zero, term_with(1), kNearZero) : std::max(at_zero, term_with(1));
  if (!std::isfinite(most)) return;
  expect_at_most(term_with(kNearZero), most,
                 fmt::format("the term of ({:g}, 1, ...) at p = {}, against what that of (0, 1, "
                             "...) allows a convex one",
                             kNearZero, shown(source.values())));
}

}  // namespace

void budgets_are_convex(const PrivacyMetric& metric, Trials& trials) {
  const Distribution source = trials.source();
  if (metric.column_form() != nullptr && source.size() > 1)
    expect_no_drop_at_zero(*metric.column_form(), source);
  const std::size_t outputs = trials.size();
  const Mechanism first = trials.varied_mechanism(source.size(), outputs);
  const Mechanism far = trials.varied_mechanism(source.size(), outputs);
  const Mechanism second = blended(first, far, trials.uniform());
  const double share = trials.uniform();
  const double mixed = metric.evaluate(source, blended(first, second, share));
  const double most = std::max(metric.evaluate(source, first), metric.evaluate(source, second));
  if (at_most(mixed, most)) return;
  const std::string evidence =
      fmt::format("at p = {}, a mixture of {} and {} leaks {:.10g}, and each at most {:.10g}",
                  shown(source.values()), shown(first), shown(second), mixed, most);
  const PrivacyCapabilities offered = capabilities(metric);
  if (offered.column_form == nullptr && offered.declared_limits == nullptr &&
      offered.supremum == nullptr) {
    skip("not convex, nor declared to be: " + evidence);
  }
  throw std::runtime_error(evidence);
}

void terms_are_homogeneous(const PrivacyMetric& metric, Trials& trials) {
  const PrivacyColumnForm& form = declared_form(metric);
  const Distribution source = trials.source();
  const std::vector<double> column = trials.column(source.size());
  const double factor = std::ldexp(1, -static_cast<int>(1 + 20 * trials.uniform()));
  std::vector<double> scaled = column;
  for (double& entry : scaled) entry *= factor;
  expect_equal(form.term(source, scaled) / (is_sum(form) ? factor : 1), form.term(source, column),
               fmt::format("the term of {:g} c, rescaled, at p = {}, c = {}", factor,
                           shown(source.values()), shown(column)),
               1e-7);
}

void gradients_support_the_term(const PrivacyMetric& metric, Trials& trials) {
  const PrivacyColumnForm& form = declared_form(metric);
  const Distribution source = trials.source();
  if (!has_own_gradient(form, source)) skip("the term has no exact gradient");
  const std::vector<double> column = trials.column(source.size());
  const double term = form.term(source, column);
  if (std::isinf(term)) return;
  std::vector<double> gradient(column.size());
  form.term_gradient(source, column, gradient);
  const auto expect_below = [&](const std::vector<double>& other, double sign, double limit) {
    const auto [product, size] = along(gradient, other);
    if (sign * (product - limit) <= 1e-12 + 1e-9 * size) return;
    throw std::runtime_error(fmt::format(
        "g . x is {:.10g}, expected at {} {:.10g}: p = {}, g = term_gradient({}), x = {}", product,
        sign > 0 ? "most" : "least", limit, shown(source.values()), shown(column), shown(other)));
  };
  for (const double sign : {1, -1}) expect_below(column, sign, is_sum(form) ? term : 0);
  for (const double share : {1.0, 0.1, 1e-3}) {
    std::vector<double> other = trials.column(source.size());
    for (std::size_t i = 0; i < other.size(); ++i) {
      other[i] = share * other[i] + (1 - share) * column[i];
    }
    if (!is_sum(form)) other = within_level(form, source, other, term);
    expect_below(other, 1, is_sum(form) ? form.term(source, other) : 0);
  }
}

void allowance_inverts_value(const PrivacyMetric& metric, Trials& trials) {
  const PrivacyColumnForm& form = declared_form(metric);
  if (!is_sum(form)) skip("a cone has no allowance");
  const Distribution source = trials.source();
  const Mechanism mechanism = trials.varied_mechanism(source.size(), trials.size());
  double sum = 0;
  for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
    sum += form.term(source, mechanism.column(j));
  }
  if (std::isinf(sum)) return;
  const double least = form.term(source, std::vector(source.size(), 1.0));
  expect_equal(form.allowance(0), least, "allowance(0), against the term of a column of ones");
  expect_equal(form.allowance(form.value(sum)), sum, fmt::format("allowance(value({:g}))", sum),
               1e-7);
  const double less = std::lerp(least, sum, trials.uniform());
  expect_at_most(form.value(less), form.value(sum),
                 fmt::format("value({:g}) against value({:g}), as it increases", less, sum));
}

void source_is_ignored(const PrivacyMetric& metric, Trials& trials) {
  if (!capabilities(metric).ignores_source) skip("ignores_source is not declared");
  const Distribution source = trials.source();
  const Distribution other = trials.distribution(source.size());
  const Mechanism mechanism = trials.varied_mechanism(source.size(), trials.size());
  expect_equal(metric.evaluate(other, mechanism), metric.evaluate(source, mechanism),
               fmt::format("W = {}, under {} and under {}", shown(mechanism), shown(other.values()),
                           shown(source.values())));
}

}  // namespace hypriv::conformance
