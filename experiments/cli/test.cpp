#include <fmt/format.h>

#include <algorithm>

#include "cli/input_options.hpp"
#include "cli/printing.hpp"
#include "formats/labels.hpp"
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

std::string records_text(const experiments::Answer& result) {
  return fmt::format(
      "{:.0f}{} records{}", result.seen.samples,
      result.other ? fmt::format(" and {:.0f}", result.other->samples) : "",
      result.groups.empty() ? "" : fmt::format(" in {} groups", result.groups.size()));
}

/// With their sizes, so that a misspelt one stands out.
std::string groups_text(const std::vector<experiments::Group>& groups) {
  formats::Labels entries(groups.size());
  std::ranges::transform(groups, entries.begin(), [](const experiments::Group& group) {
    return fmt::format("{} ({:.0f})", group.name, group.seen.samples);
  });
  return formats::listed(entries);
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

void print_claim(const experiments::Answer& result) {
  const experiments::Interval& found = result.quantity.value();
  print_table(
      {{"null", result.null},
       {"from", records_text(result)},
       {"estimate",
        fmt::format("{}, with the {} {}", figure_text(found.estimate),
                    interval_heading(result.confidence), interval_text(found.lower, found.upper))},
       {"p-value",
        fmt::format("{} ({})", probability_text(result.log_p_value), result.p_value_method)},
       {"decision", result.reject
                        ? fmt::format("reject at level {}: {}", result.level, result.alternative)
                        : fmt::format("do not reject at level {}", result.level)}});
}

void print_test(const experiments::Answer& result) {
  std::vector<TextRow> rows{
      {"test", fmt::format("{} (null) against {}, on {}", result.null, result.alternative,
                           records_text(result))},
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
  if (!result.groups.empty()) rows.insert(rows.begin() + 1, {"groups", groups_text(result.groups)});
  if (result.randomized_p_value)
    rows.push_back({"with the coin", figure_text(*result.randomized_p_value)});
  rows.push_back({"decision", decision_text(result)});
  print_table(rows);
}

int test_records(const Arguments& arguments) {
  const experiments::Settings settings = read_settings(arguments);
  experiments::TestOptions options = test_options(settings);
  options.versus = other_records_of(arguments);
  experiments::FileForm form = table_form_of(arguments);
  const experiments::Question question = question_of(settings, scores_of(arguments, form));
  form.one_hypothesis = options.goodness_of_fit || !question.claim.empty();
  const experiments::Answer result =
      test(records_of(arguments), study_of(arguments, form), options, question);
  if (wants_json(arguments)) {
    print_json(to_value(result));
  } else if (result.kind == TestKind::maximum_likelihood) {
    print_most_likely(result);
  } else {
    result.quantity ? print_claim(result) : print_test(result);
  }
  return 0;
}

const bool added_test = add_command(
    {.name = "test",
     .summary = "test hypotheses on privatised records",
     .description =
         "Runs the likelihood-ratio test of a null hypothesis against an alternative, and gives "
         "the statistic, the p-value and the decision. With more than two hypotheses it picks the "
         "most likely, unless --null and --alternative name a pair. A saved solution brings its "
         "own sources. Without --mechanism, the records hold the symbols themselves. "
         "--goodness-of-fit and --sequential run other tests.\n\nThese need no sources: --versus "
         "and --by "
         "compare samples, and --share or --mean with --at-most or --at-least test a "
         "threshold.\n\nExits 0 whatever the "
         "decision.",
     .operands = {records_operand("what hypriv privatize wrote")},
     .options = joined(
         {study_options(),
          {column_option("the column to read; by default the only one, or the one named output"),
           place_of("goodness-of-fit"),
           {"versus", "OTHER.csv",
            "test that these records have the same source; it needs no sources"},
           place_of("by")},
          claim_options(),
          {place_of("sequential"), place_of("power"), place_of("randomize"),
           place_of_other_settings(), format_option()},
          record_options(),
          table_form_options()}),
     .examples =
         {{"at level 0.01", "hypriv test private.csv --mechanism solution.json --level 0.01"},
          {"two privatised samples against each other",
           "hypriv test spring.csv --versus autumn.csv"},
          {"the groups of a public column", "hypriv test private.csv --by region"},
          {"whether more than a fifth answer 3 or lower",
           "hypriv test private.csv --mechanism mechanism.json --share 1,2,3 --at-most 0.2"}},
     .run = test_records});

}  // namespace
}  // namespace hypriv::cli
