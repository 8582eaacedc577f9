#include <fmt/format.h>

#include "formats/problem_text.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/threads.hpp"
#include "inference/exposure.hpp"
#include "inference/least_budget.hpp"
#include "inference/pilot.hpp"
#include "monitor/messages.hpp"
#include "settings/problem_builder.hpp"

namespace hypriv::experiments {
namespace {

void check_combination(const Settings& settings) {
  using monitor::setting;
  const auto further = settings.find<std::vector<Budget>>("constraint");
  std::vector<std::string> given;
  for (const char* name : {"epsilon", "target-utility", "target-samples"}) {
    if (settings.has(name)) given.push_back(setting(name));
  }
  if (given.size() > 1) {
    throw InputError(fmt::format("found both {} and {}; expected one of them", given[0], given[1]));
  }
  if (given.empty() && (!further || further->empty())) {
    throw InputError(fmt::format("{} is missing; expected a privacy budget, such as {}",
                                 setting("epsilon"), monitor::advice("epsilon", "0.01")));
  }
  if (given.empty() && settings.has("privacy")) {
    throw InputError(fmt::format("{} is missing; expected a budget for the metric that {} names",
                                 setting("epsilon"), setting("privacy")));
  }
  for (const char* name : {"level", "power"}) {
    if (settings.has(name) && !settings.has("target-samples"))
      throw InputError(fmt::format("{} is for {}", setting(name), setting("target-samples")));
  }
  const auto radii = settings.find<std::vector<double>>("radius");
  monitor::refuse_both(settings.has("confidence") && radii && !radii->empty(), "radius",
                       "confidence");
  monitor::refuse_both(settings.has("contrast") && settings.has("pair"), "contrast", "pair");
  if (settings.has("prior") && settings.get<std::string>("contrast") != "average" &&
      settings.get<std::string>("protect") != "mixture") {
    throw InputError(fmt::format("{} is for {} or {}", setting("prior"),
                                 monitor::advice("contrast", "average"),
                                 monitor::advice("protect", "mixture")));
  }
}

std::vector<double> records_in(const SourceTable& sources, const Settings& settings) {
  if (!settings.has("confidence")) return inference::pilot_sizes(sources);
  return at_place(monitor::setting("confidence"), [&] {
    return inference::exact_pilot_sizes(sources, settings.get<double>("smoothing"));
  });
}

settings::Posed posed_on(SourceTable sources, const Settings& given,
                         const settings::SourceFacts& facts) {
  settings::Posed posed{
      formats::problem_on(sources_of(std::move(sources), given.get<double>("smoothing")))};
  try {
    settings::ProblemBuilder(given).build(facts, posed);
  } catch (const settings::UnsuitableSetting& error) {
    throw InputError(monitor::setting(error.setting()) + ": " + error.what());
  }
  return posed;
}

void advise_on_pilot(Solved& solved, const SolveContext& clock) {
  constexpr double kGraceOfAdvice = 0.15;  // Seconds after the time limit.
  try {
    const Deadline deadline(clock, kGraceOfAdvice);
    if (solved.balls.empty()) inference::warn_of_few_counts(solved);
    if (!solved.confidence || is_average(solved.problem.contrast)) return;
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

Solved design(SourceTable sources, const Settings& settings) {
  check_combination(settings);
  const auto solver = at_place(monitor::setting("solver"),
                               [&] { return settings::made<Solver>(settings["solver"]); });
  settings::SourceFacts facts{.records = records_in(sources, settings)};
  settings::Posed posed = posed_on(std::move(sources), settings, facts);
  posed.options.cancel = current_monitor().stop;
  const SolveThreads threads(settings.find<std::uint64_t>("threads").value_or(1));
  const SpellingScope spelling(monitor::spelling());
  const SolveContext clock(posed.options);
  const auto to_target = [&] {
    return at_place(monitor::setting(posed.target->utility ? "target-utility" : "target-samples"),
                    [&] { return inference::solve_for_least_budget(posed, *solver); });
  };
  Solution solution = posed.target ? to_target() : posed.solved_by(*solver);
  Solved solved{.problem = std::move(posed.problem),
                .solution = std::move(solution),
                .gap_target = posed.options.gap,
                .units = posed.units,
                .pilot_sizes = std::move(facts.records),
                .balls = std::move(posed.balls),
                .confidence = posed.confidence};
  if (solved.solution.mechanism) {
    inference::warn_of_exposure(solved.problem, *solved.solution.mechanism);
  }
  advise_on_pilot(solved, clock);
  return solved;
}

Solved design(SourceTable sources, const DesignOptions& options) {
  return design(std::move(sources), to_settings(options));
}

}  // namespace hypriv::experiments
