#include <fmt/format.h>

#include <stdexcept>

#include "hypriv/numerics.hpp"
#include "trials.hpp"

namespace hypriv::conformance {
namespace {

OutputPair pair_of(const Distribution& first, const Distribution& second) {
  return {first.values(), second.values(), difference(first, second)};
}

OutputPair random_pair(Trials& trials, std::size_t size) {
  const Distribution first = trials.distribution(size);
  return pair_of(first, trials.distribution(size));
}

OutputPair processed(const OutputPair& outputs, const Mechanism& next) {
  return output_pair(Distribution(outputs.first), Distribution(outputs.second), next);
}

std::string shown_pair(const OutputPair& outputs) {
  return fmt::format("first = {}, second = {}", shown(outputs.first), shown(outputs.second));
}

void utility_is_defined(const UtilityMetric& metric, Trials& trials) {
  // Each hypothesis may lack an output: the same one, another, or none.
  const std::size_t size = trials.size();
  const Distribution first = trials.distribution_without(trials.size() - 2, size);
  const OutputPair outputs = pair_of(first, trials.distribution_without(trials.size() - 2, size));
  const double utility = metric.evaluate(outputs);
  if (at_most(0, utility)) return;
  throw std::runtime_error(
      fmt::format("found {}, expected 0 or more: {}", utility, shown_pair(outputs)));
}

void constant_tells_nothing(const UtilityMetric& metric, Trials& trials) {
  const Distribution both = trials.distribution(trials.size() - 1);
  const OutputPair outputs = pair_of(both, both);
  expect_equal(metric.evaluate(outputs), 0, shown_pair(outputs));
}

void utility_ignores_order(const UtilityMetric& metric, Trials& trials) {
  const OutputPair outputs = random_pair(trials, trials.size());
  const OutputPair reordered = processed(outputs, trials.permutation(outputs.size()));
  expect_equal(metric.evaluate(reordered), metric.evaluate(outputs),
               fmt::format("{}, reordered to {}", shown_pair(outputs), shown_pair(reordered)));
}

void processing_tells_no_more(const UtilityMetric& metric, Trials& trials) {
  const OutputPair outputs = random_pair(trials, trials.size());
  const Mechanism noise = trials.mechanism(outputs.size(), trials.size());
  for (const Mechanism& next : {noise, trials.function(outputs.size(), trials.size())}) {
    expect_at_most(metric.evaluate(processed(outputs, next)), metric.evaluate(outputs),
                   fmt::format("{}, followed by {}", shown_pair(outputs), shown(next)));
  }
}

void utility_gradient_matches(const UtilityMetric& metric, Trials& trials) {
  const OutputPair outputs = random_pair(trials, trials.size());
  const auto gradient = metric.gradient(outputs);
  if (!gradient) skip("no gradient is declared");
  if (gradient->first.size() != outputs.size() || gradient->second.size() != outputs.size()) {
    throw std::runtime_error("the gradient has another length than the outputs: " +
                             shown_pair(outputs));
  }
  for (const bool first : {true, false}) {
    const std::vector<double>& slopes = first ? gradient->first : gradient->second;
    for (std::size_t j = 1; j < outputs.size(); ++j) {
      const auto moved = [&](double step) {
        OutputPair pair = outputs;
        std::vector<double>& side = first ? pair.first : pair.second;
        side[j] += step;
        side[0] -= step;
        return metric.evaluate(pair_of(Distribution(pair.first), Distribution(pair.second)));
      };
      expect_slope(slopes[j] - slopes[0], moved,
                   fmt::format("moving {} from output 1 to {} at {}", first ? "first" : "second",
                               j + 1, shown_pair(outputs)));
    }
  }
}

void expect_lawful_f(const UtilityColumnForm& form, Trials& trials) {
  const auto f = [&](double r) { return form.f(ratio_of(r, 1)); };
  const double r = std::exp(6 * trials.uniform() - 3);
  const double s = std::exp(6 * trials.uniform() - 3);
  expect_equal(f(1), 0, "f(1)");
  expect_at_most(-f(r), 0, fmt::format("-f({:.6g})", r));
  expect_at_most(f((r + s) / 2), (f(r) + f(s)) / 2,
                 fmt::format("f midway between {:.6g} and {:.6g}, by convexity", r, s));
  expect_at_most(f(r / (1 + r)), f(0), "f between 0 and 1, by convexity from f(0)");
  const double slope = form.slope(ratio_of(r, 1));
  expect_slope(
      slope, [&](double step) { return f(r + step); }, fmt::format("slope({:.6g})", r));
  // A tail that is too small makes a proven bound false.
  expect_at_most(f(1e6 * r) / (1e6 * r), form.tail(), "f(r) / r at a large r, against tail()");
}

void utility_form_matches(const UtilityMetric& metric, Trials& trials) {
  const OutputPair outputs = random_pair(trials, trials.size());
  const auto tangent = metric.tangent(outputs);
  const UtilityColumnForm* form = metric.column_form() ? metric.column_form() : tangent.get();
  if (form == nullptr) skip("no column form or tangent is declared");
  expect_equal(form->value(form->sum(outputs)), metric.evaluate(outputs),
               "the column form against evaluate at " + shown_pair(outputs), 1e-7);
  if (form == tangent.get()) {
    const OutputPair elsewhere = random_pair(trials, trials.size());
    expect_at_most(form->value(form->sum(elsewhere)), metric.evaluate(elsewhere),
                   "a tangent against evaluate at " + shown_pair(elsewhere));
  }
  expect_lawful_f(*form, trials);
}

/// A proof replaces f by its chords, between ratios as far apart as those of the sources.
void chords_lie_above_f(const UtilityMetric& metric, Trials& trials) {
  const OutputPair outputs = random_pair(trials, trials.size());
  const auto tangent = metric.tangent(outputs);
  const UtilityColumnForm* form = metric.column_form() ? metric.column_form() : tangent.get();
  if (form == nullptr) skip("no column form or tangent is declared");
  const auto f = [&](double r) { return form->f(ratio_of(r, 1)); };
  const double low = std::pow(1e6, 2 * trials.uniform() - 1);
  const double high = low * (1 + std::pow(1e3, 2 * trials.uniform() - 1));
  const double share = trials.uniform();
  const std::string where = fmt::format(" between {:.6g} and {:.6g}", low, high);
  expect_at_most(f(low + share * (high - low)), (1 - share) * f(low) + share * f(high),
                 "f against its chord" + where);
  expect_at_most(f(high), f(low) + (high - low) * form->tail(), "f against tail()" + where);
  const double sum = form->sum(outputs);
  expect_at_most(form->value(share * sum), form->value(sum),
                 fmt::format("value({:g}) against value({:g}), as it increases", share * sum, sum));
}

void utility_curvature_matches(const UtilityMetric& metric, Trials& trials) {
  const auto curvature = metric.curvature();
  if (!curvature) skip("no curvature is declared");
  const OutputPair far = random_pair(trials, 6);
  const Mechanism constant = trials.constant(6, 6);
  const OutputPair outputs = processed(far, blended(constant, trials.permutation(6), 1e-5));
  double entropy = 0;
  for (std::size_t j = 0; j < outputs.size(); ++j) {
    entropy += outputs.second[j] * entropy_term(ratio_of(outputs.first[j], outputs.second[j]));
  }
  expect_equal(metric.evaluate(outputs) / entropy, *curvature,
               "the ratio to relative entropy at " + shown_pair(outputs), 0.02);
}

}  // namespace

std::vector<ConformanceCheck> utility_checks(const UtilityMetric& metric, std::uint64_t seed) {
  const auto check = [&](const char* name, const char* property,
                         void (*trial)(const UtilityMetric&, Trials&)) {
    return repeated(name, property, seed,
                    [&metric, trial](Trials& trials) { trial(metric, trials); });
  };
  std::vector<ConformanceCheck> checks{
      check("defined", "never negative or NaN, with zeros too", utility_is_defined),
      check("constant-mechanism", "zero on a constant mechanism", constant_tells_nothing),
      check("output-order", "the order of the outputs does not matter", utility_ignores_order),
      check("data-processing", "processing the outputs never raises it", processing_tells_no_more),
      check("gradient", "matches finite differences", utility_gradient_matches),
      check("column-form", "matches evaluate, and its terms are convex", utility_form_matches),
      check("curvature", "matches evaluate near a constant mechanism", utility_curvature_matches),
      check("convexity", "f lies below its chords and its tail; value increases",
            chords_lie_above_f)};
  add_purity_checks(checks, seed, [&metric](Trials& trials) -> Call {
    return [&metric, outputs = random_pair(trials, 256)] {
      std::vector<double> figures{metric.evaluate(outputs)};
      if (const auto gradient = metric.gradient(outputs)) {
        figures.insert(figures.end(), gradient->first.begin(), gradient->first.end());
        figures.insert(figures.end(), gradient->second.begin(), gradient->second.end());
      }
      return figures;
    };
  });
  return checks;
}

}  // namespace hypriv::conformance
