#include <fmt/format.h>

#include <algorithm>

#include "formats/labels.hpp"
#include "hypriv/error.hpp"
#include "hypriv/experiments/settings.hpp"
#include "inference/pearson.hpp"
#include "inference/shares.hpp"
#include "inference/study.hpp"
#include "monitor/messages.hpp"

namespace hypriv::experiments {
namespace {

inference::MeanRanges ranges_over(Balls balls, const Mechanism& mechanism) {
  return [balls = std::move(balls), &mechanism](std::span<const double> weights) {
    std::vector<double> by_symbol(mechanism.inputs());
    for (std::size_t j = 0; j < weights.size(); ++j) {
      for (std::size_t i = 0; i < by_symbol.size(); ++i)
        by_symbol[i] += mechanism(i, j) * weights[j];
    }
    std::vector<inference::MeanRange> ranges;
    for (const SourceBall& ball : balls)
      ranges.push_back({ball.least_mean(by_symbol).bound, ball.greatest_mean(by_symbol).bound});
    return ranges;
  };
}

/// Balls that come from a pilot may miss their sources, so they and the records share the risk.
Shares shares_over_balls(const inference::Setup& setup, const Matrix& rows,
                         const std::vector<std::string>& names, const Counts& seen,
                         double confidence) {
  Balls balls = setup.balls;
  if (!setup.pilot_sizes.empty() && balls.front().kind() == SourceBall::Kind::likelihood) {
    confidence = (1 + confidence) / 2;
    balls = confidence_balls(setup.problem.sources, setup.pilot_sizes, confidence);
  }
  monitor::note("the intervals for the hypotheses' shares allow for the error in their sources");
  return inference::estimate_shares(rows, names, seen.counts, confidence,
                                    ranges_over(std::move(balls), *setup.mechanism));
}

/// Whether the records could come from the sources as they stand, mixed in the estimated shares.
bool fits_mixture(const Shares& shares, const std::vector<std::vector<double>>& rows,
                  const std::vector<std::string>& names, const Counts& seen) {
  constexpr double kLeastFit = 1e-6;  // A p-value so small that it is no bad luck.
  if (!shares.undetermined.empty()) return true;
  std::vector<double> mixture(seen.counts.size());
  for (const Share& share : shares.determined) {
    const auto& row = rows[std::ranges::find(names, share.names[0]) - names.begin()];
    for (std::size_t j = 0; j < row.size(); ++j) mixture[j] += share.nonnegative * row[j];
  }
  return !(inference::rough_fit(mixture, seen.counts) < kLeastFit);
}

Shares mixture_shares(const inference::Setup& setup, const Counts& seen, double confidence) {
  std::vector<std::vector<double>> rows;
  for (std::size_t k = 0; k < setup.problem.sources.size(); ++k) rows.push_back(setup.chances(k));
  const auto names = formats::labels_or_numbers(setup.problem.hypotheses, rows.size(), "p");
  const Matrix chances = Matrix::from_rows(rows);
  Shares shares = setup.is_uncertain()
                      ? shares_over_balls(setup, chances, names, seen, confidence)
                      : inference::estimate_shares(chances, names, seen.counts, confidence);
  if (!setup.is_uncertain() && !setup.pilot_sizes.empty() && !shares.determined.empty()) {
    monitor::warn(fmt::format(
        "the intervals for the hypotheses' shares take their sources as exact, though one rests on "
        "a pilot of {:.0f} records, and so may be too narrow; solve with {} to allow for that",
        std::ranges::min(setup.pilot_sizes), monitor::advice("confidence")));
  }
  if (fits_mixture(shares, rows, names, seen)) return shares;
  // Balls excuse a misfit, unless even they leave a share no room.
  const auto has_room = [](const Share& share) { return share.lower < share.upper; };
  if (setup.is_uncertain() && std::ranges::all_of(shares.determined, has_room)) {
    monitor::note(
        "the records fit no mixture of the balls' centres, which their radii may explain");
  } else {
    monitor::warn("the records fit no mixture of the hypotheses, whose shares then mean little");
  }
  return shares;
}

void add_shares(Value& json, const std::string& key, const Shares& shares) {
  Value::List entries;
  for (const Share& share : shares.determined) {
    entries.emplace_back(
        Value::Object{{"name", share.name()},
                      {"names", Value::List(share.names.begin(), share.names.end())},
                      {"estimate", share.estimate},
                      {"nonnegative", share.nonnegative},
                      {"standard_error", share.standard_error},
                      {"lower", share.lower},
                      {"upper", share.upper}});
  }
  json[key] = std::move(entries);
  json["undetermined_" + key] = Value::List(shares.undetermined.begin(), shares.undetermined.end());
}

}  // namespace

std::string Share::name() const {
  std::string joined;
  for (const std::string& each : names) joined += (&each == names.data() ? "" : " + ") + each;
  return joined;
}

bool Shares::complete() const {
  return undetermined.empty() && std::ranges::all_of(determined, [](const Share& share) {
           return share.names.size() == 1;
         });
}

Estimate estimate(const Records& records, const Study& study, double confidence) {
  check_setting("estimate", "confidence", confidence);
  if (!study.mechanism) throw InputError(monitor::setting("mechanism") + " is missing");
  const NamedMechanism& named = *study.mechanism;
  std::optional<inference::Setup> setup;
  if (study.sources || named.problem) setup.emplace(study);
  Estimate result{inference::count_labels(records, named.output_names(), "output"), confidence};
  inference::check_outputs_occur(named.mechanism, result.seen);
  result.symbols = inference::estimate_shares(
      named.mechanism.matrix(), inference::symbols_of_rows(study), result.seen.counts, confidence);
  if (setup) result.hypotheses = mixture_shares(*setup, result.seen, confidence);
  if (!result.symbols.complete()) {
    monitor::warn(
        fmt::format("the mechanism does not determine the frequency of every symbol, however many "
                    "the records{}; "
                    "randomised response would",
                    setup ? ""
                          : fmt::format(" (with {}, the shares of the hypotheses may be)",
                                        monitor::advice("sources"))));
  }
  return result;
}

Value to_value(const Estimate& estimate) {
  Value json = inference::counts_json(estimate.seen);
  json["confidence"] = estimate.confidence;
  json["determined"] = estimate.symbols.complete();
  add_shares(json, "symbols", estimate.symbols);
  add_shares(json, "hypotheses", estimate.hypotheses.value_or(Shares()));
  return json;
}

}  // namespace hypriv::experiments
