#include <fmt/format.h>

#include "cli/input_options.hpp"
#include "cli/printing.hpp"
#include "formats/labels.hpp"
#include "hypriv/experiments/tests.hpp"

namespace hypriv::cli {
namespace {

void print_undetermined(const char* kind, const formats::Labels& names) {
  if (names.empty()) return;
  fmt::print("not determined by this mechanism: the share of each {} among {}\n", kind,
             formats::listed(names));
}

void print_shares(const char* kind, const experiments::Shares& shares, double confidence) {
  std::vector<TextRow> rows{
      {kind, "estimate", "non-negative", "standard error", interval_heading(confidence)}};
  for (const experiments::Share& share : shares.determined) {
    rows.push_back({share.name(), figure_text(share.estimate), figure_text(share.nonnegative),
                    fmt::format("{:.3g}", share.standard_error),
                    interval_text(share.lower, share.upper)});
  }
  fmt::print("\n");
  if (rows.size() > 1) print_table(rows);
  print_undetermined(kind, shares.undetermined);
}

void print_quantities(const experiments::QuantityEstimates& result) {
  fmt::print("from {:.0f}{} records\n\n", result.seen.samples,
             result.other ? fmt::format(" and {:.0f}", result.other->samples) : "");
  std::vector<TextRow> rows{
      {"", "estimate", "standard error", interval_heading(result.confidence)}};
  const auto add_row = [&](std::string name, const experiments::Interval& interval) {
    rows.push_back({std::move(name), figure_text(interval.estimate),
                    fmt::format("{:.3g}", interval.standard_error),
                    interval_text(interval.lower, interval.upper)});
  };
  for (const experiments::QuantityEstimate& quantity : result.quantities) {
    add_row(quantity.name + (result.other ? ": first less other" : ""), quantity);
    if (!result.other) continue;
    add_row("  first", quantity.samples[0]);
    add_row("  other", quantity.samples[1]);
  }
  if (rows.size() > 1) print_table(rows);
  print_undetermined("symbol", result.undetermined);
}

int estimate_frequencies(const Arguments& arguments) {
  const experiments::Settings settings = read_settings(arguments);
  const double confidence = settings.get<double>("confidence");
  experiments::FileForm form = table_form_of(arguments);
  const experiments::Quantity quantity = quantity_of(settings, scores_of(arguments, form));
  const auto others = other_records_of(arguments);
  if (!quantity.empty() || others) {
    form.one_hypothesis = true;
    const experiments::QuantityEstimates result = estimate_quantity(
        records_of(arguments), study_of(arguments, form), quantity, confidence, others);
    wants_json(arguments) ? print_json(to_value(result)) : print_quantities(result);
    return 0;
  }
  const experiments::Estimate result =
      estimate(records_of(arguments), study_of(arguments, form), confidence);
  if (wants_json(arguments)) {
    print_json(to_value(result));
    return 0;
  }
  fmt::print("shares of the population, from {:.0f} records\n", result.seen.samples);
  print_shares("symbol", result.symbols, confidence);
  if (result.hypotheses) print_shares("hypothesis", *result.hypotheses, confidence);
  return 0;
}

const bool added_estimate = add_command(
    {.name = "estimate",
     .summary = "estimate shares, a mean or a difference from privatised records",
     .description =
         "Gives an unbiased estimate of each symbol's frequency, with an interval. A mechanism "
         "with "
         "few outputs does not determine them all; the command then says so, and gives those that "
         "are determined. With sources, it also gives the share of each hypothesis in a mixed "
         "population. A saved solution brings its own sources.\n\n"
         "--share or --mean gives that one quantity instead, and --versus the difference between "
         "two samples. These need no sources.",
     .operands = {records_operand("what hypriv privatize wrote")},
     .options = joined(
         {{mechanism_option(true)},
          quantity_options(),
          {{"versus", "OTHER.csv", "estimate the difference: the records less these"}},
          source_options(),
          {place_of_other_settings(),
           column_option("the column to read; by default the only one, or the one named output"),
           format_option()},
          record_options(),
          table_form_options()}),
     .examples = {{"with intervals of 99%",
                   "hypriv estimate private.csv --mechanism solution.json --confidence 0.99"},
                  {"how far the share of three answers has moved",
                   "hypriv estimate autumn.csv --versus spring.csv --mechanism mechanism.json "
                   "--share 1,2,3"}},
     .run = estimate_frequencies});

}  // namespace
}  // namespace hypriv::cli
