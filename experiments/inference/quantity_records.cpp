// A share or a mean from records: its estimate, and the test of a claim about it.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hypriv/error.hpp"
#include "hypriv/experiments/settings.hpp"
#include "inference/pearson.hpp"
#include "inference/quantity.hpp"
#include "monitor/messages.hpp"

namespace hypriv::inference {
namespace {

using experiments::Counts;
using experiments::Interval;
using experiments::QuantityEstimate;
using experiments::Records;

/// One sample or two, and what they came through.
struct Observed {
  Observed(const Records& records, const std::optional<Records>& others,
           const experiments::Study& study, const experiments::Quantity& quantity) {
    if (study.mechanism) {
      mechanism = &study.mechanism->mechanism;
      symbols = symbols_of_rows(study);
      samples = count_samples(records, others, study.mechanism->output_names(), "output");
      for (const Counts& sample : samples) check_outputs_occur(*mechanism, sample);
    } else {
      monitor::note(
          fmt::format("without {}, the records are taken as the symbols themselves; {} can name "
                      "some that never occur",
                      monitor::setting("mechanism"), monitor::setting("sources")));
      if (quantity.mean) symbols = quantity.mean->symbols;
      if (study.sources) symbols = Setup(study).labels;
      if (quantity.mean && symbols.empty())
        symbols = formats::labels_or_numbers({}, quantity.mean->values.size());
      samples = count_samples(records, others, symbols, "symbol");
      symbols = samples[0].labels;
    }
  }

  CountTable pooled(const DistinctWeights& weights) const {
    CountTable table;
    for (const Counts& sample : samples) table.push_back(weights.pooled(sample.counts));
    return table;
  }

  const Mechanism* mechanism = nullptr;
  formats::Labels symbols;
  std::vector<Counts> samples;
};

/// `risk` is beyond each end. The limits stay from `least` to `most`, where the truth is.
Interval interval_of(const MeanOrDifference& seen, double risk, double least, double most) {
  return {seen.estimate(), seen.standard_error(), std::clamp(seen.lower_limit(risk), least, most),
          std::clamp(seen.upper_limit(risk), least, most)};
}

QuantityEstimate estimate_of(const WeighedQuantity& quantity, const Observed& observed,
                             double risk) {
  const auto [least, most] = std::ranges::minmax(quantity.scores.values);
  const std::vector<double>& values = quantity.weights.values();
  const CountTable table = observed.pooled(quantity.weights);
  std::vector<Interval> of_each;
  for (const std::vector<double>& counts : table)
    of_each.push_back(interval_of({values, {counts}}, risk, least, most));
  if (of_each.size() == 1) return {of_each[0], quantity.scores.name};
  return {interval_of({values, table}, risk, least - most, most - least), quantity.scores.name,
          std::move(of_each)};
}

void estimate_each_symbol(experiments::QuantityEstimates& result, const Observed& observed,
                          double risk) {
  const UnbiasedWeights unbiased(observed.mechanism->matrix());
  for (std::size_t g = 0; g < unbiased.groups().size(); ++g) {
    experiments::Share pool{};
    for (const std::size_t i : unbiased.groups()[g]) pool.names.push_back(observed.symbols[i]);
    if (const auto weights = unbiased.of_group(g)) {
      result.quantities.push_back(
          estimate_of({{{0, 1}, pool.name()}, DistinctWeights(*weights)}, observed, risk));
    } else {
      result.undetermined.insert(result.undetermined.end(), pool.names.begin(), pool.names.end());
    }
  }
}

Value::Object interval_json(const Interval& interval) {
  return {{"estimate", interval.estimate},
          {"standard_error", interval.standard_error},
          {"lower", interval.lower},
          {"upper", interval.upper}};
}

}  // namespace

void test_claim(experiments::Answer& answer, const Records& records,
                const experiments::Study& study, const experiments::TestOptions& options,
                const experiments::Claim& claim) {
  const Observed observed(records, options.versus, study, claim.quantity);
  const WeighedQuantity quantity = weighed(claim.quantity, observed.symbols, observed.mechanism);
  const NullHypothesis null(claim, quantity.scores, observed.samples.size());
  const CountTable table = observed.pooled(quantity.weights);
  if (null.is_fishers(quantity.weights)) {
    const PearsonTest test = test_of_homogeneity(table, {answer.level, 0});
    answer.log_p_value = test.log_p_value;
    answer.p_value_method = test.method;
  } else {
    answer.log_p_value = null.log_p_value({quantity.weights.values(), table});
    answer.p_value_method = table.size() > 1                       ? "melded bounds"
                            : quantity.weights.values().size() > 2 ? "Gaffke's bound"
                                                                   : "exact";
  }
  const double risk = null.is_two_sided() ? answer.level / 2 : answer.level;
  answer.kind = experiments::TestKind::threshold;
  answer.p_value = std::exp(answer.log_p_value);
  answer.quantity = estimate_of(quantity, observed, risk);
  answer.confidence = 1 - 2 * risk;
  answer.statistic = answer.quantity->estimate;
  answer.null = null.text();
  answer.alternative = null.opposite();
  answer.seen = observed.samples[0];
  if (options.versus) answer.other = observed.samples[1];
}

Value::Object quantity_json(const QuantityEstimate& quantity) {
  Value::Object json = interval_json(quantity);
  json.insert(json.begin(), {"name", quantity.name});
  if (quantity.samples.empty()) return json;
  json.emplace_back("of_first", interval_json(quantity.samples[0]));
  json.emplace_back("of_other", interval_json(quantity.samples[1]));
  return json;
}

}  // namespace hypriv::inference

namespace hypriv::experiments {

QuantityEstimates estimate_quantity(const Records& records, const Study& study,
                                    const Quantity& quantity, double confidence,
                                    const std::optional<Records>& versus) {
  check_setting("estimate", "confidence", confidence);
  if (!study.mechanism) throw InputError(monitor::setting("mechanism") + " is missing");
  const inference::Observed observed(records, versus, study, quantity);
  QuantityEstimates result{.seen = observed.samples[0],
                           .other = versus ? std::optional(observed.samples[1]) : std::nullopt,
                           .confidence = confidence,
                           .of_each_symbol = quantity.empty()};
  const double risk = (1 - confidence) / 2;
  if (quantity.empty()) {
    inference::estimate_each_symbol(result, observed, risk);
  } else {
    result.quantities.push_back(inference::estimate_of(
        inference::weighed(quantity, observed.symbols, observed.mechanism), observed, risk));
  }
  return result;
}

Value to_value(const QuantityEstimates& estimates) {
  Value json = inference::counts_json(estimates.seen);
  if (estimates.other) json["other"] = inference::counts_json(*estimates.other);
  json["confidence"] = estimates.confidence;
  if (!estimates.of_each_symbol) {
    for (auto& [key, member] : inference::quantity_json(estimates.quantities.at(0)))
      json[key] = std::move(member);
    return json;
  }
  Value::List entries;
  for (const QuantityEstimate& quantity : estimates.quantities)
    entries.emplace_back(inference::quantity_json(quantity));
  json["symbols"] = std::move(entries);
  json["undetermined_symbols"] =
      Value::List(estimates.undetermined.begin(), estimates.undetermined.end());
  return json;
}

}  // namespace hypriv::experiments
