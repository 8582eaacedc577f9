// Boxes of likelihood ratios, and the chords over them.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "hypriv/boxes.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/numerics.hpp"
#include "multiplier_check.hpp"

namespace hypriv {
namespace {

/// A chord may lie under f by this share, and this amount, before f counts as not convex: a
/// plugin's formula may lose that much to cancellation.
constexpr double kChordSlackShare = 1e-9;
constexpr double kChordSlack = 1e-15;
/// The largest weight lies between these, so that no sum overflows, and none that counts
/// underflows.
constexpr double kLeastLargestWeight = 1e-100;
constexpr double kGreatestWeight = 1e100;

double rounded_up(double positive) { return std::nextafter(positive, kInfinity); }

long double f_at(const UtilityColumnForm& form, double ratio) {
  return form.term(ratio, 1, ratio - 1);
}

void expect_above_f(const UtilityColumnForm& form, const BoxChord& chord, double high) {
  const double end = std::isinf(high) ? 2 * chord.node + 1 : high;
  for (const double share : {0.25, 0.5, 0.75}) {
    const double inner = chord.node + share * (end - chord.node);
    const long double line = chord.height + chord.slope * (inner - chord.node);
    if (!(f_at(form, inner) > line * (1 + kChordSlackShare) + kChordSlack)) continue;
    throw Rejection(fmt::format(
        "the utility's f is not convex, or its tail is false: it lies above a chord at {}", inner));
  }
}

/// Past the term's span, the line need only be no less than zero.
BoxChord chord_over(const BoxTerms::Term& term, RatioInterval interval) {
  const double low = std::max(interval.low, term.span.low);
  const double high = std::min(interval.high, term.span.high);
  if (low > high) return {interval};
  BoxChord chord{.interval = interval, .node = low, .height = f_at(*term.form, low)};
  if (std::isinf(high)) {
    chord.slope = term.form->tail();
  } else if (high > low) {
    chord.slope = (f_at(*term.form, high) - chord.height) / (static_cast<long double>(high) - low);
  }
  if (!std::isfinite(chord.height) || !std::isfinite(chord.slope))
    throw Rejection("the certificate's boxes do not bound the likelihood ratios");
  expect_above_f(*term.form, chord, high);
  if (interval.high > high || interval.low < low) chord.height = std::max(chord.height, 0.0L);
  if (interval.high > high) chord.slope = std::max(chord.slope, 0.0L);
  if (interval.low < low) chord.height = std::max(chord.height, chord.slope * low);
  return chord;
}

}  // namespace

RatioBox::RatioBox(const std::vector<Distribution>& laws)
    : laws_(laws.size()), most_(laws_ * laws_, 1.0) {
  for (std::size_t a = 0; a < laws_; ++a) {
    for (std::size_t b = 0; b < laws_; ++b) {
      double& most = most_[a * laws_ + b];
      for (std::size_t i = 0; i < laws[a].size(); ++i) {
        if (laws[a][i] > 0) most = std::max(most, laws[a][i] / laws[b][i]);
      }
      if (a != b) most = rounded_up(most);
    }
  }
}

RatioInterval RatioBox::interval(Pair pair) const {
  return {std::nextafter(1 / most({pair.second, pair.first}), 0.0), most(pair)};
}

/// z_c <= u z_a, z_a <= most z_b and z_b <= v z_d give z_c <= u most v z_d.
void RatioBox::limit(Pair pair, double most) {
  const auto [a, b] = pair;
  for (std::size_t c = 0; c < laws_; ++c) {
    const double over_b = c == a ? most : rounded_up(most_[c * laws_ + a] * most);
    if (c == b || !(over_b < most_[c * laws_ + b])) continue;
    for (std::size_t d = 0; d < laws_; ++d) {
      const double over_d = d == b ? over_b : rounded_up(over_b * most_[b * laws_ + d]);
      if (d != c) most_[c * laws_ + d] = std::min(most_[c * laws_ + d], over_d);
    }
  }
}

RatioBox RatioBox::split(Pair pair, double ratio) {
  RatioBox upper = *this;
  upper.limit({pair.second, pair.first}, rounded_up(1 / ratio));
  limit(pair, ratio);
  return upper;
}

BoxTerms::BoxTerms(const Problem& problem, const Comparisons& comparisons,
                   std::span<const UtilityColumnForm* const> forms, const Value& certificate)
    : first_box_(comparisons.laws) {
  const std::vector<double>& weights = certificate.at("weights").numbers();
  const auto valid = [](double weight) { return weight >= 0 && weight <= kGreatestWeight; };
  if (weights.size() != comparisons.objectives || !std::ranges::all_of(weights, valid) ||
      !(std::ranges::max(weights) >= kLeastLargestWeight)) {
    throw Rejection(fmt::format(
        "the certificate should have a weight for each objective, and the largest from {} to {}",
        kLeastLargestWeight, kGreatestWeight));
  }
  for (const double weight : weights) total_weight_ += weight;

  std::vector<RatioInterval> spans(comparisons.all.size(), {0, kInfinity});
  const Value* ranges = certificate.find("ranges");
  for (const Value& range : ranges != nullptr ? ranges->list() : Value::List()) {
    const std::size_t n =
        checker::read_index(range.at("comparison").number(), spans.size(), "comparison");
    const auto [a, b] = comparisons.all[n].pair;
    const Value* walls = range.find("walls");
    for (const Value& wall : walls != nullptr ? walls->list() : Value::List()) {
      for (const Pair pair : {Pair{a, b}, Pair{b, a}}) {
        const double most = certified_ratio(problem, comparisons.laws[pair.first],
                                            comparisons.laws[pair.second], wall);
        // A constant column has a ratio of 1, so no true limit is lower.
        first_box_.limit(pair, rounded_up(std::max(most, 1.0)));
      }
    }
    if (const Value* low = range.find("low")) spans[n].low = low->number();
    if (const Value* high = range.find("high")) spans[n].high = high->number();
  }

  for (std::size_t n = 0; n < spans.size(); ++n) {
    const auto& [pair, share, objective] = comparisons.all[n];
    if (weights[objective] == 0) continue;
    // A product that underflows is rounded up. That is safe, since no divergence is negative.
    const double weight = std::max(share * weights[objective], std::numeric_limits<double>::min());
    if (forms[n] == nullptr) throw Rejection("the certificate weighs a pair that has no form");
    const auto [low, high] = spans[n];
    // A metric's word on Renyi divergences is for the sources, and not for their mixture.
    const bool is_whole = low == 0 && std::isinf(high);
    if (!(low >= 0 && low < 1 && high > 1) || (!is_whole && is_average(problem.contrast)))
      throw Rejection("the certificate has a range that is not valid");
    if (low > 0) beyond_ += weight * tail_worth(problem, *forms[n], 1 / low, true);
    if (std::isfinite(high)) beyond_ += weight * tail_worth(problem, *forms[n], high, false);
    terms_.push_back({pair, weight, forms[n], spans[n]});
  }
  if (!std::isfinite(beyond_))
    throw Rejection("the certificate's ranges do not span the likelihood ratios");
}

void BoxTerms::fit_chords(const RatioBox& box, std::vector<BoxChord>& chords) const {
  chords.resize(terms_.size());
  for (std::size_t n = 0; n < terms_.size(); ++n) {
    const RatioInterval interval = box.interval(terms_[n].pair);
    if (interval != chords[n].interval) chords[n] = chord_over(terms_[n], interval);
  }
}

bool has_linear_value(const UtilityColumnForm& form) {
  constexpr double kRoundings = 0x1p-50;
  const double factor = form.value(1);
  return factor > 0 &&
         std::ranges::all_of(
             std::initializer_list<double>{0, 1e-9, 1e-4, 0.01, 0.3, 7, 1e3, 1e9}, [&](double sum) {
               return std::abs(form.value(sum) - factor * sum) <= kRoundings * factor * sum;
             });
}

}  // namespace hypriv
