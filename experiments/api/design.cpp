#include <fmt/core.h>

#include "api/choice.hpp"
#include "formats/problem_text.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/proof.hpp"
#include "hypriv/threads.hpp"
#include "hypriv/uncertain.hpp"
#include "inference/exposure.hpp"
#include "inference/pilot.hpp"

namespace hypriv::experiments {
namespace {

Balls balls_of(const Solved& solved, const std::vector<double>& radii) {
  const std::vector<Distribution>& sources = solved.problem.sources;
  if (solved.confidence) {
    return at_place(monitor::setting("confidence"), [&] {
      return confidence_balls(sources, solved.pilot_sizes, *solved.confidence);
    });
  }
  return at_place(monitor::setting("radius"),
                  [&] { return radii.empty() ? Balls() : distance_balls(sources, radii); });
}

void advise_on_pilot(Solved& solved, const SolveContext& clock) {
  constexpr double kGraceOfAdvice = 0.15;  // Seconds after the time limit.
  try {
    const Deadline deadline(clock, kGraceOfAdvice);
    if (solved.balls.empty()) inference::warn_of_few_counts(solved);
    if (!solved.confidence) return;
    const std::string advice = inference::advice_on_pilot(solved.problem, solved.balls,
                                                          solved.pilot_sizes, *solved.confidence);
    if (advice.empty()) return;
    solved.solution.message += "; " + advice;
    monitor::warn(advice);
  } catch (const Interrupted&) {
    monitor::note("no time was left to judge whether the pilot is large enough");
  }
}

}  // namespace

Solved design(SourceTable sources, const DesignOptions& options) {
  using monitor::setting;
  if (!(options.gap > 0 && options.gap < 1)) {
    throw InputError(fmt::format("{}: found {}; expected a number between 0 and 1, such as 1e-6",
                                 setting("gap"), options.gap));
  }
  if (!(options.time_limit.value_or(0) >= 0)) {
    throw InputError(fmt::format("{}: found {}; expected seconds from 0 up", setting("time-limit"),
                                 *options.time_limit));
  }
  if (options.budgets.empty()) {
    throw InputError(fmt::format("{0} is missing; expected a privacy budget, such as {0} 0.01",
                                 setting("epsilon")));
  }
  if (options.confidence && !options.radius.empty()) {
    throw InputError(fmt::format("found both {} and {}; expected one of them", setting("radius"),
                                 setting("confidence")));
  }
  const auto solver = api::made(options.solver, "solver");
  Solved solved{
      .gap_target = options.gap, .units = options.units, .confidence = options.confidence};
  solved.pilot_sizes =
      options.confidence
          ? at_place(setting("confidence"),
                     [&] { return inference::exact_pilot_sizes(sources, options.smoothing); })
          : inference::pilot_sizes(sources);
  Problem& problem = solved.problem;
  problem = formats::problem_on(sources_of(std::move(sources), options.smoothing));
  for (const Budget& budget : options.budgets) {
    Constraint& constraint = problem.constraints.emplace_back();
    constraint.budgets =
        at_place(setting(budget.setting.empty() ? "epsilon" : budget.setting),
                 [&] { return budgets_for(budget.epsilon, problem.sources.size()); });
    constraint.metric = api::made_for(problem, budget.privacy,
                                      budget.setting.empty() ? "privacy" : budget.setting.c_str());
    for (double& figure : constraint.budgets)
      figure *= unit_size(*constraint.metric, options.units);
  }
  problem.utility = api::made(options.utility, "utility");
  problem.contrast = options.contrast;
  problem.outputs = options.outputs;
  solved.balls = balls_of(solved, options.radius);
  const SolveThreads threads(options.threads);
  const SkipChecks checks(options.unchecked);
  const SolveContext clock(
      {options.gap, options.time_limit.value_or(kInfinity), options.seed, current_monitor().stop});
  solved.solution = solve(problem, solved.balls, *solver, clock.options());
  if (solved.solution.mechanism) inference::warn_of_exposure(problem, *solved.solution.mechanism);
  advise_on_pilot(solved, clock);
  return solved;
}

}  // namespace hypriv::experiments
