#include <fmt/format.h>

#include "cli/input_options.hpp"
#include "cli/printing.hpp"
#include "cli/python_files.hpp"
#include "cli/solution_text.hpp"
#include "cli/solve_display.hpp"
#include "hypriv/experiments/report.hpp"
#include "text/output_file.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

bool has_target(const Arguments& arguments) {
  return arguments.has("target-utility") || arguments.has("target-samples");
}

/// Each --epsilon with the --privacy of the same rank, and then each --constraint.
std::vector<experiments::Budget> budgets_of(const Arguments& arguments) {
  const std::vector<std::string> budgets = arguments.texts("epsilon");
  std::vector<std::string> metrics = arguments.texts("privacy");
  if (budgets.empty() && has_target(arguments)) {
    if (metrics.size() > 1)
      throw InputError("found several --privacy; expected one, and the others as --constraint");
    metrics.clear();
  } else if (budgets.empty() && (!metrics.empty() || !arguments.has("constraint"))) {
    throw InputError("--epsilon is missing; expected a privacy budget, such as --epsilon 0.01");
  }
  if (metrics.empty() && !budgets.empty()) metrics = {arguments.text("privacy")};
  if (metrics.size() != budgets.size()) {
    throw InputError(fmt::format(
        "found {} --epsilon and {} --privacy; expected a --privacy for each --epsilon (a budget "
        "for each source is written --epsilon E1,E2)",
        budgets.size(), arguments.texts("privacy").size()));
  }
  std::vector<experiments::Budget> all;
  for (std::size_t c = 0; c < budgets.size(); ++c) {
    all.push_back(
        {metrics[c], at_place("--epsilon", [&] { return formats::parse_budgets(budgets[c]); })});
  }
  for (const std::string& text : arguments.texts("constraint")) {
    const auto typed = at_place("--constraint", [&] { return formats::parse_constraint(text); });
    all.push_back({typed.metric, typed.budgets, "constraint"});
  }
  return all;
}

void print_solved(const formats::Solved& solved, const std::string& format) {
  const Solution& solution = solved.solution;
  if (format == "json") print_piece(to_json(solved));
  if (format == "text") print_solution(solved);
  if (format == "csv" && solution.mechanism) {
    print_mechanism_table(solved.problem, *solution.mechanism);
  }
  const bool within_budget =
      solution.status == Status::optimal || solution.status == Status::feasible;
  if (solution.status == Status::over_budget || (format != "text" && !within_budget)) {
    std::fflush(stdout);
    text::warn(
        fmt::format("{}: {}", to_string(solution.status), text::printable(solution.message)));
  }
}

int solve_problem(const Arguments& arguments) {
  arguments.check_kept_apart({"save", "plot"}, {"sources"});
  if (arguments.has("plot")) arguments.parsed("plot", experiments::check_plot_file);
  // A path that cannot be written to is refused before the work.
  if (arguments.has("save")) const text::OutputFile trial(arguments.text("save"));
  experiments::Study study = study_of(arguments, form_of(arguments));
  if (!study.sources) {
    throw InputError(
        "the sources are missing; expected --sources TABLE.csv, or --source P1,P2,... for each "
        "hypothesis. For randomised response, hypriv baseline needs the symbols alone");
  }
  std::vector<experiments::Budget> budgets = budgets_of(arguments);
  experiments::Settings settings = read_settings(arguments);
  set_budgets(settings, std::move(budgets));
  if (has_target(arguments)) settings.set("privacy", arguments.text("privacy"));
  settings.set("smoothing", study.smoothing);  // Typed sources have had theirs already.
  if (!settings.has("threads")) settings.set("threads", default_solve_threads());
  const experiments::Solved solved = [&] {
    const SolveDisplay display(experiments::parse_units(settings.get<std::string>("units")));
    return design(std::move(*study.sources), settings);
  }();
  print_solved(solved, arguments.text("format"));
  if (arguments.has("save")) save(solved, arguments.text("save"));
  if (arguments.has("plot") && solved.solution.mechanism) {
    experiments::plot_solution(solved.problem, solved.solution, arguments.text("plot"));
  } else if (arguments.has("plot")) {
    text::warn("there is no mechanism to plot");
  }
  const Status status = solved.solution.status;
  return status == Status::optimal || status == Status::feasible || status == Status::over_budget
             ? 0
             : 1;
}

Options result_options() {
  return {{"format",
           "FORMAT",
           "the form of the result; csv is the matrix alone",
           "text",
           {"text", "json", "csv"}},
          {"save", "FILE", "also write the JSON to this file"},
          {"plot", "FILE", "draw the mechanism as a heat map, in a .svg, .pdf or .png file"}};
}

const bool added_solve = add_command(
    {.name = "solve",
     .summary = "design the best mechanism within a privacy budget",
     .description =
         "Finds the randomisation of the symbols that leaves the hypotheses easiest to tell apart, "
         "within the budget. A metric or a solver takes parameters as name:key=value:key=value; "
         "'hypriv list' shows them all.\n\nExits 0 if the status is optimal, feasible or "
         "over-budget, 1 for any other status, and 2 for bad input.",
     .options = joined(
         {source_options(), {place_of_other_settings()}, result_options(), table_form_options()}),
     .examples = {{"two sources on two symbols",
                   "hypriv solve --source 0.95,0.05 --source 0.55,0.45 --epsilon 0.01"},
                  {"a table of counts, saved for verify, privatize, test and power",
                   "hypriv solve --sources table.csv --epsilon 0.05 --save solution.json"},
                  {"a pilot's counts, with promises that hold for the true sources",
                   "hypriv solve --sources table.csv --epsilon 0.05 --confidence 0.95"},
                  {"the least local DP at which 500 respondents are enough",
                   "hypriv solve --sources table.csv --privacy local-dp --target-samples 500"},
                  {"mutual information, with a cap on what any one answer reveals",
                   "hypriv solve --sources table.csv --epsilon 0.05 --constraint local-dp@2"}},
     .run = solve_problem});

}  // namespace
}  // namespace hypriv::cli
