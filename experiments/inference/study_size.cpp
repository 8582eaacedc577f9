#include "hypriv/experiments/study_size.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "hypriv/error.hpp"
#include "hypriv/numerics.hpp"
#include "inference/evidence.hpp"
#include "inference/pilot.hpp"
#include "inference/pilot_allowance.hpp"
#include "inference/power_curve.hpp"
#include "inference/sample_size.hpp"
#include "monitor/messages.hpp"
#include "text/strings.hpp"

namespace hypriv::inference {
namespace {

using experiments::PlannedStudy;
using experiments::PowerAtSize;
using experiments::PowerMethod;
using experiments::PowerOptions;
using experiments::Sizes;
using experiments::Sizing;
using experiments::StudySize;

/// Up to so many cases each get the time of a single one: the pairs of four sources.
constexpr double kCasesAtFullTime = 6;
/// A range is too wide to plan by where its ends differ by this factor.
constexpr double kWideRange = 10;
/// A mean contradicts a bound only by more than this share of the scores, which is their rounding.
constexpr double kRoundingOfMean = 1e-14;

class StudySizer {
 public:
  StudySizer(const experiments::Study& study, PlannedStudy planned, const PowerOptions& options)
      : setup_(study), planned_(std::move(planned)), options_(options) {
    // As in `test`, scores without names are in the order of the mechanism's rows.
    std::optional<experiments::Scores>& mean = planned_.claim.quantity.mean;
    if (mean && mean->symbols.empty() && study.mechanism && !setup_.problem.symbols.empty())
      mean->symbols = study.mechanism->symbols;
    result_.goal = options.goal;
    result_.arms = planned_.versus ? 2 : 1;
  }

  StudySize run() && {
    check_balls();
    planned_.claim.empty() ? size_pearson() : size_claim();
    for (const experiments::SizedCase& sized : result_.cases) {
      take_most(result_.hardest, sized.with_mechanism.value_or(sized.without_mechanism));
      take_most(result_.hardest_without_mechanism, sized.without_mechanism);
    }
    warn_of_weak_pilot();
    return std::move(result_);
  }

 private:
  bool has_pilot() const { return !setup_.pilot_sizes.empty(); }
  PilotPair pilot_of(std::size_t a, std::size_t b) const {
    return {source(a), source(b), setup_.pilot_sizes[a], setup_.pilot_sizes[b]};
  }
  const Distribution& source(std::size_t k) const { return setup_.problem.sources[k]; }
  std::string name(std::size_t k) const { return setup_.problem.hypothesis(k); }

  void check_balls() const {
    if (!setup_.is_uncertain()) return;
    if (planned_.goodness_of_fit) {
      throw InputError(fmt::format(
          "the test of fit to a solution's ball cannot be sized; give {} to take them as exact",
          monitor::advice("sources")));
    }
    monitor::note("this test needs no balls, so the size is for their centres");
  }

  /// Of two arms whose order does not count, each pair once.
  std::vector<Pair> pairs(bool ordered) const {
    std::vector<Pair> kept;
    for (const Pair pair : setup_.pairs(options_.null, options_.alternative)) {
      if (ordered || std::ranges::count(kept, Pair{pair.second, pair.first}) == 0)
        kept.push_back(pair);
    }
    return kept;
  }

  /// `size` is called with the mechanism, if any, and with null.
  template <class Size>
  void add_case(std::string null, std::string alternative, Size size) {
    result_.cases.push_back(
        {std::move(null), std::move(alternative),
         setup_.mechanism ? std::optional<Sizing>(size(setup_.channel())) : std::nullopt,
         size(nullptr)});
  }

  Sizing at_sources(const PlannedTest& test, const Mechanism* mechanism, std::size_t cases) const {
    const PowerCurve curve(test, options_,
                           std::min(kCasesAtFullTime / static_cast<double>(cases), 1.0));
    Sizing sizing{.at_needed = curve.at_needed()};
    sizing.needed = sizing.at_sources = sizing.at_needed ? sizing.at_needed->samples : kInfinity;
    for (const double samples : options_.samples) sizing.at_samples.push_back(curve.at(samples));
    const auto is_rough = [](const PowerAtSize& at) { return at.method == PowerMethod::rough; };
    if ((sizing.at_needed && is_rough(*sizing.at_needed)) ||
        std::ranges::any_of(sizing.at_samples, is_rough)) {
      const bool counts = mechanism != nullptr || !setup_.mechanism;
      (counts ? monitor::warn : monitor::note)(fmt::format(
          "the figures {} can be far off: some output is too rare for the chi-squared law, and no "
          "simulation was possible; pool the rare ones, size one pair at a time, or give {}",
          mechanism != nullptr ? "with the mechanism" : "without privacy",
          monitor::advice("simulate", "2000")));
    }
    return sizing;
  }

