#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hypriv/contrast.hpp"
#include "hypriv/error.hpp"
#include "hypriv/experiments/settings.hpp"
#include "inference/pilot.hpp"
#include "inference/power.hpp"
#include "inference/sample_size.hpp"
#include "inference/simulation.hpp"
#include "inference/study.hpp"
#include "monitor/messages.hpp"

namespace hypriv::experiments {
namespace {

using inference::Evidence;
using inference::kMostSimulatedSamples;

/// Binomial draws for all the simulations that nobody asked for.
constexpr double kMostDraws = 1e7;
constexpr double kMostRuns = 100'000;
/// The runs that must pass the threshold for a simulation to place it.
constexpr double kLeastRejections = 50;
constexpr const char* kJointLaw = "the joint law";
constexpr const char* kAnyDependence = "any dependence";
/// Cochran's rule for the chi-squared law.
constexpr double kLeastExpectedCount = 5;

/// In whole thousands.
std::uint64_t affordable_runs(double runs) {
  return static_cast<std::uint64_t>(std::min(kMostRuns, 1000 * std::floor(runs / 1000)));
}

std::uint64_t runs_for(const Evidence& evidence, const PowerOptions& request, double draws,
                       double samples) {
  if (samples > kMostSimulatedSamples) return 0;
  if (request.simulate) return *request.simulate;
  if (has_exact_law(evidence, samples)) return 0;
  const auto draws_per_run =
      static_cast<double>(2 * evidence.classes.size() * (request.samples.size() + 1));
  const std::uint64_t runs = affordable_runs(draws / draws_per_run);
  return static_cast<double>(runs) * request.goal.level < kLeastRejections ? 0 : runs;
}

ErrorAtSize error_at(const Evidence& evidence, const PowerOptions& request, double draws,
                     double samples) {
  monitor::check_stop();
  ErrorAtSize result{samples, type_two_error(evidence, samples, request.goal.level)};
  if (const std::uint64_t runs = runs_for(evidence, request, draws, samples); runs > 0) {
    result.simulated = simulate_error(evidence, samples, request.goal.level, runs, request.seed);
  }
  return result;
}

PowerAnalysis analyse_power(const Evidence& evidence, const PowerOptions& request, double draws) {
  PowerAnalysis analysis{evidence.divergence, sample_size(evidence, request.goal)};
  if (std::isfinite(analysis.needed.samples)) {
    analysis.at_needed = error_at(evidence, request, draws, analysis.needed.samples);
  }
  for (const double samples : request.samples) {
    analysis.errors.push_back(error_at(evidence, request, draws, samples));
  }
  return analysis;
}

PowerAnalysis analyse_power(const inference::BallTest& test, const PowerOptions& request) {
  const auto at = [&](double samples) {
    monitor::check_stop();
    return ErrorAtSize{samples, test.type_two_error(samples, request.goal.level)};
  };
  PowerAnalysis analysis{test.divergence(), sample_size(test, request.goal)};
  if (std::isfinite(analysis.needed.samples)) analysis.at_needed = at(analysis.needed.samples);
  for (const double samples : request.samples) analysis.errors.push_back(at(samples));
  return analysis;
}

PowerAnalysis analyse_power(const inference::IndependenceTest& test, const PowerOptions& request,
                            double draws) {
  const auto draws_per_run =
      static_cast<double>(test.cells().size() * (request.samples.size() + 1));
  const std::uint64_t runs = request.simulate.value_or(affordable_runs(draws / draws_per_run));
  const auto at = [&](double samples) {
    ErrorAtSize result{samples, test.type_two_error(samples, request.goal.level)};
    if (runs > 0 && samples <= kMostSimulatedSamples)
      result.simulated = test.simulate(samples, request.goal.level, runs, request.seed);
    return result;
  };
  PowerAnalysis analysis{test.divergence(), sample_size(test, request.goal)};
  if (std::isfinite(analysis.needed.samples)) analysis.at_needed = at(analysis.needed.samples);
  for (const double samples : request.samples) analysis.errors.push_back(at(samples));
  return analysis;
}

/// Under the average: the best test between the joint law and independence, whose exponent is the
/// mutual information, and then Pearson's test, whose samples are those of the report.
void add_tests_of_independence(const inference::Setup& setup, const PowerOptions& options,
                               PowerReport& report) {
  if (setup.is_uncertain()) {
    throw InputError(fmt::format(
        "the test of independence has no worst case over the solution's balls; give {} to take "
        "them as exact",
        monitor::advice("sources")));
  }
  if (!setup.pilot_sizes.empty()) {
    monitor::note(
        fmt::format("the counts are taken as exact, so a design on a small pilot needs more than "
                    "this; {} sizes each pair of groups with an allowance for that",
                    monitor::advice("versus")));
  }
  PairPower best{kJointLaw, "independence"};
  PairPower pearson{"independence", kAnyDependence};
  const auto analyse = [&](const Mechanism* mechanism, PowerAnalysis& of_best,
                           PowerAnalysis& of_pearson) {
    const inference::IndependenceTest test(setup.problem, mechanism);
    of_best = analyse_power(inference::evidence_of(test.cells()), options, kMostDraws / 2);
    of_pearson = analyse_power(test, options, kMostDraws / 2);
    const double expected = test.least_expected(of_pearson.needed.samples);
    if (expected >= kLeastExpectedCount) return;
    monitor::note(fmt::format(
        "{}, a cell of the table expects only {:.2g} of the records needed, so the chi-squared law "
        "is rough; see the simulation",
        mechanism != nullptr ? "with the mechanism" : "without privacy", expected));
  };
  if (setup.mechanism)
    analyse(setup.channel(), best.with_mechanism.emplace(), pearson.with_mechanism.emplace());
  analyse(nullptr, best.without_mechanism, pearson.without_mechanism);
  report.samples_needed = pearson.with_mechanism.value_or(pearson.without_mechanism).needed.samples;
  report.samples_needed_without_mechanism = pearson.without_mechanism.needed.samples;
  report.pairs = {std::move(best), std::move(pearson)};
}

Value error_json(const ErrorAtSize& at, double divergence, double unit) {
  Value json = Value::Object{{"samples", at.samples},
                             {"type_two_error", std::exp(at.error.log_beta)},
                             {"log_type_two_error", at.error.log_beta},
                             {"power", -std::expm1(at.error.log_beta)},
                             {"exact", at.error.plain.has_value()},
                             {"exponent", -at.error.log_beta / at.samples / unit},
                             {"chernoff_stein_error", std::exp(-at.samples * divergence)},
                             {"without_coin", {}},
                             {"simulation", {}}};
  if (at.error.plain) {
    json["without_coin"] = Value::Object{{"type_one_error", at.error.plain->type_one},
                                         {"type_two_error", at.error.plain->type_two}};
  }
  if (at.simulated) {
    json["simulation"] =
        Value::Object{{"runs", at.simulated->runs},
                      {"type_two_error", at.simulated->type_two},
                      {"standard_error", at.simulated->standard_error},
                      {"type_two_error_without_coin", at.simulated->type_two_without_coin}};
  }
  return json;
}

Value analysis_json(const PowerAnalysis& analysis, double unit) {
  Value::List errors;
  for (const ErrorAtSize& at : analysis.errors)
    errors.push_back(error_json(at, analysis.divergence, unit));
  return Value::Object{
      {"relative_entropy", analysis.divergence / unit},
      {"samples_needed", analysis.needed.samples},
      {"chernoff_stein_samples", analysis.needed.chernoff_stein},
      {"at_samples_needed",
       analysis.at_needed ? error_json(*analysis.at_needed, analysis.divergence, unit) : Value()},
      {"at_samples", std::move(errors)}};
}

PowerReport power_report(const Study& study, const PowerOptions& options) {
  inference::check_power_options(options);
  const std::uint64_t runs = options.simulate.value_or(0);
  if (runs > 0 && static_cast<double>(runs) * options.goal.level < 10) {
    throw InputError(fmt::format(
        "{}: {} runs cannot place the threshold of level {}; expected 0, or from 10 / level to {}",
        monitor::setting("simulate"), runs, options.goal.level, kMaxSimulationRuns));
  }
  const inference::Setup setup(study);
  const Problem& problem = setup.problem;
  const std::vector<Pair> pairs = setup.pairs(options.null, options.alternative);
  PowerReport report{
      .goal = options.goal, .units = options.units, .worst_case = setup.is_uncertain()};
  if (is_average(problem.contrast) && options.null.empty() && options.alternative.empty()) {
    add_tests_of_independence(setup, options, report);
    return report;
  }
  if (report.worst_case && options.simulate.value_or(0) > 0) {
    monitor::note(fmt::format("errors over balls are not simulated; give {} to simulate one pair",
                              monitor::advice("sources")));
  }
  Pair hardest = pairs.front();
  for (const Pair pair : pairs) {
    const auto through = [&](const Mechanism* mechanism) {
      if (report.worst_case) {
        return analyse_power(inference::BallTest({setup.balls[pair.first], mechanism},
                                                 {setup.balls[pair.second], mechanism}),
                             options);
      }
      const OutputPair outputs = inference::observed_pair(problem.sources[pair.first],
                                                          problem.sources[pair.second], mechanism);
      return analyse_power(inference::evidence_of(outputs), options,
                           kMostDraws / static_cast<double>(pairs.size()));
    };
    const PairPower& entry = report.pairs.emplace_back(
        PairPower{problem.hypothesis(pair.first), problem.hypothesis(pair.second),
                  setup.mechanism ? std::optional(through(setup.channel())) : std::nullopt,
                  through(nullptr)});
    const double needed = entry.with_mechanism.value_or(entry.without_mechanism).needed.samples;
    if (needed > report.samples_needed) {
      report.samples_needed = needed;
      hardest = pair;
    }
    report.samples_needed_without_mechanism =
        std::max(report.samples_needed_without_mechanism, entry.without_mechanism.needed.samples);
  }
  // What `test` would say only once the records are in.
  if (std::isfinite(report.samples_needed)) {
    inference::warn_of_small_pilot(setup, hardest.first,
                                   inference::finite_log_ratios(setup.outputs(hardest)),
                                   report.samples_needed);
  }
  return report;
}

}  // namespace

void TestGoal::validate() const {
  setting_named("power", "level").range.check(level);
  if (!(power > level && power <= kMaxPower)) {
    throw InputError(fmt::format(
        "the power is {}; expected a number above the level, {}, and below 1", power, level));
  }
}

PowerReport power(const Study& study, const PowerOptions& options) {
  return monitor::stoppable([&] { return power_report(study, options); });
}

bool is_of_independence(const PowerReport& report) {
  return report.pairs.size() == 2 && report.pairs[0].null == kJointLaw &&
         report.pairs[1].alternative == kAnyDependence;
}

std::string_view study_in_words(const PowerReport& report) {
  return is_of_independence(report)
             ? "one sample of all groups together, tested for independence of group and output"
             : "one sample, tested between sources that are known beforehand";
}

Value to_value(const PowerReport& report) {
  const double unit = unit_size(report.units);
  Value::List pairs;
  for (const PairPower& pair : report.pairs) {
    pairs.emplace_back(
        Value::Object{{"null", pair.null},
                      {"alternative", pair.alternative},
                      {"with_mechanism",
                       pair.with_mechanism ? analysis_json(*pair.with_mechanism, unit) : Value()},
                      {"without_mechanism", analysis_json(pair.without_mechanism, unit)}});
  }
  Value json =
      Value::Object{{"study", std::string(study_in_words(report))},
                    {"level", report.goal.level},
                    {"power", report.goal.power},
                    {"units", std::string(to_string(report.units))},
                    {"samples_needed", report.samples_needed},
                    {"samples_needed_without_mechanism", report.samples_needed_without_mechanism},
                    {"pairs", std::move(pairs)}};
  if (is_of_independence(report)) json["test"] = "chi-squared test of independence";
  if (report.worst_case) json["over_balls"] = true;
  return json;
}

}  // namespace hypriv::experiments

namespace hypriv::inference {

void check_power_options(const experiments::PowerOptions& options) {
  at_place(monitor::setting("power"), [&] { options.goal.validate(); });
  for (const double samples : options.samples)
    experiments::check_setting("power", "samples", samples);
  experiments::check_setting("power", "simulate",
                             static_cast<double>(options.simulate.value_or(0)));
}

}  // namespace hypriv::inference
