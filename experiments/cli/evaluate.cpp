#include <fmt/format.h>

#include "cli/input_options.hpp"
#include "cli/printing.hpp"
#include "hypriv/contrast.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

using experiments::Evaluation;
using experiments::MetricFigures;

void print_pair_utilities(const Evaluation& result) {
  std::vector<TextRow> rows{{"utility of each pair"}};
  for (const MetricFigures& figures : result.utility) rows[0].push_back(figures.spec);
  for (std::size_t n = 0; n < result.pairs.size(); ++n) {
    const auto [a, b] = result.pairs[n];
    TextRow& row = rows.emplace_back(TextRow{fmt::format(
        "  {} against {}", result.problem.hypothesis(a), result.problem.hypothesis(b))});
    for (const MetricFigures& figures : result.utility)
      row.push_back(figure_text(figures.values[n]));
  }
  fmt::print("\n");
  print_table(rows);
}

std::string utility_heading(const Problem& problem) {
  if (is_average(problem.contrast)) return "average against the mixture";
  const std::vector<Pair> pairs = problem.pairs();
  if (pairs.size() == 1)
    return problem.hypothesis(pairs[0].first) + " against " + problem.hypothesis(pairs[0].second);
  return fmt::format("least over {}", is_listed(problem.contrast) ? "the listed pairs"
                                                                  : to_string(problem.contrast));
}

void print_evaluation(const experiments::PartialEvaluation& result) {
  const Problem& problem = result.problem;
  fmt::print("mechanism: {} symbols, {} outputs\n\n", problem.alphabet_size(), result.outputs);
  std::vector<TextRow> rows{{"privacy", "unit"}};
  for (std::size_t k = 0; k < problem.sources.size(); ++k) rows[0].push_back(problem.hypothesis(k));
  for (const MetricFigures& figures : result.privacy) {
    TextRow& row = rows.emplace_back(TextRow{"  " + figures.spec, figures.unit});
    for (const double value : figures.values) row.push_back(figure_text(value));
  }
  if (!result.leakage_of_mixture.empty()) rows[0].emplace_back("mixture");
  for (std::size_t n = 0; n < result.leakage_of_mixture.size(); ++n)
    rows[n + 1].push_back(figure_text(result.leakage_of_mixture[n]));
  if (result.utility.empty()) return print_table(rows);
  if (result.privacy.empty()) {
    rows.clear();
  } else {
    rows.emplace_back();
  }
  rows.push_back({"utility", "unit", utility_heading(problem)});
  for (const MetricFigures& figures : result.utility) {
    rows.push_back({"  " + figures.spec, figures.unit, figure_text(figures.least)});
  }
  print_table(rows);
  if (problem.pairs().size() > 1) print_pair_utilities(result);
}

int evaluate_mechanism(const Arguments& arguments) {
  const experiments::Settings settings = read_settings(arguments);
  const auto asked = statement_options(settings);
  experiments::EvaluateOptions options{
      .units = formats::parse_units(settings.get<std::string>("units"))};
  for (const std::string& spec : arguments.texts("privacy")) options.privacy.emplace_back(spec);
  for (const std::string& spec : arguments.texts("utility")) options.utility.emplace_back(spec);
  experiments::OnlyMetrics only;
  if (arguments.has("only")) only.emplace();
  for (const std::string& list : arguments.texts("only")) {
    for (std::string& spec : at_place("--only", [&] { return text::split_list(list); }))
      only->push_back(std::move(spec));
  }
  experiments::FileForm form = form_of(arguments);
  form.one_hypothesis = true;
  experiments::Study study = study_of(arguments, form);
  set_contrast(study, settings);
  const experiments::PartialEvaluation result = evaluate(study, options, only);
  std::optional<experiments::Statement> statement;
  if (asked) statement = privacy_statement(study.mechanism.value().mechanism, *asked);
  if (wants_json(arguments)) {
    Value json = to_value(result);
    if (statement) json["statement"] = to_value(*statement);
    print_json(json);
    return 0;
  }
  print_evaluation(result);
  if (statement) fmt::print("\nStatement of privacy\n\n{}", wrapped(statement->text, 0));
  return 0;
}

const bool added_evaluate = add_command(
    {.name = "evaluate",
     .summary = "give every metric of a mechanism, and state its privacy",
     .description =
         "Computes every privacy metric for each source, and every utility for each "
         "pair of sources. A saved solution brings its own sources, unless others are "
         "given. Where both have names, rows are matched to symbols by name. A metric "
         "that would take far longer than the others is left out, with a note. Without "
         "sources, it gives the metrics that ignore them.\n\n--delta adds a statement of what each "
         "respondent is promised, in plain words and as (epsilon, delta).",
     .options = joined({{mechanism_option(true)},
                        source_options(),
                        {{.name = "privacy",
                          .value = "METRIC",
                          .help = "a further privacy metric, with its parameters; may be repeated",
                          .repeatable = true},
                         {.name = "utility",
                          .value = "METRIC",
                          .help = "a further utility, with its parameters; may be repeated",
                          .repeatable = true},
                         {.name = "only",
                          .value = "METRIC,...",
                          .help = "give these metrics alone, however long they take",
                          .repeatable = true},
                         place_of_other_settings(),
                         format_option()},
                        table_form_options()}),
     .examples = {{"a matrix of your own",
                   "hypriv evaluate --source 0.95,0.05 --source 0.55,0.45 --mechanism matrix.csv"},
                  {"a saved solution, with one more utility",
                   "hypriv evaluate --mechanism solution.json --utility renyi:order=2"},
                  {"a statement for twelve monthly answers",
                   "hypriv evaluate --mechanism mechanism.json --delta 1e-6 --releases 12"}},
     .run = evaluate_mechanism});

}  // namespace
}  // namespace hypriv::cli