  void size_pearson() {
    result_.study = planned_.versus
                        ? "two arms of equal size, tested against each other"
                        : "one sample, tested for its fit to a null hypothesis that is known";
    const std::vector<Pair> all = pairs(planned_.goodness_of_fit);
    for (const Pair pair : all) {
      add_case(name(pair.first), name(pair.second), [&](const Mechanism* mechanism) {
        const OutputPair outputs =
            observed_pair(source(pair.first), source(pair.second), mechanism);
        const PlannedTest test = planned_.versus ? planned_two_arms(outputs, options_.goal.level)
                                                 : planned_fit(outputs, options_.goal.level);
        Sizing sizing = at_sources(test, mechanism, all.size());
        if (has_pilot() && sizing.at_needed) {
          const PilotPair pilot = pilot_of(pair.first, pair.second);
          allow_for_pilot(
              sizing, test,
              plausible_effects(pilot, effect_on_outputs(pilot, mechanism), options_.seed),
              options_.goal.power);
        }
        return sizing;
      });
    }
    if (!planned_.goodness_of_fit) return;
    const experiments::SizedCase& first = result_.cases.front();
    warn_of_small_pilot(setup_, all.front().first, {},
                        first.with_mechanism.value_or(first.without_mechanism).needed);
  }

  /// The source of each arm, for every case.
  std::vector<std::vector<std::size_t>> arms_of_claim(const NullHypothesis& null) const {
    std::vector<std::vector<std::size_t>> cases;
    if (planned_.versus) {
      for (const auto [a, b] : pairs(!null.is_two_sided())) cases.push_back({a, b});
    } else if (!options_.alternative.empty()) {
      cases.push_back({setup_.hypothesis(options_.alternative, "alternative")});
    } else {
      for (std::size_t k = 0; k < setup_.problem.sources.size(); ++k) cases.push_back({k});
    }
    return cases;
  }

  void size_claim() {
    const experiments::Quantity& quantity = planned_.claim.quantity;
    const WeighedQuantity raw = weighed(quantity, setup_.symbols, nullptr);
    const WeighedQuantity seen = weighed(quantity, setup_.symbols, setup_.channel());
    const std::vector<double>& scores = raw.scores.values;
    const NullHypothesis null(planned_.claim, raw.scores, result_.arms);
    result_.study =
        fmt::format("{}, tested for whether {}",
                    planned_.versus ? "two arms of equal size" : "one sample", null.text());
    const auto [least, most] = std::ranges::minmax(scores);
    const auto cases = arms_of_claim(null);
    formats::Labels unsuitable;
    for (const std::vector<std::size_t>& arms : cases) {
      const double value =
          source(arms[0]).mean(scores) - (planned_.versus ? source(arms[1]).mean(scores) : 0);
      const std::string truth = fmt::format("{}{} ({:.6g})", name(arms[0]),
                                            planned_.versus ? " less " + name(arms[1]) : "", value);
      const double excess = null.excess(value);
      if (excess <= kRoundingOfMean * std::max(most, -least)) {
        unsuitable.push_back(truth);
        continue;
      }
      add_case(null.text(), truth, [&](const Mechanism* mechanism) {
        CountTable laws;
        for (const std::size_t k : arms)
          laws.push_back(mechanism != nullptr ? setup_.chances(k) : source(k).values());
        const DistinctWeights& weights = (mechanism != nullptr ? seen : raw).weights;
        const PlannedTest test = planned_claim(null, weights, laws, excess, options_.goal.level);
        Sizing sizing = at_sources(test, mechanism, cases.size());
        if (!has_pilot() || !sizing.at_needed) return sizing;
        if (planned_.versus) {
          allow_for_pilot(sizing, test,
                          plausible_effects(pilot_of(arms[0], arms[1]),
                                            effect_on_claim(null, scores), options_.seed),
                          options_.goal.power);
        } else {
          sizing.range = range_of_threshold(sizing.needed, null, raw, source(arms[0]),
                                            setup_.pilot_sizes[arms[0]]);
        }
        return sizing;
      });
    }
    if (unsuitable.empty()) return;
    const std::string finding =
        fmt::format("the null hypothesis holds for {}", formats::listed(unsuitable));
    if (!result_.cases.empty()) return monitor::note(finding + ", so no size is given there");
    throw InputError(finding + "; expected a source that contradicts it, to plan for");
  }

