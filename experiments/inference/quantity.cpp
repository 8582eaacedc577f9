#include "inference/quantity.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/join.hpp>
#include <cmath>

#include "hypriv/error.hpp"
#include "monitor/messages.hpp"
#include "text/strings.hpp"

namespace hypriv::inference {
namespace {

using monitor::advice;

/// What can be had in place of a quantity that the mechanism does not determine.
std::string advice_on_pooling(const UnbiasedWeights& unbiased, const formats::Labels& symbols,
                              bool of_mean) {
  constexpr std::size_t kMostPoolsShown = 12;
  formats::Labels pools;
  for (std::size_t g = 0; g < unbiased.groups().size() && pools.size() <= kMostPoolsShown; ++g) {
    if (!unbiased.of_group(g)) continue;
    formats::Labels members;
    for (const std::size_t i : unbiased.groups()[g]) members.push_back(symbols[i]);
    pools.push_back("(" + formats::listed(members) + ")");
  }
  if (pools.size() > kMostPoolsShown) pools.back() = "and more";
  const std::string known =
      pools.size() < 2
          ? ""
          : fmt::format(
                " It does determine the share of each of these pools of symbols: {}; so {}.",
                boost::algorithm::join(pools, ", "),
                of_mean ? "give the symbols of a pool one score" : "ask for whole pools");
  return fmt::format(
      "{} For new answers, pool the symbols before they are randomised: baseline with the same {} "
      "gives a mechanism that does so, and without it one that determines every share and mean",
      known, monitor::setting(of_mean ? "mean" : "share"));
}

}  // namespace

WeighedQuantity weighed(const experiments::Quantity& quantity, const formats::Labels& symbols,
                        const Mechanism* mechanism) {
  const formats::NamedScores scores = formats::scores_of(quantity, symbols);
  if (mechanism == nullptr) return {scores, DistinctWeights(scores.values)};
  const UnbiasedWeights unbiased(mechanism->matrix());
  if (const auto weights = unbiased.of_scores(scores.values))
    return {scores, DistinctWeights(*weights)};
  throw InputError(
      fmt::format("{} is not determined by this mechanism, however many the records.{}",
                  text::printable(scores.name),
                  advice_on_pooling(unbiased, symbols, quantity.mean.has_value())));
}

void check_claim(const experiments::Claim& claim) {
  monitor::refuse_both(claim.at_most && claim.at_least, "at-most", "at-least");
  if (claim.empty() || !claim.quantity.empty()) return;
  throw InputError(fmt::format("{} needs {} or {}, to say what it bounds",
                               monitor::setting(claim.at_most ? "at-most" : "at-least"),
                               advice("share"), advice("mean")));
}

NullHypothesis::NullHypothesis(const experiments::Claim& claim, const formats::NamedScores& scores,
                               std::size_t samples)
    : bound_(claim.at_most.value_or(claim.at_least.value_or(0))),
      direction_(claim.at_most    ? 1
                 : claim.at_least ? -1
                                  : 0) {
  if (is_two_sided()) {
    if (samples == 1) {
      throw InputError(fmt::format("{} needs a null hypothesis; expected {}, {} or {}",
                                   monitor::setting(claim.quantity.mean ? "mean" : "share"),
                                   advice("at-most"), advice("at-least"), advice("versus")));
    }
    text_ = scores.name + " is the same";
    opposite_ = scores.name + " differs";
    return;
  }
  const auto [least, most] = std::ranges::minmax(scores.values);
  const double low = samples == 1 ? least : least - most;
  const double high = samples == 1 ? most : most - least;
  const std::string subject = samples == 1 ? scores.name : "the difference in " + scores.name;
  if (!(bound_ >= low && bound_ <= high)) {
    throw InputError(fmt::format("{}: found {}; expected a number from {} to {}, as {} is",
                                 monitor::setting(claim.at_most ? "at-most" : "at-least"), bound_,
                                 low, high, text::printable(subject)));
  }
  text_ = fmt::format("{} is at {} {}", subject, claim.at_most ? "most" : "least", bound_);
  opposite_ = fmt::format("{} is {} {}", subject, claim.at_most ? "above" : "below", bound_);
}

double NullHypothesis::excess(double value) const {
  return is_two_sided() ? std::abs(value) : direction_ * (value - bound_);
}

int NullHypothesis::direction_for(const MeanOrDifference& seen) const {
  if (!is_two_sided()) return direction_;
  return seen.estimate() < 0 ? -1 : 1;
}

double NullHypothesis::log_p_value(const MeanOrDifference& seen,
                                   std::optional<double> level) const {
  const double sides = is_two_sided() ? 2 : 1;
  if (level) *level /= sides;
  const double one_sided = direction_for(seen) > 0 ? seen.log_p_value(bound_, level)
                                                   : seen.negated().log_p_value(-bound_, level);
  return std::min(one_sided + std::log(sides), 0.0);
}

int NullHypothesis::rejected_side(const MeanOrDifference& seen, double level) const {
  return std::exp(log_p_value(seen, level)) <= level ? direction_for(seen) : 0;
}

}  // namespace hypriv::inference
