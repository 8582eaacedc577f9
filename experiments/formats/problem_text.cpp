#include "formats/problem_text.hpp"

#include <fmt/format.h>

#include <numbers>

#include "hypriv/certificate.hpp"
#include "hypriv/error.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/registry.hpp"
#include "text/numbers.hpp"
#include "text/numeral.hpp"
#include "text/strings.hpp"

namespace hypriv::experiments {

Units parse_units(std::string_view text) {
  const std::string word = text::lower_case(text::trim(text));
  if (word == "nats" || word == "bits") return word == "nats" ? Units::nats : Units::bits;
  throw InputError(unknown_name("unit", text::printable(text), {"nats", "bits"}));
}

std::string_view to_string(Units units) { return units == Units::nats ? "nats" : "bits"; }

double unit_size(Units units) { return units == Units::nats ? 1 : std::numbers::ln2; }

double unit_size(const Plugin& metric, Units units) {
  return metric.description().unit == Unit::nats ? unit_size(units) : 1;
}

std::string_view unit_name(const Plugin& metric, Units units) {
  return metric.description().unit == Unit::nats ? to_string(units) : "";
}

}  // namespace hypriv::experiments

namespace hypriv::formats {

std::size_t parse_outputs(std::string_view text) {
  constexpr std::size_t kMostOutputsTyped = 200'000'000;  // Past any need; `free` lifts the limit.
  const std::string word = text::lower_case(text::trim(text));
  if (word == "free") return kFreeOutputs;
  if (word == "m") return 0;
  try {
    return text::parse_integer(word, 1, kMostOutputsTyped);
  } catch (const InputError&) {
    throw InputError(fmt::format("found {}; expected a whole number from 1 to {}, M or free",
                                 text::shown(text), kMostOutputsTyped));
  }
}

Distribution parse_source(std::string_view text, double smoothing) {
  std::vector<double> values;
  text::Precision precision;
  Sum sum;
  // As a source, "0,1" has one reading only.
  for (const std::string& item : text::split_numbers(text::trim(text) == "0,1" ? "0, 1" : text)) {
    const std::string place = fmt::format("entry {}", values.size() + 1);
    values.push_back(at_place(place, [&] { return text::parse_number(item); }));
    if (values.back() < 0) {
      throw InputError(fmt::format("{} is negative, {}; expected a probability", place, item));
    }
    precision.include(text::read_numeral(item).precision);
    sum += values.back();
  }
  if (!precision.explains_sum(values)) {
    throw InputError(fmt::format("the probabilities {} sum to {:.10g}; expected 1{}",
                                 text::shown(text), sum.value(),
                                 sum.value() >= 2 ? " (counts go in a table)" : ""));
  }
  const bool rounded = std::abs(sum.value() - 1) > kSumTolerance;
  if (rounded)
    text::note(fmt::format("{} sums to {:.10g}; normalised to 1", text::shown(text), sum.value()));
  if (!rounded && smoothing == 0) return Distribution(std::move(values));
  warn_of_heavy_smoothing(text::shown(text), values.size(), smoothing);
  return Distribution::from_weights(std::move(values), smoothing);
}

void warn_of_heavy_smoothing(std::string_view source, std::size_t symbols, double smoothing) {
  const double added = static_cast<double>(symbols) * smoothing;
  if (added <= 0.1) return;
  text::warn(
      fmt::format("{}: these are probabilities, not counts, so a smoothing of {} makes {:.0f}% of "
                  "the source uniform",
                  source, smoothing, 100 - 100 / (1 + added)));
}

Problem problem_on(SourceSet set) {
  return {.sources = std::move(set.sources),
          .symbols = std::move(set.symbols),
          .hypotheses = std::move(set.hypotheses)};
}

void check_mechanism_size(std::size_t rows, std::size_t columns) {
  if (rows <= kMaxAlphabetSize && rows * columns <= kMaxMechanismEntries) return;
  throw InputError(fmt::format(
      "the mechanism has {} rows of {} entries; the limits are {} rows and {} entries in all", rows,
      columns, kMaxAlphabetSize, kMaxMechanismEntries));
}

double parse_budget(std::string_view text) {
  const std::string word = text::lower_case(text::trim(text));
  if (word == "inf" || word == "infinity") return kInfinity;
  const double budget = text::parse_number(text);
  if (budget >= 0) return budget;
  throw InputError(fmt::format("the budget {} is negative; expected a number from 0 up", budget));
}

std::vector<double> parse_budgets(std::string_view text) {
  std::vector<double> budgets;
  for (const std::string& item : text::split_numbers(text::trim(text) == "0,1" ? "0, 1" : text)) {
    budgets.push_back(parse_budget(item));
  }
  text::warn_of_decimal_commas(text);
  return budgets;
}

ConstraintText parse_constraint(std::string_view text) {
  const std::size_t at = text.rfind('@');
  if (at == std::string_view::npos) {
    throw InputError(
        fmt::format("found {}; expected METRIC@BUDGET, such as local-dp@2", text::shown(text)));
  }
  return {text::printable(text::trim(text.substr(0, at))), parse_budgets(text.substr(at + 1))};
}

Constraint make_constraint(const ConstraintText& text, std::size_t hypotheses, Units units) {
  Constraint constraint{registry().make<PrivacyMetric>(text.metric),
                        budgets_for(text.budgets, hypotheses)};
  for (double& budget : constraint.budgets) budget *= unit_size(*constraint.metric, units);
  return constraint;
}

}  // namespace hypriv::formats
