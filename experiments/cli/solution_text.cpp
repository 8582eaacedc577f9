#include "cli/solution_text.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/printing.hpp"
#include "formats/labels.hpp"
#include "formats/least_budget.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/experiments/mechanisms.hpp"
#include "hypriv/mixture.hpp"
#include "hypriv/proof.hpp"

namespace hypriv::cli {
namespace {

constexpr std::size_t kShownSymbols = 40;
constexpr std::size_t kShownOutputs = 10;
constexpr std::size_t kShownPairs = 30;

void print_matrix(const Problem& problem, const Mechanism& mechanism) {
  const std::size_t symbols = std::min(mechanism.inputs(), kShownSymbols);
  const std::size_t outputs = std::min(mechanism.outputs(), kShownOutputs);
  std::vector<TextRow> rows{formats::labels_or_numbers({}, outputs, "y")};
  rows[0].insert(rows[0].begin(), "symbol");
  for (std::size_t i = 0; i < symbols; ++i) {
    TextRow& row = rows.emplace_back(TextRow{problem.symbol(i)});
    for (std::size_t j = 0; j < outputs; ++j) row.push_back(figure_text(mechanism(i, j)));
  }
  fmt::print("mechanism: the probability of each output, given the symbol\n");
  print_table(rows, 2);
  if (symbols < mechanism.inputs() || outputs < mechanism.outputs()) {
    fmt::print("  ... part of {} symbols by {} outputs; --format json or csv gives all\n",
               mechanism.inputs(), mechanism.outputs());
  }
  fmt::print("\n");
}

void print_least_favourable(const Problem& problem, const Value& least) {
  const auto name = [&](std::size_t side) {
    return problem.hypothesis(static_cast<std::size_t>(least.at("pair").numbers()[side]));
  };
  std::vector<TextRow> rows{{"symbol", name(0), name(1)}};
  for (std::size_t i = 0; i < std::min(problem.alphabet_size(), kShownSymbols); ++i) {
    // The search leaves traces where a probability is zero.
    const auto text = [&](const char* key) {
      return fmt::format("{:.6f}", least.at(key).numbers()[i]);
    };
    rows.push_back({problem.symbol(i), text("first"), text("second")});
  }
  fmt::print("least favourable pair: the sources at which the utility is least\n");
  print_table(rows, 2);
  if (problem.alphabet_size() > kShownSymbols) fmt::print("  ... --format json gives all\n");
  fmt::print("\n");
}

std::string balls_text(const formats::Solved& solved) {
  std::string radii;
  for (const SourceBall& ball : solved.balls)
    radii += (radii.empty() ? "" : ", ") + figure_text(ball.radius());
  return fmt::format("{} balls of radius {}; the figures are the worst over them",
                     to_string(solved.balls.front().kind()), radii) +
         (solved.confidence ? fmt::format(", and hold with probability {}", *solved.confidence)
                            : "");
}

void add_pairs(std::vector<TextRow>& rows, const formats::Solved& solved,
               const Assessment& assessment) {
  const Problem& problem = solved.problem;
  const bool all = assessment.pairs.size() <= kShownPairs;
  const char* heading = all ? "pairs" : "binding pairs";
  for (const PairUtility& entry : assessment.pairs) {
    if (!all && !entry.binding) continue;
    const char* mark = entry.binding       ? ", binding"
                       : entry.in_contrast ? ""
                                           : ", not in the contrast";
    rows.push_back({std::exchange(heading, ""),
                    fmt::format("{} against {}: {}{}", problem.hypothesis(entry.pair.first),
                                problem.hypothesis(entry.pair.second),
                                figure_text(entry.utility, *problem.utility, solved.units), mark)});
  }
}

void add_average(std::vector<TextRow>& rows, const formats::Solved& solved,
                 const Mechanism& mechanism) {
  const Problem& problem = solved.problem;
  const Comparisons comparisons(problem);
  const char* heading = "average of";
  for (const auto& [pair, weight, objective] : comparisons.all) {
    const double utility = problem.utility->evaluate(
        output_pair(comparisons.laws[pair.first], comparisons.laws[pair.second], mechanism));
    rows.push_back({std::exchange(heading, ""),
                    fmt::format("{} against the mixture: {}, with weight {:.4g}",
                                problem.hypothesis(pair.first),
                                figure_text(utility, *problem.utility, solved.units), weight)});
  }
}

void add_least_budget(std::vector<TextRow>& rows, const formats::Solved& solved) {
  const std::optional<formats::LeastBudget> found =
      formats::least_budget_in(solved.solution.details);
  if (!found) return;
  const Constraint& first = solved.problem.constraints.front();
  const auto budget_text = [&](double budget) {
    return figure_text(budget, *first.metric, solved.units);
  };
  const std::string target =
      found->utility
          ? "a utility of " + figure_text(*found->utility, *solved.problem.utility, solved.units)
          : fmt::format("{:.0f} samples, at level {:g} and power {:g}", found->samples.value_or(0),
                        found->goal.level, found->goal.power);
  rows.push_back(
      {"least budget", fmt::format("{}, for {}", budget_text(first.budgets[0]), target)});
  if (const auto& below = found->below; below && below->budget > 0) {
    rows.push_back(
        {"", fmt::format("proven: a budget that is smaller by a share of {:.2g} falls short",
                         1 - below->budget / first.budgets[0])});
  }
}

void add_leakage(std::vector<TextRow>& rows, const formats::Solved& solved,
                 const Assessment& assessment) {
  const Problem& problem = solved.problem;
  for (std::size_t c = 0; c < problem.constraints.size(); ++c) {
    const auto& [metric, budgets] = problem.constraints[c];
    rows.push_back({"leakage", metric->spec()});
    const bool of_mixture = protected_mixture(problem.constraints[c]) != nullptr;
    for (std::size_t k = 0; k < (of_mixture ? 1 : budgets.size()); ++k) {
      const double leakage = assessment.leakage[c][k];
      const std::string share =
          budgets[k] > 0 ? fmt::format(" ({:.1f}%)", 100 * leakage / budgets[k]) : "";
      rows.push_back({"", fmt::format("  {}: {} of a budget of {}{}",
                                      of_mixture ? "the mixture" : problem.hypothesis(k),
                                      figure_text(leakage / unit_size(*metric, solved.units)),
                                      figure_text(budgets[k], *metric, solved.units), share)});
    }
  }
}

}  // namespace

void print_solution(const formats::Solved& solved) {
  const Problem& problem = solved.problem;
  const Solution& solution = solved.solution;
  const experiments::Units units = solved.units;
  const UtilityMetric& utility = *problem.utility;
  std::vector<TextRow> rows;
  if (solution.mechanism && solution.assessment) {
    print_matrix(problem, *solution.mechanism);
    if (const Value* least = solution.details.find("least_favourable");
        least != nullptr && is_uncertain(solved.balls)) {
      print_least_favourable(problem, *least);
      rows.push_back({"sources", balls_text(solved)});
    }
    rows.push_back(
        {"utility",
         fmt::format("{} ({})", figure_text(solution.assessment->utility, utility, units),
                     utility.spec())});
    if (solution.upper_bound && solution.gap) {
      rows.push_back(
          {"upper bound",
           fmt::format("{} (gap {:.2g}{})", figure_text(*solution.upper_bound, utility, units),
                       *solution.gap, proof_of(solution) == Proof::checked ? "" : ", unchecked")});
    }
    if (is_average(problem.contrast)) {
      add_average(rows, solved, *solution.mechanism);
    } else if (problem.sources.size() > 2) {
      add_pairs(rows, solved, *solution.assessment);
    }
    add_least_budget(rows, solved);
    add_leakage(rows, solved, *solution.assessment);
    rows.push_back(
        {"worst case", formats::worst_case_text(formats::worst_case(*solution.mechanism), units)});
  }
  if (const Value* approximate = solution.details.find("approx_utility");
      approximate != nullptr && approximate->get_if<double>() != nullptr) {
    rows.push_back({"approx. utility", figure_text(approximate->number(), utility, units)});
  }
  rows.push_back({"solver", fmt::format("{} ({:.2g} s)", solution.solver, solution.seconds)});
  rows.push_back({"status", fmt::format("{}: {}", to_string(solution.status), solution.message)});
  print_table(rows);
}

void print_mechanism_table(const Problem& problem, const Mechanism& mechanism) {
  print_piece(to_csv(experiments::NamedMechanism{mechanism, problem.symbols}));
}

}  // namespace hypriv::cli
