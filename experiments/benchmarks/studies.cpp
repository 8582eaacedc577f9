// Simulated studies on real tables, and the time of a statement.
#include "benchmarks.hpp"
#include "hypriv/experiments/statement.hpp"
#include "measure.hpp"
#include "study_trials.hpp"

namespace hypriv::benchmark {
namespace {

constexpr std::array kStudyTables{"berkeley_departments", "marriage_rating_by_affair",
                                  "party_by_year", "titanic_by_survival"};

std::vector<Distribution> true_sources(const std::string& name) {
  return experiments::read_sources(HYPRIV_DATA "/" + name + ".csv").sources;
}

bool with_known_sources(const seeded::StudyTrials::Effort& effort) {
  print_header("Table", "Route", "Samples", "Level (at most 5%)", "Power (80% to 86%)",
               "Coverage (at least 95%)");
  bool right = true;
  for (const char* name : kStudyTables) {
    for (const seeded::RouteTrial& trial : seeded::StudyTrials(true_sources(name), effort).run()) {
      print_row(name, trial.route, trial.samples, percent(trial.rejected),
                percent(trial.missed.rest()), percent(trial.outside.rest()));
      right = right && trial.keeps_its_level() && trial.has_its_power();
    }
  }
  return right;
}

bool from_pilots(std::uint64_t count) {
  print_header("Table", "Pilot", "Level (at most 5%)", "Power", "Power without the allowance",
               "Planned / needed: median", "Needed is in the range (90%)");
  bool right = true;
  for (const char* name : kStudyTables) {
    for (const std::size_t size : {300, 1000}) {
      seeded::TwoArmsFromPilots trials(true_sources(name), size);
      for (std::uint64_t seed = 0; seed < count; ++seed) trials.run(seed);
      print_row(name, size, percent(trials.rejected), percent(trials.missed.rest()),
                percent(trials.missed_if_exact.rest()), figure(median(trials.oversizes)),
                percent(trials.outside.rest()));
      right = right && trials.rejected.at_most(seeded::kStudyLevel);
    }
  }
  return right;
}

void time_statements() {
  print_header("Local DP", "Releases", "Shuffled among a million: epsilon", "Time (aim: 1 s)");
  for (const double local_dp : {0.1, 1.0, 4.0, 8.0}) {
    const Mechanism mechanism = experiments::baseline({"yes", "no"}, {local_dp}).mechanism;
    for (const std::uint64_t releases : {1, 12}) {
      double epsilon = 0;
      const double seconds = seconds_of([&] {
        epsilon = experiments::privacy_statement(mechanism, {1e-6, releases, 1'000'000}).epsilon;
      });
      print_row(local_dp, releases, figure(epsilon), duration(seconds));
    }
  }
}

}  // namespace

bool studies(bool quick) {
  const bool known =
      quick ? with_known_sources({100, 20, 10}) : with_known_sources({10'000, 10'000, 1000});
  fmt::print("\n");
  const bool piloted = from_pilots(quick ? 10 : 1000);
  fmt::print("\n");
  time_statements();
  return known && piloted;
}

}  // namespace hypriv::benchmark
