#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>

#include "hypriv/error.hpp"
#include "hypriv/experiments/power.hpp"
#include "hypriv/numerics.hpp"
#include "inference/decision.hpp"
#include "inference/pearson.hpp"
#include "inference/pilot.hpp"
#include "inference/quantity.hpp"
#include "inference/secure_random.hpp"
#include "inference/sequential.hpp"
#include "inference/study.hpp"
#include "inference/worst_member.hpp"
#include "monitor/messages.hpp"
#include "text/strings.hpp"

namespace hypriv::experiments {
namespace {

using inference::Setup;
using monitor::refuse_both;
using monitor::setting;

/// Refuses records that none of the hypotheses can give, and warns where they fit none.
std::vector<double> log_likelihoods(const Setup& setup, const std::vector<std::size_t>& hypotheses,
                                    const Counts& seen) {
  std::vector<double> logs;
  double best_fit = 0;
  std::string reasons;
  for (const std::size_t k : hypotheses) {
    const std::vector<double> chances = setup.chances(k);
    logs.push_back(inference::log_likelihood(chances, seen.counts));
    best_fit = std::max(best_fit, inference::rough_fit(chances, seen.counts));
    std::size_t j = 0;
    while (j < chances.size() && (chances[j] > 0 || seen.counts[j] == 0)) ++j;
    if (j == chances.size()) continue;
    reasons += fmt::format("{} never gives {}; ", text::shown(setup.problem.hypothesis(k)),
                           text::shown(seen.labels[j]));
  }
  if (std::ranges::max(logs) == -kInfinity) {
    throw InputError("no hypothesis can give these records: " + reasons + "fit the sources with " +
                     monitor::advice("smoothing"));
  }
  if (best_fit < 1e-6 && !setup.is_uncertain()) {
    monitor::warn(fmt::format(
        "the records fit none of the hypotheses (Pearson's test gives p = {:.2g} at best), so the "
        "error rates do not hold; check the mechanism and the sources",
        best_fit));
  }
  return logs;
}

void check_test_options(const TestOptions& options) {
  if (options.level) TestGoal{*options.level, options.power.value_or(kMaxPower)}.validate();
  const bool fit = options.goodness_of_fit;
  refuse_both(fit && options.versus, "goodness-of-fit", "versus");
  const char* other = fit ? "goodness-of-fit" : options.versus ? "versus" : "sequential";
  refuse_both((fit || options.versus) && options.sequential, other, "sequential");
  refuse_both((fit || options.versus) && !options.alternative.empty(), other, "alternative");
  refuse_both(options.versus && !options.null.empty(), other, "null");
  refuse_both((fit || options.versus || options.sequential) && options.randomize, other,
              "randomize");
  if (options.power && !options.sequential) {
    throw InputError(fmt::format("{} is for {}", setting("power"), setting("sequential")));
  }
}

/// A question takes the place of the hypotheses, and of every other kind of test but `versus`.
void check_question(const Question& question, const TestOptions& options) {
  inference::check_claim(question.claim);
  const bool of_groups = !question.by.empty();
  if (!of_groups && question.claim.empty()) return;
  const char* quantity = question.claim.quantity.mean ? "mean" : "share";
  const char* asked = of_groups ? "by" : quantity;
  refuse_both(of_groups && !question.claim.empty(), asked, quantity);
  refuse_both(of_groups && options.versus, asked, "versus");
  refuse_both(options.goodness_of_fit, asked, "goodness-of-fit");
  refuse_both(options.sequential, asked, "sequential");
  refuse_both(options.randomize, asked, "randomize");
  refuse_both(!options.null.empty(), asked, "null");
  refuse_both(!options.alternative.empty(), asked, "alternative");
}

void set_p_value(TestResult& result, double log_p_value, std::string method) {
  result.log_p_value = log_p_value;
  result.p_value = std::exp(log_p_value);
  result.p_value_method = std::move(method);
}

void take_pearson(TestResult& result, const inference::PearsonTest& test) {
  result.statistic = test.statistic;
  result.degrees_of_freedom = test.degrees_of_freedom;
  set_p_value(result, test.log_p_value, test.method);
}

/// Those of `versus`, or the groups of a column.
void compare_samples(Answer& result, const Records& records, const Study& study,
                     const TestOptions& options, const std::string& by) {
  const formats::Labels outputs =
      study.mechanism ? study.mechanism->output_names() : formats::Labels();
  inference::CountTable table;
  if (options.versus) {
    const auto samples = inference::count_samples(records, options.versus, outputs, "output");
    result.kind = TestKind::two_sample;
    result.seen = samples[0];
    result.other = samples[1];
    table = {samples[0].counts, samples[1].counts};
  } else {
    result.kind = TestKind::groups;
    result.groups = inference::count_groups(records, outputs, by);
    Counts& all = result.seen;
    all.labels = result.groups[0].seen.labels;
    all.counts.resize(all.labels.size());
    for (const Group& group : result.groups) {
      table.push_back(group.seen.counts);
      std::ranges::transform(all.counts, group.seen.counts, all.counts.begin(), std::plus());
      all.samples += group.seen.samples;
    }
  }
  take_pearson(result,
               inference::test_of_homogeneity(table, {result.level, options.seed.value_or(0)}));
  result.null = "same source";
  result.alternative = "different sources";
}

void test_fit(TestResult& result, const Setup& setup, const TestOptions& options) {
  const std::size_t null = options.null.empty() ? 0 : setup.hypothesis(options.null, "null");
  if (setup.is_uncertain()) {
    const inference::BallFit fit =
        inference::test_of_fit(setup.balls[null], setup.mechanism.value(), result.seen.counts);
    result.statistic = fit.statistic;
    result.degrees_of_freedom = static_cast<double>(result.seen.counts.size() - 1);
    set_p_value(result, fit.log_p_value, "upper bound");
  } else {
    take_pearson(result, inference::test_of_fit(setup.chances(null), result.seen.counts,
                                                {result.level, options.seed.value_or(0)}));
  }
  inference::warn_of_small_pilot(setup, null, {}, result.seen.samples);
  result.kind = TestKind::goodness_of_fit;
  result.null = setup.problem.hypothesis(null);
  result.alternative = "not " + result.null;
}

inference::BallTest ball_test(const Setup& setup, Pair pair) {
  return {{setup.balls[pair.first], setup.channel()}, {setup.balls[pair.second], setup.channel()}};
}

void test_ratio(TestResult& result, const Setup& setup, Pair pair, const TestOptions& options) {
  if (!setup.is_uncertain()) log_likelihoods(setup, {pair.first, pair.second}, result.seen);
  const OutputPair outputs = setup.outputs(pair);
  inference::warn_of_small_pilot(setup, pair.first, inference::finite_log_ratios(outputs),
                                 result.seen.samples);
  const inference::RatioTest test = setup.is_uncertain()
                                        ? ball_test(setup, pair).test(result.seen.counts)
                                        : inference::ratio_test(outputs, result.seen.counts);
  result.statistic = test.statistic / unit_size(options.units);
  set_p_value(result, test.tail.log_at_least, to_string(test.tail.method));
  result.p_value = test.tail.at_least;
  if (!options.randomize) return;
  inference::SecureRandom random(options.seed);
  result.randomized_p_value = test.randomised_p_value(fine_uniform(random));
}

void test_in_order(TestResult& result, const Records& records, const Setup& setup, Pair pair,
                   const TestOptions& options) {
  if (!records.count.empty()) {
    throw InputError(
        fmt::format("{} needs the records in the order in which they came, and {} has lost it",
                    setting("sequential"), setting("count")));
  }
  if (options.power) TestGoal{result.level, *options.power}.validate();
  const OutputPair outputs = setup.outputs(pair);
  inference::SequentialTest test(
      setup.is_uncertain() ? ball_test(setup, pair).wagers() : inference::wagers_of(outputs),
      result.level, options.power);
  result.seen = inference::count_labels(records, setup.labels, setup.label_kind(),
                                        [&](std::size_t output) { test.take(output); });
  if (!setup.is_uncertain()) log_likelihoods(setup, {pair.first, pair.second}, result.seen);
  inference::warn_of_small_pilot(setup, pair.first, inference::finite_log_ratios(outputs),
                                 static_cast<double>(test.records()));
  result.kind = TestKind::sequential;
  result.statistic = test.statistic() / unit_size(options.units);
  set_p_value(result, test.log_p_value(), "valid at any time");
  if (test.decided()) result.decided_at = test.records();
}

/// The hypotheses of these pairs, in order. A source in none is only protected.
std::vector<std::size_t> hypotheses_in(const std::vector<Pair>& pairs) {
  std::set<std::size_t> found;
  for (const auto [a, b] : pairs) found.insert({a, b});
  return {found.begin(), found.end()};
}

void choose_most_likely(TestResult& result, const Setup& setup, const std::vector<std::size_t>& all,
                        const TestOptions& options) {
  for (const auto& [given, name] : {std::pair{options.level.has_value(), "level"},
                                    {options.randomize, "randomize"},
                                    {options.sequential, "sequential"},
                                    {!options.null.empty(), "null"},
                                    {!options.alternative.empty(), "alternative"}}) {
    if (!given) continue;
    throw InputError(fmt::format("{} is for a test of two hypotheses; with {}, name both {} and {}",
                                 setting(name), all.size(), setting("null"),
                                 setting("alternative")));
  }
  const std::vector<double> logs = log_likelihoods(setup, all, result.seen);
  const std::size_t best = std::ranges::max_element(logs) - logs.begin();
  double total = 0;
  for (const double log : logs) total += std::exp(log - logs[best]);
  result.kind = TestKind::maximum_likelihood;
  if (std::exchange(result.worst_case, false)) {
    monitor::note(
        fmt::format("the choice is among the balls' centres; name both {} and {} for a test that "
                    "holds for every member",
                    setting("null"), setting("alternative")));
  }
  result.decision = setup.problem.hypothesis(all[best]);
  for (std::size_t k = 0; k < all.size(); ++k) {
    const std::string name = setup.problem.hypothesis(all[k]);
    result.hypotheses.push_back(
        {name, logs[k] / unit_size(options.units), logs[k] - logs[best] - std::log(total)});
    if (k == best || logs[best] - logs[k] > 1e-13 * std::abs(logs[best])) continue;
    result.tied_with.push_back(name);
    monitor::warn(
        fmt::format("{} is just as likely as {}", text::shown(name), text::shown(result.decision)));
  }
}

void test_hypotheses(TestResult& result, const Records& records, const Setup& setup,
                     const TestOptions& options) {
  result.worst_case = setup.is_uncertain();
  if (options.goodness_of_fit) {
    result.seen = inference::count_labels(records, setup.labels, setup.label_kind());
    return test_fit(result, setup, options);
  }
  const std::vector<Pair> pairs = setup.pairs(options.null, options.alternative);
  const std::vector<std::size_t> tested = hypotheses_in(pairs);
  const bool one_pair = tested.size() == 2;
  result.null = setup.problem.hypothesis(pairs[0].first);
  result.alternative = setup.problem.hypothesis(pairs[0].second);
  if (one_pair && options.sequential)
    return test_in_order(result, records, setup, pairs[0], options);
  result.seen = inference::count_labels(records, setup.labels, setup.label_kind());
  one_pair ? test_ratio(result, setup, pairs[0], options)
           : choose_most_likely(result, setup, tested, options);
}

}  // namespace

TestResult test(const Records& records, const Study& study, const TestOptions& options) {
  return test(records, study, options, {});
}

Answer test(const Records& records, const Study& study, const TestOptions& options,
            const Question& question) {
  check_test_options(options);
  check_question(question, options);
  Answer result{{.units = options.units, .level = options.level.value_or(TestGoal().level)}};
  if (!question.claim.empty()) {
    inference::test_claim(result, records, study, options, question.claim);
  } else if (options.versus || !question.by.empty()) {
    compare_samples(result, records, study, options, question.by);
  } else {
    test_hypotheses(result, records, Setup(study), options);
  }
  if (result.kind == TestKind::maximum_likelihood) return result;
  result.reject = result.kind == TestKind::sequential
                      ? result.log_p_value <= std::log(result.level)
                      : result.randomized_p_value.value_or(result.p_value) <= result.level;
  const bool open = result.kind == TestKind::sequential && !result.decided_at;
  result.decision = result.reject ? result.alternative : open ? "undecided" : result.null;
  return result;
}

Value to_value(const TestResult& result) {
  constexpr std::array kNames{"likelihood-ratio", "maximum-likelihood", "goodness-of-fit",
                              "two-sample",       "sequential",         "groups",
                              "threshold"};
  const auto or_null = [](const auto& figure) { return figure ? Value(*figure) : Value(); };
  Value json = Value::Object{{"test", kNames.at(static_cast<std::size_t>(result.kind))},
                             {"units", std::string(to_string(result.units))}};
  for (auto& [key, member] : inference::counts_json(result.seen)) json[key] = std::move(member);
  if (result.kind == TestKind::maximum_likelihood) {
    Value::List entries;
    for (const Likelihood& entry : result.hypotheses) {
      entries.emplace_back(Value::Object{{"name", entry.name},
                                         {"log_likelihood", entry.log_likelihood},
                                         {"posterior", std::exp(entry.log_posterior)}});
    }
    json["hypotheses"] = std::move(entries);
    json["decision"] = result.decision;
    json["tied_with"] = Value::List(result.tied_with.begin(), result.tied_with.end());
    return json;
  }
  if (result.other) json["other"] = inference::counts_json(*result.other);
  json["null"] = result.null;
  json["alternative"] = result.alternative;
  json["level"] = result.level;
  json["statistic"] = result.statistic;
  if (result.degrees_of_freedom) json["degrees_of_freedom"] = *result.degrees_of_freedom;
  json["p_value"] = result.p_value;
  json["log_p_value"] = result.log_p_value;
  json["p_value_method"] = result.p_value_method;
  json["randomized_p_value"] = or_null(result.randomized_p_value);
  if (result.worst_case) json["over_balls"] = true;
  json["reject"] = result.reject;
  json["decision"] = result.decision;
  if (result.kind == TestKind::sequential) json["decided_at"] = or_null(result.decided_at);
  return json;
}

Value to_value(const Answer& answer) {
  Value json = to_value(static_cast<const TestResult&>(answer));
  if (answer.quantity) {
    for (auto& [key, member] : inference::quantity_json(*answer.quantity))
      json[key] = std::move(member);
    json["confidence"] = answer.confidence;
  }
  Value::List groups;
  for (const Group& group : answer.groups) {
    Value::Object entry = inference::counts_json(group.seen);
    entry.insert(entry.begin(), {"name", group.name});
    groups.emplace_back(std::move(entry));
  }
  if (!groups.empty()) json["groups"] = std::move(groups);
  return json;
}

}  // namespace hypriv::experiments
