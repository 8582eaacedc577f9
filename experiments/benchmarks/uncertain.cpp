// Designs for sources that are not known: whether their promises hold, and what they cost.
#include "hypriv/uncertain.hpp"

#include "benchmarks.hpp"
#include "measure.hpp"
#include "pilot_trials.hpp"
#include "seeded_metrics.hpp"

namespace hypriv::benchmark {
namespace {

bool pilots_on(const std::string& name, std::size_t size, std::uint64_t count) {
  using seeded::PilotTrials;
  const std::vector<Distribution> truth =
      experiments::read_sources(std::string(HYPRIV_DATA "/") + name + ".csv").sources;
  PilotTrials trials(truth, size);
  for (std::uint64_t seed = 0; seed < count; ++seed) trials.run(seed, seed % 10 == 0);
  const Solution optimum =
      solve(seeded::problem_of(truth, {PilotTrials::kBudget}), *registry().make<Solver>("auto"));
  const auto kept = [&](double utility) {
    return fmt::format("{:.2f}", utility / optimum.assessment.value().utility);
  };
  print_row(name, size, percent(trials.uncovered), percent(trials.broken), percent(trials.by_ratio),
            percent(trials.by_sequence), percent(trials.by_fit), percent(trials.by_two_samples),
            percent(trials.missed), percent(trials.outside),
            optimum.assessment
                ? kept(median(trials.utilities)) + ", " + kept(std::ranges::min(trials.utilities))
                : "",
            trials.unproven.faults);
  const auto rates = {trials.uncovered, trials.broken,         trials.by_ratio, trials.by_sequence,
                      trials.by_fit,    trials.by_two_samples, trials.outside};
  return trials.missed.at_most(0.2) && std::ranges::all_of(rates, [](const seeded::Rate& rate) {
           return rate.at_most(PilotTrials::kRisk);
         });
}

}  // namespace

bool pilots(bool quick) {
  print_header("Table", "Pilot", "Not covered (at most 5%)", "Promise broken (5%)",
               "Ratio test's level (5%)", "Sequential (5%)", "Fit (5%)", "Two samples (5%)",
               "Missed (20%)", "Outside the interval (5%)", "Stated / optimum: median, least",
               "Not optimal");
  bool right = true;
  for (const char* name : {"berkeley_departments", "hair_eye_by_sex", "titanic_by_survival"}) {
    for (const std::size_t size : {100, 1000, 10'000})
      right = pilots_on(name, size, quick ? 10 : 1000) && right;
  }
  return right;
}

bool worst_cases(bool quick) {
  print_header("Privacy", "M", "Plain, by `convex`", "Radius 0.01",
               "Times as long (aim: 20; at 1,000, a minute)", "Status");
  bool proven = true;
  for (const char* name : {"mutual-information", "local-dp", "maximal-leakage"}) {
    for (const std::size_t size :
         quick ? std::vector<std::size_t>{10} : std::vector<std::size_t>{10, 30, 100, 1000}) {
      const Problem problem = seeded::usual_problem(name, size);
      const double plain =
          seconds_once([&] { solve(problem, *registry().make<Solver>("convex")); });
      Solution solution;
      const double worst = seconds_once([&] {
        solution = solve(problem, distance_balls(problem.sources, {0.01}),
                         *registry().make<Solver>("auto"));
      });
      print_row(name, size, duration(plain), duration(worst), figure(worst / plain),
                to_string(solution.status));
      proven = proven && solution.status == Status::optimal;
    }
  }
  return proven;
}

}  // namespace hypriv::benchmark
