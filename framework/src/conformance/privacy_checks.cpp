#include <fmt/format.h>

#include <algorithm>
#include <stdexcept>

#include "hypriv/numerics.hpp"
#include "hypriv/table.hpp"
#include "src/closed_forms/shapes.hpp"
#include "trials.hpp"

namespace hypriv::conformance {
namespace {

using Kind = PrivacyColumnForm::Kind;

struct LeakageCase {
  explicit LeakageCase(Trials& trials, std::size_t size = 0)
      : source(trials.distribution(trials.symbols(size))),
        mechanism(trials.mechanism(source.size(), size > 0 ? size : trials.size())) {}

  std::string where() const {
    return fmt::format("p = {}, W = {}", shown(source.values()), shown(mechanism));
  }

  Distribution source;
  Mechanism mechanism;
};

void leakage_is_defined(const PrivacyMetric& metric, Trials& trials) {
  LeakageCase input(trials);
  const std::size_t size = input.source.size();
  if (trials.uniform() < 0.5 && size > 1)
    input.source = trials.distribution_without(size - 1, size);
  if (trials.uniform() < 0.5) input.mechanism = trials.function(size, trials.size());
  const double leakage = metric.evaluate(input.source, input.mechanism);
  if (at_most(0, leakage)) return;
  throw std::runtime_error(fmt::format("found {}, expected 0 or more: {}", leakage, input.where()));
}

void constant_leaks_nothing(const PrivacyMetric& metric, Trials& trials) {
  LeakageCase input(trials);
  input.mechanism = trials.constant(input.source.size(), trials.size() - 1);
  expect_equal(metric.evaluate(input.source, input.mechanism), 0, input.where());
}

void leakage_ignores_order(const PrivacyMetric& metric, Trials& trials) {
  const LeakageCase input(trials);
  const Mechanism reordered =
      composed(input.mechanism, trials.permutation(input.mechanism.outputs()));
  expect_equal(metric.evaluate(input.source, reordered),
               metric.evaluate(input.source, input.mechanism),
               fmt::format("{}, reordered to {}", input.where(), shown(reordered)));
}

void processing_leaks_no_more(const PrivacyMetric& metric, Trials& trials) {
  const LeakageCase input(trials);
  const std::size_t outputs = input.mechanism.outputs();
  const Mechanism noise = trials.mechanism(outputs, trials.size());
  for (const Mechanism& next : {noise, trials.function(outputs, trials.size())}) {
    expect_at_most(metric.evaluate(input.source, composed(input.mechanism, next)),
                   metric.evaluate(input.source, input.mechanism),
                   fmt::format("{}, followed by {}", input.where(), shown(next)));
  }
}

void leakage_gradient_matches(const PrivacyMetric& metric, Trials& trials) {
  const LeakageCase input(trials);
  const auto gradient = metric.gradient(input.source, input.mechanism);
  if (!gradient) skip("no gradient is declared");
  if (gradient->rows() != input.source.size() || gradient->columns() != input.mechanism.outputs()) {
    throw std::runtime_error("the gradient has another shape than W: " + input.where());
  }
  for (std::size_t i = 0; i < gradient->rows(); i += 1 + gradient->rows() / 8) {
    for (std::size_t j = 1; j < gradient->columns(); ++j) {
      const auto moved = [&](double step) {
        Matrix matrix = input.mechanism.matrix();
        matrix(i, j) += step;
        matrix(i, 0) -= step;
        return metric.evaluate(input.source, Mechanism(std::move(matrix)));
      };
      expect_slope(
          (*gradient)(i, j) - (*gradient)(i, 0), moved,
          fmt::format("moving row {} from output 1 to {} at {}", i + 1, j + 1, input.where()));
    }
  }
}

void expect_lawful_term(const PrivacyColumnForm& form, const LeakageCase& input) {
  const auto column = input.mechanism.column(0);
  const auto other = input.mechanism.column(1);
  const auto mixed = [&](double own, double others) {
    std::vector<double> mix(column.size());
    for (std::size_t i = 0; i < mix.size(); ++i) mix[i] = own * column[i] + others * other[i];
    return form.term(input.source, mix);
  };
  const bool sums = form.kind() == Kind::sum;
  const double term = mixed(1, 0);
  const std::string where = " at " + input.where();
  expect_equal(mixed(0.25, 0), sums ? term / 4 : term, "the term of a quarter of column 1" + where);
  expect_at_most(mixed(1, 1), sums ? term + mixed(0, 1) : std::max(term, mixed(0, 1)),
                 "the term of columns 1 and 2 merged, by convexity," + where);
  expect_equal(form.term(input.source, std::vector(column.size(), column[0])),
               sums ? column[0] * form.allowance(0) : 0,
               "the term of a constant column, at which the leakage must be zero");
  if (sums) {
    // A constant column makes up the rest of the output's chance, so that `value` has a total.
    const double total = term + (1 - input.source.mean(column)) * form.allowance(0);
    if (total >= form.allowance(0))
      expect_equal(form.allowance(form.value(total)), total, "allowance(value(term))", 1e-7);
  }
  if (closed_forms::capabilities_of(&form).has_closed_form) {
    if (closed_forms::kind(form) != form.kind())
      throw std::runtime_error("the declared shape is of the other kind");
    expect_equal(term, closed_forms::term(form, input.source, column),
                 "the term of column 1, by the declared shape," + where);
  }
  std::vector<double> gradient(column.size());
  form.term_gradient(input.source, column, gradient);
  double along_other = 0;
  for (std::size_t i = 0; i < gradient.size(); ++i) along_other += gradient[i] * other[i];
  expect_slope(
      along_other, [&](double step) { return mixed(1, step); },
      "term_gradient of column 1, along column 2," + where);
}

void privacy_form_matches(const PrivacyMetric& metric, Trials& trials) {
  const PrivacyColumnForm* form = metric.column_form();
  if (form == nullptr) skip("no column form is declared");
  const LeakageCase input(trials);
  expect_equal(form->total(input.source, input.mechanism),
               metric.evaluate(input.source, input.mechanism),
               "the column form against evaluate at " + input.where());
  expect_lawful_term(*form, input);
}

void privacy_curvature_matches(const PrivacyMetric& metric, Trials& trials) {
  const auto curvature = metric.curvature();
  if (!curvature) skip("no curvature is declared");
  LeakageCase input(trials, 4);
  input.mechanism = blended(trials.constant(input.source.size(), 4), input.mechanism, 1e-5);
  double information = 0;
  for (std::size_t j = 0; j < input.mechanism.outputs(); ++j) {
    information += closed_forms::information_term(input.source, input.mechanism.column(j));
  }
  expect_equal(metric.evaluate(input.source, input.mechanism) / information, *curvature,
               "the ratio to mutual information at " + input.where(), 0.02);
}

}  // namespace

std::vector<ConformanceCheck> privacy_checks(const PrivacyMetric& metric, std::uint64_t seed,
                                             std::vector<std::size_t> sizes) {
  if (const std::size_t rows = table_rows(metric); rows > 0) sizes = {rows};
  const std::size_t symbols = sizes.empty() ? 0 : std::ranges::max(sizes);
  const int count = symbols > 20 ? 20 : 200;  // Trials on many symbols are slow.
  const auto check = [&](const char* name, const char* property,
                         void (*trial)(const PrivacyMetric&, Trials&)) {
    return repeated(
        name, property, seed, [&metric, trial](Trials& trials) { trial(metric, trials); }, count,
        sizes);
  };
  std::vector<ConformanceCheck> checks{
      check("defined", "never negative or NaN, with zeros too", leakage_is_defined),
      check("constant-mechanism", "zero on a constant mechanism", constant_leaks_nothing),
      check("output-order", "the order of the outputs does not matter", leakage_ignores_order),
      check("data-processing", "processing the outputs never raises it", processing_leaks_no_more),
      check("gradient", "matches finite differences", leakage_gradient_matches),
      check("column-form", "matches evaluate, and its terms are convex", privacy_form_matches),
      check("curvature", "matches evaluate near a constant mechanism", privacy_curvature_matches),
      check("convexity", "a mixture of mechanisms within a budget is within it",
            budgets_are_convex),
      check("homogeneity", "its terms scale with the column as declared", terms_are_homogeneous),
      check("subgradient", "term_gradient lies below the term, or supports the cone",
            gradients_support_the_term),
      check("allowance", "is the inverse of value, which increases", allowance_inverts_value),
      check("limits", "they are met exactly where evaluate is within budget",
            limits_match_evaluate),
      check("smooth-terms", "any are convex, with true gradients and curvature",
            smooth_terms_are_lawful),
      check("members", "they hold within a budget, and the worst is broken beyond it",
            members_match_evaluate),
      check("ignores-source", "the leakage is the same under every source", source_is_ignored)};
  add_purity_checks(checks, seed, [&metric, symbols](Trials& trials) -> Call {
    return [&metric, input = LeakageCase(trials, symbols > 0 ? symbols : 32)] {
      std::vector<double> figures{metric.evaluate(input.source, input.mechanism)};
      if (const auto gradient = metric.gradient(input.source, input.mechanism)) {
        figures.insert(figures.end(), gradient->data(),
                       gradient->data() + gradient->rows() * gradient->columns());
      }
      return figures;
    };
  });
  return checks;
}

}  // namespace hypriv::conformance
