#pragma once

#include <fmt/format.h>

#include <cmath>

#include "hypriv/audit.hpp"
#include "hypriv/experiments/power.hpp"
#include "hypriv/experiments/tests.hpp"
#include "hypriv/random.hpp"

/// Simulated studies, from a pilot to a test, for the benchmark `pilots` and its slice in the
/// tests.
namespace hypriv::seeded {

/// How often something went wrong.
struct Rate {
  void add(bool wrong) {
    ++trials;
    faults += wrong ? 1 : 0;
  }
  double share() const { return faults / trials; }
  /// How often it did not.
  Rate rest() const { return {trials, trials - faults}; }
  /// Up to three standard errors.
  bool at_most(double nominal) const {
    return faults <= nominal * trials + 3 * std::sqrt(nominal * (1 - nominal) * trials);
  }

  double trials = 0;
  double faults = 0;
};

/// Empty without trials.
inline std::string percent(const Rate& rate) {
  return rate.trials > 0 ? fmt::format("{:.1f}% of {}", 100 * rate.share(), rate.trials) : "";
}

/// Record by record, so that nothing is shared with the library's own draws.
inline std::vector<std::size_t> draw_symbols(const std::vector<double>& chances,
                                             std::size_t records, Random& random) {
  std::vector<std::size_t> symbols(records);
  for (std::size_t& symbol : symbols) {
    for (double left = random.uniform();
         symbol + 1 < chances.size() && (left -= chances[symbol]) > 0;)
      ++symbol;
  }
  return symbols;
}

inline experiments::Records draw_outputs(const std::vector<double>& chances, std::size_t records,
                                         Random& random) {
  experiments::RecordColumn column{"output"};
  for (const std::size_t output : draw_symbols(chances, records, random))
    column.cells.push_back("y" + std::to_string(output + 1));
  return {.source = std::vector{std::move(column)}};
}

inline experiments::SourceTable draw_pilot(const std::vector<Distribution>& truth,
                                           std::size_t records, Random& random) {
  experiments::SourceTable table{.values = Matrix(truth[0].size(), truth.size())};
  for (std::size_t k = 0; k < truth.size(); ++k) {
    for (const std::size_t symbol : draw_symbols(truth[k].values(), records, random))
      ++table.values(symbol, k);
  }
  return table;
}

class PilotTrials {
 public:
  static constexpr double kRisk = 0.05;  ///< Of the balls, the tests and the intervals alike.
  static constexpr double kBudget = 0.05;
  static constexpr std::size_t kRecords = 2000;
  /// Power is tried where it takes no more records than this.
  static constexpr double kMostRecords = 200'000;

  PilotTrials(std::vector<Distribution> truth, std::size_t size)
      : truth_(std::move(truth)), size_(size) {}

  void run(std::uint64_t seed, bool with_power) {
    Random random(Random::derive(size_, seed));
    const experiments::Solved solved =
        design(draw_pilot(truth_, size_, random), {.budgets = {{.epsilon = {kBudget}}},
                                                   .outputs = kFreeOutputs,
                                                   .gap = 1e-3,
                                                   .confidence = 1 - kRisk});
    const Mechanism& mechanism = solved.solution.mechanism.value();
    const double stated = solved.solution.assessment.value().utility;
    Problem actual = solved.problem;
    actual.sources = truth_;
    const Assessment figures = assess(actual, mechanism);
    utilities.push_back(stated);
    unproven.add(solved.solution.status != Status::optimal);
    uncovered.add(!solved.balls[0].contains(truth_[0]) || !solved.balls[1].contains(truth_[1]));
    broken.add(!figures.within_budget || figures.utility < stated);
    if (stated > 0) run_tests({.mechanism = mechanism_of(solved)}, with_power, random);
    run_without_sources(random);
  }

  std::vector<double> utilities;  ///< As stated.
  Rate unproven;
  Rate uncovered;
  Rate broken;  ///< The true sources pass the budget, or fall short of the stated utility.
  // True null hypotheses that were rejected.
  Rate by_ratio;
  Rate by_sequence;
  Rate by_fit;
  Rate by_two_samples;
  Rate missed;   ///< True alternatives, at the size that `power` gives for 0.8.
  Rate outside;  ///< True frequencies outside their intervals.

 private:
  void run_tests(const experiments::Study& study, bool with_power, Random& random) {
    const Mechanism& mechanism = study.mechanism.value().mechanism;
    const experiments::Records records = draw_outputs(mechanism.apply(truth_[0]), kRecords, random);
    by_ratio.add(experiments::test(records, study).reject);
    by_sequence.add(experiments::test(records, study, {.sequential = true}).reject);
    by_fit.add(experiments::test(records, study, {.goodness_of_fit = true}).reject);
    const double needed = with_power ? power(study).samples_needed : kMostRecords + 1;
    if (needed > kMostRecords) return;
    missed.add(!experiments::test(draw_outputs(mechanism.apply(truth_[1]),
                                               static_cast<std::size_t>(needed), random),
                                  study)
                    .reject);
  }

  /// These need no pilot, so they take randomised response on samples of its size.
  void run_without_sources(Random& random) {
    const std::size_t symbols = truth_[0].size();
    Matrix response(symbols, symbols, 0.5 / static_cast<double>(symbols));
    for (std::size_t i = 0; i < symbols; ++i) response(i, i) += 0.5;
    const Mechanism mechanism(std::move(response));
    const experiments::Study study{.mechanism = experiments::NamedMechanism{mechanism}};
    const experiments::Records records = draw_outputs(mechanism.apply(truth_[0]), size_, random);
    by_two_samples.add(
        experiments::test(
            records, study,
            {.seed = random(), .versus = draw_outputs(mechanism.apply(truth_[0]), size_, random)})
            .reject);
    const std::size_t i = random() % symbols;
    const experiments::Share share = estimate(records, study).symbols.determined.at(i);
    outside.add(truth_[0][i] < share.lower || truth_[0][i] > share.upper);
  }

  std::vector<Distribution> truth_;
  std::size_t size_;
};

}  // namespace hypriv::seeded
