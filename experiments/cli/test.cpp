#include <fmt/format.h>

#include "cli/input_options.hpp"
#include "cli/printing.hpp"
#include "hypriv/experiments/tests.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

using experiments::TestKind;
using experiments::TestResult;

void print_most_likely(const TestResult& result) {
  std::vector<TextRow> rows{{"hypothesis",
                             fmt::format("log-likelihood ({})", to_string(result.units)),
                             "posterior, with equal priors"}};
  for (const auto& [name, log_likelihood, log_posterior] : result.hypotheses) {
    rows.push_back({name, fmt::format("{:.3f}", log_likelihood), probability_text(log_posterior)});
  }
  print_table(rows);
  fmt::print("\ndecision  {}, the most likely on {:.0f} records\n",
             text::printable(result.decision), result.seen.samples);
}

std::string decision_text(const TestResult& result) {
  const bool open = result.kind == TestKind::sequential && !result.decided_at;
  std::string text = (result.reject       ? "reject "
                      : result.decided_at ? "accept "
                                          : "do not reject ") +
                     result.null;
  if (result.reject && !result.degrees_of_freedom) text += " in favour of " + result.alternative;
  if (result.reject || !result.decided_at) text += fmt::format(" at level {}", result.level);
  if (result.decided_at) text += fmt::format(", decided at record {}", *result.decided_at);
  return open ? text + "; undecided so far, and more records may follow" : text;
}

void print_test(const TestResult& result) {
  std::vector<TextRow> rows{
      {"test", fmt::format("{} (null) against {}, on {:.0f}{} records", result.null,
                           result.alternative, result.seen.samples,
                           result.other ? fmt::format(" and {:.0f}", result.other->samples) : "")},
      {"statistic",
       result.degrees_of_freedom
           ? fmt::format("{:.6g} ({}, with {:.0f} degree{} of freedom)", result.statistic,
                         result.worst_case ? "the least G" : "Pearson's",
                         *result.degrees_of_freedom, result.degrees_of_freedom == 1 ? "" : "s")
           : fmt::format("{:.6g} {} (log-likelihood ratio of {} to {})", result.statistic,
                         to_string(result.units), result.alternative, result.null)},
      {"p-value",
       fmt::format("{} ({}){}", probability_text(result.log_p_value), result.p_value_method,
                   result.worst_case ? ", at the worst source in the null hypothesis' ball" : "")}};
  if (result.randomized_p_value)
    rows.push_back({"with the coin", figure_text(*result.randomized_p_value)});
  rows.push_back({"decision", decision_text(result)});
  print_table(rows);
}

int test_records(const Arguments& arguments) {
  experiments::TestOptions options = test_options(read_settings(arguments));
  const experiments::Records records = records_of(arguments);
  if (arguments.has("versus")) options.versus.emplace(records).source = arguments.text("versus");
  experiments::FileForm form = table_form_of(arguments);
  form.one_hypothesis = options.goodness_of_fit;
  const TestResult result = test(records, study_of(arguments, form), options);
  if (wants_json(arguments)) {
    print_json(to_value(result));
  } else {
    result.kind == TestKind::maximum_likelihood ? print_most_likely(result) : print_test(result);
  }
  return 0;
}

const bool added_test = add_command(
    {.name = "test",
     .summary = "decide between the hypotheses from privatised records",
     .description =
         "Runs the likelihood-ratio test of a null hypothesis against an alternative, and gives "
         "the statistic, the p-value and the decision. With more than two hypotheses it picks the "
         "most likely, unless --null and --alternative name a pair. A saved solution brings its "
         "own sources. Without --mechanism, the records hold the symbols themselves. "
         "--goodness-of-fit, --versus and --sequential run other tests.\n\nExits 0 whatever the "
         "decision.",
     .operands = {records_operand("what hypriv privatize wrote")},
     .options = joined(
         {study_options(),
          {column_option("the column to read; by default the only one, or the one named output"),
           place_of("goodness-of-fit"),
           {"versus", "OTHER.csv",
            "test that these records have the same source; it needs no sources"},
           place_of("sequential"),
           place_of("power"),
           place_of("randomize"),
           place_of_other_settings(),
           format_option()},
          record_options(),
          table_form_options()}),
     .examples = {{"at level 0.01",
                   "hypriv test private.csv --mechanism solution.json --level 0.01"},
                  {"two privatised samples against each other",
                   "hypriv test spring.csv --versus autumn.csv"}},
     .run = test_records});

}  // namespace
}  // namespace hypriv::cli
