// A proof replaces a utility by value(sum of b f(a / b)), and f by its chords.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hypriv/capabilities.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/random.hpp"
#include "src/premises/convexity.hpp"
#include "src/premises/premises.hpp"

namespace hypriv::premises {
namespace {

/// The ratios at which a utility's one form is tried, and each of a family's many.
constexpr int kRatiosOfForm = 1024;
constexpr int kRatiosOfMember = 64;
/// Beside those, f is tried this closely around 1 and around the ratios of the mechanism's outputs.
constexpr double kClosestStep = 1e-5;
constexpr std::size_t kMostTriedOutputs = 16;
/// The checker of prices takes chords up to 2.25 times beyond the greatest ratio of a symbol.
constexpr double kMarginOfRatios = 2.5;
/// A one-sided symbol allows any ratio. This far beyond the others, few formulas overflow yet.
constexpr double kOneSidedMargin = 1e4;
constexpr std::size_t kMostTriedPairs = 8;
constexpr int kGarblingsOfPair = 12;
/// The error of a formula that is written without care, as a share of the terms that cancel in it.
constexpr double kCarelessRounding = 1e-12;
/// `evaluate` may find the member of a family by a search of its own.
constexpr double kFormSlack = 1e-8;

struct RatioSpan {
  double low = 1;
  double high = 1;
  std::vector<double> of_outputs{1};
};

std::vector<Pair> tried_pairs(const Comparisons& comparisons) {
  const std::vector<Comparison>& all = comparisons.all;
  std::vector<Pair> pairs;
  for (std::size_t n = 0; n < all.size(); n += 1 + all.size() / (kMostTriedPairs + 1))
    pairs.push_back(all[n].pair);
  return pairs;
}

/// The likelihood ratios that an output can have.
RatioSpan ratio_span(const Comparisons& comparisons, const Mechanism& near) {
  const std::vector<Distribution>& laws = comparisons.laws;
  RatioSpan span;
  bool to_zero = false;
  bool to_infinity = false;
  for (const Comparison& comparison : comparisons.all) {
    const auto [a, b] = comparison.pair;
    count_work(static_cast<double>(laws[a].size()));
    for (std::size_t i = 0; i < laws[a].size(); ++i) {
      const double ratio = laws[a][i] / laws[b][i];
      to_zero = to_zero || ratio == 0;
      to_infinity = to_infinity || std::isinf(ratio);
      if (!std::isnormal(ratio)) continue;
      span.low = std::min(span.low, ratio);
      span.high = std::max(span.high, ratio);
    }
  }
  span.low = std::max(span.low / (to_zero ? kOneSidedMargin : kMarginOfRatios), 1e-150);
  span.high = std::min(span.high * (to_infinity ? kOneSidedMargin : kMarginOfRatios), 1e150);
  for (const auto [a, b] : tried_pairs(comparisons)) {
    const OutputPair outputs = output_pair(laws[a], laws[b], near);
    for (std::size_t j = 0; j < outputs.size() && span.of_outputs.size() <= kMostTriedOutputs;
         ++j) {
      const double ratio = outputs.first[j] / outputs.second[j];
      if (std::isnormal(ratio)) span.of_outputs.push_back(ratio);
    }
  }
  return span;
}

std::vector<double> tried_ratios(const RatioSpan& span, int count) {
  std::vector<double> ratios = geometric_points(span.low, span.high, count);
  ratios.push_back(0);
  for (const double centre : span.of_outputs) {
    ratios.push_back(centre);
    for (const double step : geometric_points(kClosestStep, 0.5, std::max(count / 32, 2))) {
      ratios.insert(ratios.end(), {centre * (1 - step), centre * (1 + step)});
    }
  }
  std::ranges::sort(ratios);
  return ratios;
}

void expect_convex_f(const UtilityColumnForm& form, const std::vector<double>& ratios,
                     const std::string& name) {
  const auto f = [&](double ratio) { return form.f(ratio_of(ratio, 1)); };
  const double unit = std::abs(f(0.5)) + std::abs(f(2));
  std::vector<Sample> samples;
  for (const double ratio : ratios) {
    count_work(kOperationsOfLogarithm);
    const double value = f(ratio);
    samples.push_back({ratio, value, kCarelessRounding * (std::abs(value) + unit * (1 + ratio))});
  }
  if (const auto fault = above_a_chord(samples)) {
    throw Rejection(
        fmt::format("the f of {} is not convex: it lies above a chord at {:.6g}", name, fault->at));
  }
  // No chord of a convex f is steeper than its tail. The last ones are the steepest.
  const double tail = form.tail();
  const Sample& last = samples.back();
  for (const Sample& start : samples) {
    if (!std::isfinite(last.value) || start.at == last.at) break;
    if (last.value - last.rounding <= start.value + start.rounding + tail * (last.at - start.at))
      continue;
    throw Rejection(fmt::format("the tail of {} is false: f rises faster than {:.6g} after {:.6g}",
                                name, tail, start.at));
  }
}

void expect_rising_value(const UtilityColumnForm& form, double greatest_sum, int count,
                         const std::string& name) {
  if (!std::isnormal(greatest_sum) || greatest_sum < 0) return;
  double highest = -kInfinity;
  for (const double sum : geometric_points(greatest_sum * 1e-9, greatest_sum, count)) {
    const double value = form.value(sum);
    if (value < highest - kCarelessRounding * (1 + std::abs(highest)))
      throw Rejection(fmt::format("the value of {} does not increase, at {:.6g}", name, sum));
    highest = std::fmax(highest, value);
  }
}

/// The outputs of one comparison: under no mechanism, and under some.
struct PairTrials {
  OutputPair raw;
  std::vector<OutputPair> garbled;
};

std::vector<PairTrials> tried_outputs(const Comparisons& comparisons, const Mechanism& near) {
  std::vector<PairTrials> trials;
  Random random(1);
  for (const auto [a, b] : tried_pairs(comparisons)) {
    const Distribution& p = comparisons.laws[a];
    const Distribution& q = comparisons.laws[b];
    PairTrials& pair = trials.emplace_back(
        PairTrials{{p.values(), q.values(), difference(p, q)}, {output_pair(p, q, near)}});
    // Two outputs, one of which favours the symbols beyond a random ratio, more or less strongly.
    for (const double noise : geometric_points(1e-3, 10, kGarblingsOfPair)) {
      const std::size_t pivot = random() % p.size();
      const double rate = std::pow(1e-2, random.uniform());
      const bool above = random() % 2 == 0;
      Matrix split(p.size(), 2);
      for (std::size_t i = 0; i < p.size(); ++i) {
        const bool favoured = (p[i] * q[pivot] > p[pivot] * q[i]) == above;
        split(i, 0) = rate * ((favoured ? 1 : 0) + noise * random.uniform()) / (1 + noise);
        split(i, 1) = 1 - split(i, 0);
      }
      pair.garbled.push_back(output_pair(p, q, Mechanism(std::move(split))));
    }
  }
  return trials;
}

void expect_no_more_than(double utility, double stand_in, const std::string& name,
                         const char* what) {
  if (!(utility > stand_in + kFormSlack * std::abs(stand_in) + kCarelessRounding)) return;
  throw Rejection(fmt::format("evaluate of {} gives {:.10g}, where {} gives {:.10g}", name, utility,
                              what, stand_in));
}

}  // namespace

void test_utility(const Problem& problem, const Mechanism& near) {
  const UtilityMetric& utility = *problem.utility;
  const std::string& name = utility.spec();
  const UtilityColumnForm* form = utility.column_form();
  const Comparisons comparisons(problem);
  const std::vector<double> ratios = tried_ratios(
      ratio_span(comparisons, near), form != nullptr ? kRatiosOfForm : kRatiosOfMember);
  if (form != nullptr) expect_convex_f(*form, ratios, name);
  for (const auto& [raw, garbled] : tried_outputs(comparisons, near)) {
    const double of_raw = utility.evaluate(raw);
    if (form != nullptr) expect_rising_value(*form, form->sum(raw), kRatiosOfForm / 4, name);
    for (const OutputPair& outputs : garbled) {
      const double found = utility.evaluate(outputs);
      expect_no_more_than(found, of_raw, name, "the raw data");
      if (form != nullptr) {
        expect_no_more_than(found, form->value(form->sum(outputs)), name, "its column form");
      } else if (const auto member = utility.tangent(outputs)) {
        expect_convex_f(*member, ratios, "a tangent of " + name);
      }
    }
  }
}

void test_cover(const Problem& problem, const Mechanism& near, std::span<const double> ends) {
  const CoveredFamily& family = *capabilities(*problem.utility).family;
  const std::string& name = problem.utility->spec();
  const Comparisons comparisons(problem);
  const std::vector<double> ratios = tried_ratios(ratio_span(comparisons, near), kRatiosOfMember);
  std::vector<OutputPair> outputs;
  for (PairTrials& pair : tried_outputs(comparisons, near))
    std::ranges::move(pair.garbled, std::back_inserter(outputs));
  std::vector<double> covered(outputs.size());
  for (std::size_t n = 1; n < ends.size(); ++n) {
    for (const auto& form : family.cover(ends[n - 1], ends[n])) {
      expect_convex_f(*form, ratios, "a cover of " + name);
      double greatest_sum = 0;
      for (std::size_t t = 0; t < outputs.size(); ++t) {
        const double sum = form->sum(outputs[t]);
        greatest_sum = std::fmax(greatest_sum, sum);
        covered[t] = std::fmax(covered[t], form->value(sum));
      }
      expect_rising_value(*form, greatest_sum, kRatiosOfMember / 4, "a cover of " + name);
    }
  }
  for (std::size_t t = 0; t < outputs.size(); ++t)
    expect_no_more_than(problem.utility->evaluate(outputs[t]), covered[t], name, "its cover");
}

}  // namespace hypriv::premises
