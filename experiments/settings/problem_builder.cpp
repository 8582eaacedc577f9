#include "settings/problem_builder.hpp"

#include <cmath>

#include "formats/labels.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/proof.hpp"
#include "hypriv/robust_problem.hpp"
#include "settings/contrast_settings.hpp"

namespace hypriv::settings {
namespace {

using experiments::Budget;
using experiments::SettingValue;
using experiments::Units;

/// Runs `action`, and lays any InputError to the setting.
template <class Action>
void for_setting(std::string_view name, const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    throw UnsuitableSetting(name, error);
  }
}

/// Threads that copied a shared pointer for every task would contend for its count.
template <class Pointer>
void point_at(Pointer& pointer, const Pointer& target) {
  if (pointer != target) pointer = target;
}

/// Gives each source its budget, as typed.
void spread_budgets(const std::vector<double>& typed, const Problem& problem,
                    Constraint& constraint) {
  if (typed.size() == 1) {
    constraint.budgets.assign(problem.sources.size(), typed.front());
  } else {
    constraint.budgets = typed;
  }
  constraint.budgets = budgets_for(std::move(constraint.budgets), problem.sources.size());
}

/// No limit stays none, even in a unit of 0.
void scale_budgets(Constraint& constraint, double unit) {
  for (double& budget : constraint.budgets) {
    if (!std::isinf(budget)) budget *= unit;
  }
}

void choose_utility(const SettingValue& choice, Problem& problem) {
  if (std::holds_alternative<std::string>(choice)) {
    problem.utility = made<UtilityMetric>(choice);
  } else {
    point_at(problem.utility, instance_in<UtilityMetric>(choice));
  }
}

bool holds_word(const SettingValue& value, std::string_view word) {
  return std::get<std::string>(value) == word;
}

/// As Problem::outputs has it.
std::size_t most_outputs(const SettingValue& outputs) {
  if (const auto* number = std::get_if<std::uint64_t>(&outputs)) return *number;
  return holds_word(outputs, "free") ? kFreeOutputs : 0;
}

std::optional<double> number_if_any(const SettingValue& value) {
  const auto* number = std::get_if<double>(&value);
  return number != nullptr ? std::optional(*number) : std::nullopt;
}

}  // namespace

Solution Posed::solved_by(const Solver& solver) const {
  const SkipChecks checks(unchecked);
  return solve(RobustProblem(problem, balls), solver, options);
}

void ProblemBuilder::build(const SourceFacts& facts, Posed& posed) {
  posed.units = holds_word(units_, "bits") ? Units::bits : Units::nats;
  build_constraints(facts, posed);
  for_setting("utility", [&] { choose_utility(utility_, posed.problem); });
  build_contrast(posed.problem);
  posed.problem.outputs = most_outputs(outputs_);
  build_balls(facts, posed);
  build_target(posed);
  posed.options = {.gap = std::get<double>(gap_),
                   .time_limit = number_if_any(time_limit_).value_or(kInfinity),
                   .seed = std::get<std::uint64_t>(seed_)};
  posed.unchecked = std::get<bool>(unchecked_);
}

void ProblemBuilder::build_constraints(const SourceFacts& facts, Posed& posed) {
  Problem& problem = posed.problem;
  static const std::vector<double> no_limit{kInfinity};
  const auto* epsilon = has_target() ? &no_limit : std::get_if<std::vector<double>>(&epsilon_);
  const auto* further = std::get_if<std::vector<Budget>>(&constraint_);
  problem.constraints.resize((epsilon != nullptr ? 1 : 0) +
                             (further != nullptr ? further->size() : 0));
  auto next = problem.constraints.begin();
  if (epsilon != nullptr) {
    Constraint& main = *next++;
    for_setting("epsilon", [&] { spread_budgets(*epsilon, problem, main); });
    for_setting("privacy", [&] { choose_metric(privacy_, problem, main); });
    scale_budgets(main, facts.epsilon_unit.value_or(unit_size(*main.metric, posed.units)));
  }
  if (further == nullptr) return;
  for (const Budget& budget : *further) {
    Constraint& constraint = *next++;
    const auto named = [&](std::string_view usual) {
      return budget.setting.empty() ? usual : std::string_view(budget.setting);
    };
    for_setting(named("epsilon"), [&] { spread_budgets(budget.epsilon, problem, constraint); });
    for_setting(named("privacy"), [&] { choose_metric(budget.privacy, problem, constraint); });
    scale_budgets(constraint, unit_size(*constraint.metric, posed.units));
  }
}

template <class Choice>
void ProblemBuilder::choose_metric(const Choice& choice, const Problem& problem,
                                   Constraint& constraint) {
  if (std::holds_alternative<std::string>(choice)) {
    constraint.metric = made_for(problem, choice);
  } else {
    point_at(constraint.metric, metrics_.on(problem, instance_in<PrivacyMetric>(choice)));
  }
}

/// Also moves the constraints to the mixture, since that shares the prior.
void ProblemBuilder::build_contrast(Problem& problem) const {
  const std::size_t count = problem.sources.size();
  std::vector<double> prior;
  if (const auto* weights = std::get_if<std::vector<double>>(&prior_))
    for_setting("prior", [&] { prior = prior_from(*weights, count); });
  if (const auto* pairs = std::get_if<std::vector<std::string>>(&pair_)) {
    const formats::Labels names = formats::labels_or_numbers(problem.hypotheses, count, "p");
    for_setting("pair", [&] { problem.contrast = contrast_of_pairs(*pairs, names); });
  } else if (holds_word(contrast_, "average")) {
    problem.contrast = average_contrast(prior);
  } else {
    problem.contrast = parse_contrast(std::get<std::string>(contrast_));
  }
  if (!holds_word(protect_, "mixture")) return;
  for (Constraint& constraint : problem.constraints)
    for_setting("protect", [&] { move_to_mixture(constraint, problem.sources, prior); });
}

bool ProblemBuilder::has_target() const {
  return number_if_any(target_utility_) || number_if_any(target_samples_);
}

void ProblemBuilder::build_target(Posed& posed) const {
  posed.target.reset();
  if (!has_target()) return;
  Target target{number_if_any(target_utility_),
                number_if_any(target_samples_),
                {settings_.get<double>("level"), settings_.get<double>("power")}};
  if (target.utility) *target.utility *= unit_size(*posed.problem.utility, posed.units);
  for_setting("power", [&] { target.goal.validate(); });
  posed.target = target;
}

void ProblemBuilder::build_balls(const SourceFacts& facts, Posed& posed) const {
  const std::vector<Distribution>& sources = posed.problem.sources;
  const auto* radii = std::get_if<std::vector<double>>(&radius_);
  posed.confidence = number_if_any(confidence_);
  posed.balls.clear();
  if (posed.confidence) {
    for_setting("confidence",
                [&] { posed.balls = confidence_balls(sources, facts.records, *posed.confidence); });
  } else if (radii != nullptr && !radii->empty()) {
    for_setting("radius", [&] { posed.balls = distance_balls(sources, *radii); });
  }
}

}  // namespace hypriv::settings
