#include <atomic>

#include "checks.hpp"

namespace hypriv::test {

BOOST_AUTO_TEST_SUITE(exact_for_two)

BOOST_AUTO_TEST_CASE(every_reference_case_is_proven_within_its_interval) {
  const auto cases = reference_cases("exact");
  BOOST_TEST(cases.size() == 46U);
  for (const ReferenceCase& known : cases) {
    BOOST_TEST_CONTEXT(known.name) {
      const Solution solution = proven("exact", known.problem);
      BOOST_TEST(utility_in(solution) >= known.number("lower") * (1 - 1e-6));
      BOOST_TEST(utility_in(solution) <= known.number("upper") * (1 + 1e-6));
      BOOST_TEST(solution.upper_bound.value() >= known.number("lower"));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_slice_of_the_stress_run_is_proven_and_no_solver_passes_a_bound) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    BOOST_TEST_CONTEXT("seed " << seed) {
      const Problem problem = seeded::stress_problem(seed, 2, 200);
      const double bound = proven("exact", problem).upper_bound.value();
      if (seed >= 40) continue;
      expect_none_above(problem, bound,
                        {"eit", "eit-calibrated", "binary", "erasure", "randomized-response"});
      if (problem.alphabet_size() > 6) continue;
      expect_none_above(problem, bound, {"local-search:starts=4", "column-generation"});
      if (problem.alphabet_size() == 2) expect_none_above(problem, bound, {"exhaustive"});
    }
  }
}

BOOST_AUTO_TEST_CASE(the_rare_stress_problems_that_stall_a_plain_search_are_proven) {
  for (const std::uint64_t seed : {22201, 25320, 218927, 524389}) {
    BOOST_TEST_CONTEXT("seed " << seed) { proven("exact", seeded::stress_problem(seed, 2, 200)); }
  }
}

BOOST_AUTO_TEST_CASE(the_other_divergences_are_proven_with_and_without_zeros) {
  for (const char* utility :
       {"hellinger", "chi-squared", "total-variation", "renyi:order=0.5", "renyi:order=3"}) {
    for (std::uint64_t seed = 0; seed < 16; ++seed) {
      BOOST_TEST_CONTEXT(utility << ", seed " << seed) {
        Problem problem = seeded::stress_problem(seed, 2, 20);
        problem.utility = registry().make<UtilityMetric>(utility);
        std::vector<double> weights = problem.sources[0].values();
        if (seed % 2 == 1) weights.back() = 0;
        problem.sources[0] = Distribution::from_weights(weights);
        expect_none_above(problem, proven("exact", problem).upper_bound.value(),
                          {"eit-calibrated", "binary", "erasure"});
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(bounded_divergences_are_proven_with_zeros_on_both_sides) {
  for (const char* utility :
       {"hellinger", "total-variation", "renyi:order=0.1", "renyi:order=0.9"}) {
    for (const double budget : {1e-6, 1e-3, 0.3}) {
      BOOST_TEST_CONTEXT(utility << ", budget " << budget) {
        proven("exact", problem_from({{0.3, 0.1, 0.6, 0}, {0, 0.5, 0.3, 0.2}}, {budget},
                                     "mutual-information", utility));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(the_kink_of_total_variation_stops_no_proof) {
  for (const double budget : {0.001, 0.1, 0.5}) {
    const auto source = [](std::vector<double> counts) {
      return Distribution::from_weights(std::move(counts));
    };
    proven("exact", seeded::problem_of({source({825, 560, 325, 417, 191, 373}),
                                        source({108, 25, 593, 375, 393, 341})},
                                       {budget}, "mutual-information", "total-variation"));
  }
}

BOOST_AUTO_TEST_CASE(a_budget_that_does_not_bind_keeps_all_of_the_divergence) {
  const std::vector<double> a{0.5, 0.3, 0.2, 0};
  const std::vector<double> b{0.1, 0.3, 0.4, 0.2};
  for (const double budget : {1.3, 1e6}) {
    expect_optimum(proven("exact", problem_from({a, b}, {budget})), divergence(a, b));
  }
}

BOOST_AUTO_TEST_CASE(a_heavy_tail_is_reported_whole_at_next_to_no_cost) {
  std::vector<double> slow(200);
  std::vector<double> fast(200);
  for (std::size_t i = 0; i < slow.size(); ++i) {
    slow[i] = std::pow(0.9, i);
    fast[i] = std::pow(0.7, i);
  }
  const Problem problem =
      seeded::problem_of({Distribution::from_weights(slow), Distribution::from_weights(fast)},
                         {0.01}, "mutual-information", "chi-squared");
  double whole = -1;
  for (std::size_t i = 0; i < slow.size(); ++i)
    whole += std::pow(problem.sources[0][i], 2) / problem.sources[1][i];
  const Solution solution = proven("exact", problem);
  expect_optimum(solution, whole, 1e-6);
  BOOST_TEST(solution.details.at("newton_steps").number() == 0);
}

BOOST_AUTO_TEST_CASE(a_negligible_symbol_does_not_swamp_a_rarer_one) {
  const std::vector<double> a{0.999, 0.001, 1e-50};
  const std::vector<double> b{1e-100, 1, 1e-45};
  expect_optimum(proven("exact", problem_from({a, b}, {1})), divergence(a, b));
}

BOOST_AUTO_TEST_CASE(a_budget_between_the_split_and_the_entropy_still_binds) {
  for (const double share : {0.2, 0.4, 0.6, 0.8, 0.99}) {
    BOOST_TEST_CONTEXT("share " << share) {
      proven("exact", seeded::typical_problem(1, 2, 40, share));
    }
  }
}

BOOST_AUTO_TEST_CASE(outputs_that_are_merged_before_the_matrix_is_made_keep_the_proof) {
  const Problem problem = seeded::typical_problem(1, 2, 700'000, 0.1);
  expect_status(solve_by("exact", problem, 1e-5), Status::optimal);
}

BOOST_AUTO_TEST_CASE(no_budget_or_no_difference_gives_zero) {
  for (const Problem& problem : {problem_from({{0.9, 0.1}, {0.5, 0.5}}, {0}),
                                 problem_from({{0.9, 0.1}, {0.5, 0.5}}, {0.3, 0}),
                                 problem_from({{0.7, 0.3}, {0.7, 0.3}}, {0.1})}) {
    const Solution solution = proven("exact", problem);
    BOOST_TEST(utility_in(solution) == 0);
    BOOST_TEST(solution.upper_bound.value() == 0);
  }
}

// The first source pays nothing for an output that its own symbols never give.
BOOST_AUTO_TEST_CASE(a_symbol_of_the_second_source_alone_is_free_under_the_first_budget) {
  expect_optimum(proven("exact", problem_from({{0.6, 0.4, 0}, {0.2, 0.5, 0.3}}, {0, 5})),
                 -std::log(0.7));
}

// Pooled probabilities need not sum to exactly 1.
BOOST_AUTO_TEST_CASE(a_budget_of_zero_beside_one_that_binds_is_proven) {
  for (std::uint64_t seed = 0; seed < 30; ++seed) {
    std::vector<Distribution> sources = seeded::typical_problem(seed, 2, 8, 1).sources;
    std::vector<double> weights = sources[0].values();
    weights[0] = weights[1] = 0;
    sources[0] = Distribution::from_weights(weights);
    BOOST_TEST(utility_in(proven("exact", seeded::problem_of(sources, {0, 0.02}))) > 0);
  }
}

BOOST_AUTO_TEST_CASE(a_symbol_of_the_first_source_alone_is_unbounded) {
  Problem problem = problem_from({{0.2, 0.5, 0.3}, {0.6, 0.4, 0}}, {0.01});
  problem.symbols = {"a", "b", "rare"};
  const Solution solution = solve_by("exact", problem);
  expect_status(solution, Status::unbounded);
  BOOST_TEST(solution.message.find("'rare'") != std::string::npos);
  BOOST_TEST(solution.message.find("--smoothing") != std::string::npos);
}

// Splitting a symbol into parts of equal likelihood ratio changes nothing, and nor does an empty
// one.
BOOST_AUTO_TEST_CASE(split_and_empty_symbols_leave_the_optimum_as_it_is) {
  const ReferenceCase known = reference_cases("exact").back();
  for (const std::size_t parts : {2, 1000}) {
    Problem problem = known.problem;
    for (Distribution& source : problem.sources) {
      std::vector<double> weights{0};
      for (const double p : source) {
        for (std::size_t n = 1; n <= parts; ++n) weights.push_back(p * static_cast<double>(n));
      }
      source = Distribution::from_weights(weights);
    }
    const Solution solution = proven("exact", problem);
    BOOST_TEST(utility_in(solution) >= known.number("lower") * (1 - 1e-6));
    BOOST_TEST(utility_in(solution) <= known.number("upper") * (1 + 1e-6));
  }
}

BOOST_AUTO_TEST_CASE(a_proof_made_on_a_grid_holds_for_the_symbols) {
  for (const char* utility : {"relative-entropy", "hellinger"}) {
    Problem problem = seeded::typical_problem(1, 2, 4000, 0.02);
    problem.utility = registry().make<UtilityMetric>(utility);
    proven("exact", problem, 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(too_few_outputs_give_the_best_found_and_an_honest_gap) {
  Problem problem = seeded::typical_problem(3, 2, 8, 0.5);
  const Solution free = proven("exact", problem);
  BOOST_REQUIRE(free.mechanism.value().matrix().columns() > 3);
  for (const std::size_t outputs : {2, 3}) {
    problem.outputs = outputs;
    const Solution few = solve_by("exact", problem);
    expect_status(few, Status::feasible);
    expect_verified(problem, few);
    BOOST_TEST(few.mechanism.value().matrix().columns() <= outputs);
    BOOST_TEST(few.upper_bound.value() >= utility_in(free));
    BOOST_TEST(few.message.find("--outputs free") != std::string::npos);
    expect_none_above(problem, utility_in(few) * (1 + 1e-6), {"local-search", "binary"});
  }
}

BOOST_AUTO_TEST_CASE(a_cancelled_solve_keeps_a_mechanism_and_a_true_bound) {
  const Problem problem = seeded::typical_problem(1, 2, 30, 0.3);
  const std::atomic<bool> cancelled = true;
  for (const char* solver : {"exact", "column-generation", "auto"}) {
    const Solution solution =
        solve(problem, *registry().make<Solver>(solver), {.cancel = &cancelled});
    expect_status(solution, Status::timeout);
    expect_verified(problem, solution);
    BOOST_TEST(solution.upper_bound.value() >= utility_in(solve_by("exact", problem)));
  }
}

BOOST_AUTO_TEST_CASE(other_metrics_are_refused_with_a_way_on) {
  for (const Problem& problem :
       {problem_from({{0.9, 0.1}, {0.5, 0.5}}, {1}, "local-dp"),
        problem_from({{0.9, 0.1}, {0.5, 0.5}}, {0.1}, "mutual-information", "chernoff")}) {
    const Solution solution = solve_by("exact", problem);
    expect_status(solution, Status::unsupported);
    BOOST_TEST(solution.message.find("use auto") != std::string::npos);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace hypriv::test
