#include <algorithm>

#include "checks.hpp"

namespace hypriv::test {

BOOST_AUTO_TEST_SUITE(many_hypotheses)

BOOST_AUTO_TEST_CASE(auto_reaches_every_reference_case) {
  const auto cases = reference_cases("many_exact");
  BOOST_TEST(cases.size() == 3U);
  for (ReferenceCase known : cases) {
    BOOST_TEST_CONTEXT(known.name) {
      known.problem.outputs = 0;
      const Solution solution = solve_by("auto", known.problem);
      BOOST_TEST(solution.assessment.value().within_budget);
      BOOST_TEST(utility_in(solution) >= known.number("lower") * (1 - 1e-6));
      BOOST_TEST(solution.upper_bound.value() >= known.number("lower"));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_slice_of_the_stress_run_is_proven_and_no_solver_passes_a_bound) {
  for (std::uint64_t seed = 0; seed < 15; ++seed) {
    BOOST_TEST_CONTEXT("seed " << seed) {
      const Problem problem = seeded::stress_problem(seed, 3, 50);
      const double bound = proven("exact", problem, 1e-4).upper_bound.value();
      expect_none_above(problem, bound,
                        {"eit", "eit-calibrated", "binary", "erasure", "randomized-response"});
      if (problem.alphabet_size() <= 6)
        expect_none_above(problem, bound, {"local-search:starts=4"});
    }
  }
}

BOOST_AUTO_TEST_CASE(the_rare_stress_problems_that_stall_a_plain_search_are_proven) {
  for (const std::uint64_t seed :
       {314, 485, 725, 780, 2252, 3427, 3511, 8190, 9151, 16792, 23154}) {
    BOOST_TEST_CONTEXT("seed " << seed) {
      proven("exact", seeded::stress_problem(seed, 3, 50), 1e-4);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_kinks_of_total_variation_stop_no_proof) {
  for (const std::uint64_t seed : {5, 11}) {
    BOOST_TEST_CONTEXT("seed " << seed) {
      Problem problem = seeded::stress_problem(seed, 3, 50);
      problem.utility = registry().make<UtilityMetric>("total-variation");
      expect_none_above(problem, proven("exact", problem, 1e-4).upper_bound.value(),
                        {"binary", "erasure"});
    }
  }
}

BOOST_AUTO_TEST_CASE(four_hypotheses_are_proven) {
  for (const std::uint64_t seed : {139, 293}) {
    BOOST_TEST_CONTEXT("seed " << seed) {
      const Problem problem = seeded::stress_problem(seed, 4, 50);
      expect_none_above(problem, proven("exact", problem, 1e-4).upper_bound.value(),
                        {"eit-calibrated", "binary"});
    }
  }
}

BOOST_AUTO_TEST_CASE(a_repeated_alternative_gives_the_optimum_for_two) {
  const auto cases = reference_cases("exact");
  for (std::size_t n = 0; n < cases.size(); n += 9) {
    BOOST_TEST_CONTEXT(cases[n].name) {
      Problem problem = cases[n].problem;
      problem.sources.push_back(problem.sources[1]);
      problem.constraints[0].budgets.push_back(problem.constraints[0].budgets[1]);
      const Solution solution = proven("exact", problem);
      BOOST_TEST(utility_in(solution) >= cases[n].number("lower") * (1 - 1e-6));
      BOOST_TEST(utility_in(solution) <= cases[n].number("upper") * (1 + 1e-6));
    }
  }
}

BOOST_AUTO_TEST_CASE(an_endless_range_of_ratios_is_covered) {
  proven("exact",
         problem_from({{0.31, 0, 0.21, 0.31, 0.17},
                       {0.16, 0.2, 0.19, 0.23, 0.22},
                       {0.18, 0.27, 0.19, 0.17, 0.19}},
                      {1e-4, 0.13, 2e-6}),
         1e-4);
}

BOOST_AUTO_TEST_CASE(too_few_outputs_for_an_infinite_utility_still_give_a_strong_mechanism) {
  Problem problem = problem_from({{0.5, 0.5, 0}, {0.5, 0, 0.5}, {0, 0.5, 0.5}}, {0.1});
  problem.contrast = Contrast::all_pairs;
  problem.outputs = 2;
  const Solution solution = solve_by("auto", problem);
  expect_status(solution, Status::feasible);
  BOOST_TEST(solution.message.find("more outputs") != std::string::npos);
  expect_none_above(problem, utility_in(solution), {"local-search"});
}

BOOST_AUTO_TEST_CASE(equal_hypotheses_give_zero_and_are_named) {
  Problem problem = problem_from({{0.5, 0.3, 0.2}, {0.1, 0.3, 0.6}, {0.5, 0.3, 0.2}}, {0.1});
  problem.hypotheses = {"null", "other", "twin"};
  for (const char* solver : {"exact", "column-generation", "auto"}) {
    const Solution solution = proven(solver, problem);
    BOOST_TEST(utility_in(solution) == 0);
    BOOST_TEST(solution.message.find("null") != std::string::npos);
    BOOST_TEST(solution.message.find("twin") != std::string::npos);
  }
}

BOOST_AUTO_TEST_CASE(two_symbols_are_proven_at_any_number_of_hypotheses) {
  Problem problem = seeded::typical_problem(2, 8, 2, 0.2);
  problem.contrast = Contrast::all_pairs;
  expect_none_above(problem, proven("exact", problem).upper_bound.value(),
                    {"local-search:starts=3", "binary"});
}

BOOST_AUTO_TEST_CASE(past_the_proofs_the_bound_is_no_worse_than_that_of_any_pair) {
  const Problem problem = seeded::typical_problem(1, 6, 8, 0.05);
  const Solution solution = solve_by("exact:effort=0.02", problem, 1e-3);
  expect_verified(problem, solution, 1e-3);
  for (const auto [first, second] : problem.pairs()) {
    const Problem two = seeded::problem_of({problem.sources[first], problem.sources[second]},
                                           {problem.constraints[0].budgets[0]});
    BOOST_TEST(solution.upper_bound.value() * (1 - 1e-3) <=
               solve_by("exact", two).upper_bound.value());
  }
  expect_none_above(problem, utility_in(solution),
                    {"eit-calibrated", "binary", "erasure", "randomized-response"});
}

BOOST_AUTO_TEST_CASE(column_generation_too_is_bounded_by_every_pair) {
  for (const char* privacy : {"local-dp", "maximal-leakage"}) {
    BOOST_TEST_CONTEXT(privacy) {
      Problem problem =
          seeded::problem_of(seeded::typical_problem(1, 7, 8, 1).sources, {0.2}, privacy);
      problem.contrast = Contrast::all_pairs;
      const Solution solution = solve_by("column-generation", problem);
      expect_verified(problem, solution);
      for (const auto [first, second] : problem.pairs()) {
        const Problem two =
            seeded::problem_of({problem.sources[first], problem.sources[second]}, {0.2}, privacy);
        BOOST_TEST(solution.upper_bound.value() * (1 - 1e-5) <=
                   proven("column-generation", two).upper_bound.value());
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(with_too_few_outputs_the_result_is_no_worse_than_a_local_search) {
  Problem problem = seeded::typical_problem(3, 5, 8, 0.2);
  problem.utility = registry().make<UtilityMetric>("total-variation");
  problem.contrast = Contrast::all_pairs;
  problem.outputs = 2;
  expect_none_above(problem, utility_in(solve_by("exact:effort=0.01", problem, 1e-3)),
                    {"local-search"});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace hypriv::test
