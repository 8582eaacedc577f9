// The optimum for many hypotheses, against references and against the other proofs.
#include <fmt/format.h>

#include "benchmarks/seeded_many.hpp"
#include "hypriv/mixture.hpp"
#include "plugins/optimum/checks.hpp"
#include "support/refusal.hpp"

namespace hypriv::test {
namespace {

std::string spec_of_case(const Value& entry) {
  std::string spec = entry.at("privacy").text();
  for (const auto& [key, value] : entry.at("parameters").object()) {
    if (const auto* number = value.get_if<double>()) {
      spec += fmt::format(":{}={}", key, *number);
      continue;
    }
    std::vector<std::vector<double>> rows;
    for (const Value& row : value.list()) rows.push_back(row.numbers());
    spec += ":" + key + "=" + to_text({Matrix::from_rows(rows)});
  }
  return spec;
}

Problem problem_of_case(const Value& entry) {
  std::vector<std::vector<double>> sources;
  for (const Value& source : entry.at("sources").list()) sources.push_back(source.numbers());
  const double budget = entry.at("epsilon").number();
  Problem problem =
      problem_from(sources, {budget}, spec_of_case(entry), entry.at("utility").text());
  if (entry.at("contrast").text() != "average") {
    problem.contrast = parse_contrast(entry.at("contrast").text());
    return problem;
  }
  const std::vector<double>& prior = entry.at("prior").numbers();
  problem.contrast = average_contrast(prior);
  if (entry.at("protect").text() == "mixture") {
    problem.constraints[0] =
        mixture_constraint(problem.constraints[0].metric, budget, problem.sources, prior);
  }
  return problem;
}

/// Two proofs of one optimum: neither's mechanism passes the other's bound.
void expect_no_contradiction(const Solution& one, const Solution& other) {
  constexpr double kRounding = 1 + 10 * kBudgetTolerance;
  BOOST_TEST(utility_in(one) <= other.upper_bound.value() * kRounding);
  BOOST_TEST(utility_in(other) <= one.upper_bound.value() * kRounding);
}

const std::vector<std::vector<double>> kThreeSources{
    {0.5, 0.3, 0.1, 0.1}, {0.2, 0.2, 0.5, 0.1}, {0.2, 0.4, 0.1, 0.3}};

}  // namespace

BOOST_AUTO_TEST_SUITE(optima_on_boxes)

BOOST_AUTO_TEST_CASE(every_reference_optimum_is_proven) {
  constexpr double kToleranceOfReference = 2e-5;
  const Value cases = text::read_json(in_checkout("tests/reference/many.json"));
  BOOST_TEST(cases.list().size() == 22U);
  for (const Value& entry : cases.list()) {
    BOOST_TEST_INFO_SCOPE(entry.at("name").text());
    const Problem problem = problem_of_case(entry);
    const Solution solution = proven("auto", problem, seeded::gap_for_many(problem.sources.size()));
    BOOST_TEST(utility_in(solution) <= entry.at("upper").number() * (1 + kToleranceOfReference));
    BOOST_TEST(*solution.upper_bound >= entry.at("lower").number() * (1 - kToleranceOfReference));
  }
}

BOOST_AUTO_TEST_CASE(boxes_and_prices_never_contradict_each_other) {
  std::uint64_t seed = 0;
  for (const auto& [privacy, solver] : {std::pair{"mutual-information", "exact"},
                                        {"local-dp", "column-generation"},
                                        {"maximal-leakage", "column-generation"}}) {
    for (const std::size_t count : {3, 4}) {
      for (const Contrast contrast :
           {Contrast::first_vs_rest, Contrast::rest_vs_first, Contrast::all_pairs}) {
        ++seed;
        BOOST_TEST_INFO_SCOPE(privacy << ", seed " << seed);
        Random random(seed);
        Problem problem = seeded::problem_of(seeded::typical_problem(seed, count, 5, 1).sources,
                                             {seeded::usual_budget(privacy, random)}, privacy,
                                             seeded::kUtilities[seed % seeded::kUtilities.size()]);
        problem.contrast = contrast;
        const double gap = seeded::gap_for_many(count);
        expect_no_contradiction(proven("convex", problem, gap), proven(solver, problem, gap));
      }
    }
  }
}

// With one pair listed, the third source is only protected. A metric that ignores the source then
// leaves the problem of two hypotheses.
BOOST_AUTO_TEST_CASE(one_listed_pair_has_the_optimum_that_chords_prove) {
  for (const char* privacy : {"approximate-local-dp", "renyi-local-dp"}) {
    Problem three = problem_from(kThreeSources, {0.5}, privacy);
    three.contrast = listed_contrast({{2, 1}});
    const Problem two = problem_from({kThreeSources[2], kThreeSources[1]}, {0.5}, privacy);
    expect_no_contradiction(proven("convex", three, 1e-5), proven("convex", two));
  }
}

// For two symbols and a uniform mixture, the bottleneck of the binary symmetric channel is Mrs
// Gerber's lemma: I(H; Y) = log 2 - h(a * b), where the budget is log 2 - h(b).
BOOST_AUTO_TEST_CASE(the_bottleneck_of_a_symmetric_channel_is_that_of_mrs_gerber) {
  const auto capacity = [](double flip) { return divergence({flip, 1 - flip}, {0.5, 0.5}); };
  for (const double flip : {0.05, 0.3}) {
    Problem problem = problem_from({{0.9, 0.1}, {0.1, 0.9}}, {0});
    problem.contrast = average_contrast();
    problem.constraints[0] =
        mixture_constraint(problem.constraints[0].metric, capacity(flip), problem.sources);
    expect_optimum(proven("auto", problem), capacity(0.1 * (1 - flip) + 0.9 * flip), 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(seeded_problems_are_proven_and_no_rival_passes_their_bounds) {
  // One round of the metrics for each of K = 3, 4, 3 and 5.
  for (std::uint64_t seed = 0; seed < 4 * seeded::kPrivacyMetrics.size(); ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    const Problem problem = seeded::many_problem(seed, 5);
    const double gap = seeded::gap_for_many(problem.sources.size());
    const Solution solution = solve_by("convex", problem, gap);
    if (solution.status == Status::unbounded) continue;
    expect_status(solution, Status::optimal);
    expect_verified(problem, solution, gap);
    expect_none_above(problem, *solution.upper_bound, {"local-search:starts=1:steps=30", "binary"});
  }
}

BOOST_AUTO_TEST_CASE(terms_with_gradients_reach_the_optimum_of_declared_limits) {
  for (const char* privacy : {"sibson", "total-variation-privacy", "local-information-privacy"}) {
    BOOST_TEST_INFO_SCOPE(privacy);
    const Problem declared = problem_from(kThreeSources, {0.1}, privacy);
    Problem opaque = declared;
    opaque.constraints[0].metric =
        std::make_shared<seeded::TermsOnly>(declared.constraints[0].metric);
    expect_no_contradiction(proven("convex", opaque, 1e-4), proven("convex", declared, 1e-4));
  }
}

// The first symbol rules the second source out. Its ratio is bounded by a cone, by a Renyi
// divergence, or by nothing, when a trace of one output makes that pair infinite.
BOOST_AUTO_TEST_CASE(sources_with_zeros_are_proven_by_each_argument_for_their_ratios) {
  for (const char* privacy : {"local-dp", "renyi-local-dp:order=3", "sibson"}) {
    BOOST_TEST_INFO_SCOPE(privacy);
    const Problem problem =
        problem_from({{0.4, 0.3, 0.3}, {0, 0.5, 0.5}, {0.3, 0.6, 0.1}}, {0.3}, privacy);
    expect_none_above(problem, proven("convex", problem, 1e-4).upper_bound.value(),
                      {"local-search:starts=3"});
  }
}

BOOST_AUTO_TEST_CASE(chernoff_closes_on_three_hypotheses_below_the_bound_of_any_pair) {
  Problem problem = problem_from(kThreeSources, {0.5}, "local-information-privacy", "chernoff");
  const double bound = proven("convex", problem, 1e-2).upper_bound.value();
  expect_none_above(problem, bound, {"local-search:starts=3"});
  for (const Pair pair : problem.pairs()) {
    Problem alone = problem;
    alone.contrast = listed_contrast({pair});
    BOOST_TEST(bound < utility_in(solve_by("convex", alone, 1e-2)));
  }
}

BOOST_AUTO_TEST_CASE(more_effort_tightens_a_bound_that_says_what_stopped_it) {
  Problem problem = seeded::problem_of(seeded::typical_problem(2, 5, 6, 1).sources, {0.05},
                                       "chi-squared-information");
  problem.contrast = Contrast::all_pairs;
  const Solution brief = solve_by("convex:effort=0.02", problem);
  const Solution longer = solve_by("convex:effort=0.2", problem);
  expect_status(brief, Status::feasible);
  BOOST_TEST(mentions(brief.message, "effort"));
  BOOST_TEST(longer.upper_bound.value() < brief.upper_bound.value());
  expect_verified(problem, brief);
  expect_no_contradiction(brief, longer);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace hypriv::test