  static void take_most(Sizes& most, const Sizes& sizes) {
    most.needed = std::max(most.needed, sizes.needed);
    most.at_sources = std::max(most.at_sources, sizes.at_sources);
    if (!sizes.range) return;
    const auto [low, high] = most.range.value_or(*sizes.range);
    most.range = {std::max(low, sizes.range->first), std::max(high, sizes.range->second)};
  }

  void warn_of_weak_pilot() const {
    const auto& range = result_.hardest.range;
    if (!range || range->second < kWideRange * range->first) return;
    monitor::warn(
        "the pilot hardly shows the effect, so the size is uncertain by a factor of ten or more; "
        "take a larger pilot, or state the least effect that matters as probabilities");
  }

  const Setup setup_;
  PlannedStudy planned_;
  const PowerOptions& options_;
  StudySize result_;
};

void check_planned(const PlannedStudy& planned, const PowerOptions& options) {
  check_power_options(options);
  check_claim(planned.claim);
  const char* quantity = planned.claim.quantity.mean ? "mean" : "share";
  monitor::refuse_both(planned.goodness_of_fit && planned.versus, "goodness-of-fit", "versus");
  monitor::refuse_both(planned.goodness_of_fit && !planned.claim.empty(), "goodness-of-fit",
                       quantity);
  monitor::refuse_both(!planned.claim.empty() && !planned.versus && !options.null.empty(), quantity,
                       "null");
  if (planned.empty()) throw InputError("no test is planned; `power` sizes that of known sources");
}

Value power_json(const PowerAtSize& at) {
  return Value::Object{{"samples", at.samples},
                       {"power", at.power},
                       {"type_two_error", 1 - at.power},
                       {"method", std::string(to_string(at.method))},
                       {"standard_error", at.standard_error}};
}

Value sizes_json(const Sizes& sizes) {
  return Value::Object{
      {"samples_needed", sizes.needed},
      {"samples_at_sources", sizes.at_sources},
      {"samples_range",
       sizes.range ? Value(Value::Numbers{sizes.range->first, sizes.range->second}) : Value()}};
}

Value sizing_json(const Sizing& sizing) {
  Value json = sizes_json(sizing);
  json["at_samples_needed"] = sizing.at_needed ? power_json(*sizing.at_needed) : Value();
  Value::List powers(sizing.at_samples.size());
  std::ranges::transform(sizing.at_samples, powers.begin(), power_json);
  json["at_samples"] = std::move(powers);
  return json;
}

}  // namespace
}  // namespace hypriv::inference

namespace hypriv::experiments {

std::string_view to_string(PowerMethod method) {
  constexpr std::array kNames{"exact", "simulation", "approximate", "rough",
                              "expected from the pilot"};
  return kNames.at(static_cast<std::size_t>(method));
}

StudySize size_study(const Study& study, const PlannedStudy& planned, const PowerOptions& options) {
  inference::check_planned(planned, options);
  return monitor::stoppable([&] { return inference::StudySizer(study, planned, options).run(); });
}

Value to_value(const StudySize& size) {
  Value json = Value::Object{{"study", size.study},
                             {"arms", size.arms},
                             {"level", size.goal.level},
                             {"power", size.goal.power}};
  const Value hardest = inference::sizes_json(size.hardest);
  for (const auto& [key, member] : hardest.object()) json[key] = member;
  json["samples_needed_without_mechanism"] = size.hardest_without_mechanism.needed;
  Value::List cases;
  for (const SizedCase& sized : size.cases) {
    cases.emplace_back(Value::Object{
        {"null", sized.null},
        {"alternative", sized.alternative},
        {"with_mechanism",
         sized.with_mechanism ? inference::sizing_json(*sized.with_mechanism) : Value()},
        {"without_mechanism", inference::sizing_json(sized.without_mechanism)}});
  }
  json["pairs"] = std::move(cases);
  return json;
}

}  // namespace hypriv::experiments
