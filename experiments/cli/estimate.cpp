#include <fmt/format.h>

#include "cli/input_options.hpp"
#include "cli/printing.hpp"
#include "formats/labels.hpp"
#include "hypriv/experiments/tests.hpp"

namespace hypriv::cli {
namespace {

void print_shares(const char* kind, const experiments::Shares& shares, double confidence) {
  std::vector<TextRow> rows{{kind, "estimate", "non-negative", "standard error",
                             fmt::format("{:g}% interval", 100 * confidence)}};
  for (const experiments::Share& share : shares.determined) {
    rows.push_back({share.name(), figure_text(share.estimate), figure_text(share.nonnegative),
                    fmt::format("{:.3g}", share.standard_error),
                    fmt::format("{:.4g} to {:.4g}", share.lower, share.upper)});
  }
  fmt::print("\n");
  if (rows.size() > 1) print_table(rows);
  if (shares.undetermined.empty()) return;
  fmt::print("not determined by this mechanism: the share of each {} among {}\n", kind,
             formats::listed(shares.undetermined));
}

int estimate_frequencies(const Arguments& arguments) {
  const double confidence = read_settings(arguments).get<double>("confidence");
  const experiments::Estimate result =
      estimate(records_of(arguments), study_of(arguments, table_form_of(arguments)), confidence);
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
     .summary = "estimate the frequencies of the symbols from privatised records",
     .description =
         "Gives an unbiased estimate of each symbol's frequency, with an interval. A mechanism "
         "with "
         "few outputs does not determine them all; the command then says so, and gives those that "
         "are determined. With sources, it also gives the share of each hypothesis in a mixed "
         "population. A saved solution brings its own sources.",
     .operands = {records_operand("what hypriv privatize wrote")},
     .options = joined(
         {{mechanism_option(true)},
          source_options(),
          {place_of_other_settings(),
           column_option("the column to read; by default the only one, or the one named output"),
           format_option()},
          record_options(),
          table_form_options()}),
     .examples = {{"with intervals of 99%",
                   "hypriv estimate private.csv --mechanism solution.json --confidence 0.99"}},
     .run = estimate_frequencies});

}  // namespace
}  // namespace hypriv::cli
