#include <algorithm>

#include "solving.hpp"

namespace hypriv::test {
namespace {

BOOST_AUTO_TEST_CASE(two_symbols_are_refined_to_the_reference_optimum) {
  int cases = 0;
  int corners = 0;
  for (const ReferenceCase& known : reference_cases("exact")) {
    if (known.problem.alphabet_size() != 2) continue;
    BOOST_TEST_INFO_SCOPE(known.name);
    const Solution solution = solved("exhaustive", known.problem);
    BOOST_TEST(to_string(solution.status) == "feasible");
    BOOST_TEST(reached(solution) >= known.number("lower") * (1 - 1e-6));
    BOOST_TEST(reached(solution) <= known.number("upper") * (1 + 1e-6));
    ++cases;
    corners += std::ranges::min(solution.mechanism->apply(known.problem.sources[0])) < 1e-3 ? 1 : 0;
  }
  BOOST_TEST(cases == 16);
  BOOST_TEST(corners > 0);
}

BOOST_AUTO_TEST_CASE(two_symbols_are_refined_under_local_dp) {
  for (const ReferenceCase& known : reference_cases("local_dp")) {
    if (known.problem.alphabet_size() != 2) continue;
    BOOST_TEST_INFO_SCOPE(known.name);
    BOOST_CHECK_CLOSE_FRACTION(reached(solved("exhaustive", known.problem)),
                               known.number("utility"), 1e-6);
  }
}

// On two outputs the budget only limits the distance between the rows. So the optimum is a corner:
// an output that one symbol gives with probability e^eps - 1, and the other never.
BOOST_AUTO_TEST_CASE(the_very_corner_is_found_under_maximal_leakage) {
  for (std::uint64_t seed = 0; seed < 4; ++seed) {
    const Problem problem = seeded::problem_of(mild_problem(seed, 2, 2, 1).sources,
                                               {std::log(1.25)}, "maximal-leakage");
    double best = 0;
    for (std::size_t i = 0; i < 2; ++i) {
      const double a = problem.sources[0][i] / 4;
      const double b = problem.sources[1][i] / 4;
      best = std::max(best, a * std::log(a / b) + (1 - a) * std::log((1 - a) / (1 - b)));
    }
    BOOST_CHECK_CLOSE_FRACTION(reached(solved("exhaustive", problem)), best, 1e-9);
  }
}

BOOST_AUTO_TEST_CASE(a_finer_grid_on_three_symbols_comes_nearer_the_optimum) {
  for (const ReferenceCase& known : reference_cases("exact")) {
    if (known.problem.alphabet_size() != 3) continue;
    BOOST_TEST_INFO_SCOPE(known.name);
    const double coarse = reached(solved("exhaustive:steps=2", known.problem));
    const Solution fine = solved("exhaustive:steps=4", known.problem);
    BOOST_TEST(to_string(fine.status) == "feasible");
    BOOST_TEST(reached(fine) >= coarse * (1 - 1e-12));
    BOOST_TEST(reached(fine) >= 0.8 * known.number("lower"));
    BOOST_TEST(reached(fine) <= known.number("upper") * (1 + 1e-6));
  }
}

BOOST_AUTO_TEST_CASE(exhaustive_says_what_it_cannot_do) {
  BOOST_TEST(
      mentions(solved("exhaustive", mild_problem(1, 2, 4, 0.1)).message, "at most 3 symbols"));
  const Solution late = solved("exhaustive", mild_problem(1, 2, 3, 0.1), {.time_limit = 0});
  BOOST_TEST(to_string(late.status) == "timeout");
  const Problem one_sided =
      seeded::problem_of({Distribution({0.5, 0.5}), Distribution({1, 0})}, {0.01});
  BOOST_TEST(to_string(solved("exhaustive", one_sided).status) == "unbounded");
}

}  // namespace
}  // namespace hypriv::test
