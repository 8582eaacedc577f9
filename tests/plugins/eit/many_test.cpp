// eit for more than two hypotheses.
#include "hypriv/euclidean.hpp"
#include "solving.hpp"

namespace hypriv::test {
namespace {

Matrix direction_of(const Solution& solution) {
  const Value::List& columns = solution.details.at("alpha").list();
  Matrix alpha(columns.front().numbers().size(), columns.size());
  for (std::size_t n = 0; n < columns.size(); ++n) {
    std::copy_n(columns[n].numbers().begin(), alpha.rows(), alpha.column(n).begin());
  }
  return alpha;
}

BOOST_AUTO_TEST_CASE(eit_matches_the_full_semidefinite_programme) {
  const auto cases = reference_cases("many_eit");
  BOOST_TEST(cases.size() == 3U);
  for (const ReferenceCase& known : cases) {
    BOOST_TEST_INFO_SCOPE(known.name);
    BOOST_CHECK_CLOSE_FRACTION(modelled(solved("eit", known.problem)),
                               known.number("approx_utility"), 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(splitting_every_symbol_into_many_equal_ones_changes_nothing) {
  constexpr std::size_t kParts = 173;
  for (ReferenceCase known : reference_cases("many_eit")) {
    BOOST_TEST_INFO_SCOPE(known.name);
    for (Distribution& source : known.problem.sources) {
      std::vector<double> weights;
      for (const double p : source) weights.insert(weights.end(), kParts, p);
      source = Distribution::from_weights(std::move(weights));
    }
    BOOST_CHECK_CLOSE_FRACTION(modelled(solved("eit", known.problem)),
                               known.number("approx_utility"), 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(the_general_method_agrees_with_the_closed_form) {
  for (std::uint64_t seed = 0; seed < 200; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    const Problem problem = seeded::stress_problem(seed, 2, 40);
    const Solution general = solved("eit:method=general", problem);
    BOOST_TEST_REQUIRE(to_string(general.status) != "failed", general.message);
    BOOST_CHECK_CLOSE_FRACTION(modelled(general), modelled(solved("eit", problem)), 1e-6);
  }
  for (const ReferenceCase& known : reference_cases("eit")) {
    BOOST_TEST_INFO_SCOPE(known.name);
    const Solution general = solved("eit:method=general", known.problem);
    const Solution closed = solved("eit", known.problem);
    BOOST_TEST(general.details.at("active").text() == closed.details.at("active").text());
    BOOST_TEST(general.mechanism.has_value() == closed.mechanism.has_value());
    if (closed.mechanism) BOOST_CHECK_CLOSE_FRACTION(reached(general), reached(closed), 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(the_direction_is_feasible_of_low_rank_and_meets_the_dual_value) {
  for (std::uint64_t seed = 0; seed < 150; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    const std::size_t hypotheses = 3 + seed / 3 % 5;
    const Problem problem = seeded::stress_problem(seed, hypotheses, 30);
    const Solution solution = solved("eit", problem);
    BOOST_TEST_REQUIRE(to_string(solution.status) != "failed", solution.message);
    const Matrix alpha = direction_of(solution);
    BOOST_TEST(alpha.columns() < std::min(hypotheses, problem.alphabet_size()));
    if (solution.mechanism) BOOST_TEST(solution.mechanism->outputs() <= hypotheses);
    double dual = 0;
    for (std::size_t k = 0; k < hypotheses; ++k) {
      const double budget = problem.constraints[0].budgets[k];
      BOOST_TEST(euclidean::constraint(problem.sources[k], alpha) <= budget * (1 + 1e-12));
      dual += solution.details.at("eta").numbers()[k] * budget;
    }
    BOOST_CHECK_CLOSE_FRACTION(modelled(solution), dual, 1e-6);
    for (const auto [a, b] : problem.pairs()) {
      const auto& budgets = problem.constraints[0].budgets;
      const Problem pair =
          seeded::problem_of({problem.sources[a], problem.sources[b]}, {budgets[a], budgets[b]});
      BOOST_TEST(modelled(solution) <= modelled(solved("eit", pair)) * (1 + 1e-9));
    }
  }
}

// Source k is uniform, but moves d from symbol 2k - 1 to 2k: the differences are orthogonal.
BOOST_AUTO_TEST_CASE(orthogonal_alternatives_share_the_budget) {
  constexpr std::size_t kAlternatives = 4;
  constexpr double kMass = 1.0 / (2 * kAlternatives);
  constexpr double kMoved = kMass / 4;
  std::vector<Distribution> sources;
  for (std::size_t k = 0; k <= kAlternatives; ++k) {
    std::vector<double> p(2 * kAlternatives, kMass);
    if (k > 0) {
      p[2 * k - 2] -= kMoved;
      p[2 * k - 1] += kMoved;
    }
    sources.emplace_back(p);
  }
  Problem problem = seeded::problem_of(sources, {1e-6});
  const Solution solution = solved("eit", problem);
  BOOST_CHECK_CLOSE_FRACTION(modelled(solution), 1e-6 * 2 * kMoved * kMoved / kMass / kAlternatives,
                             1e-6);
  BOOST_CHECK_CLOSE_FRACTION(reached(solution), modelled(solution), 1e-3);

  // One column of equal entries serves them all equally well, so two outputs lose nothing.
  problem.outputs = 2;
  const Solution narrow = solved("eit", problem);
  BOOST_TEST(narrow.mechanism.value().outputs() == 2U);
  BOOST_TEST(modelled(narrow) > modelled(solution) / 2);
}

BOOST_AUTO_TEST_CASE(many_hypotheses_approach_their_model_under_every_contrast) {
  for (std::uint64_t seed = 0; seed < 9; ++seed) {
    Problem problem = mild_problem(seed, 5, 8, 1e-12);
    problem.contrast = static_cast<Contrast>(seed % 3);
    const Solution solution = solved("eit", problem);
    BOOST_CHECK_CLOSE_FRACTION(reached(solution), modelled(solution), 1e-4);
    BOOST_TEST(used(problem, solution) < 1 + 1e-4);
    BOOST_CHECK_CLOSE_FRACTION(reached(solved("eit:w0=0.1/0.1/0.1/0.2/0.2/0.3", problem)),
                               modelled(solution), 1e-4);
  }
}

BOOST_AUTO_TEST_CASE(the_model_is_reported_out_of_its_regime) {
  const Solution small = solved("eit", mild_problem(1, 4, 6, 1e-3));
  const Solution large = solved("eit", mild_problem(1, 4, 6, 10));
  BOOST_TEST(to_string(large.status) == "out-of-regime");
  BOOST_TEST(mentions(large.message, "negative probability"));
  BOOST_CHECK_CLOSE_FRACTION(modelled(large), 1e4 * modelled(small), 1e-6);
}

BOOST_AUTO_TEST_CASE(the_dual_search_converges_at_the_most_hypotheses_and_on_skewed_sources) {
  for (const Problem& problem :
       {seeded::typical_problem(1, kMaxHypotheses, 100, 0.01), seeded::stress_problem(1058, 10, 50),
        mild_problem(1, 4, 6, 1e-250)}) {
    const Solution solution = solved("eit", problem);
    BOOST_TEST_REQUIRE(to_string(solution.status) != "failed", solution.message);
    double dual = 0;
    for (std::size_t k = 0; k < problem.sources.size(); ++k) {
      dual += solution.details.at("eta").numbers()[k] * problem.constraints[0].budgets[k];
    }
    BOOST_CHECK_CLOSE_FRACTION(modelled(solution), dual, 1e-6);
  }
}

BOOST_AUTO_TEST_CASE(the_dual_search_stops_at_the_time_limit) {
  for (const char* spec : {"eit", "eit-calibrated"}) {
    const Solution solution = solved(spec, mild_problem(1, 4, 6, 1e-3), {.time_limit = 0});
    BOOST_TEST(to_string(solution.status) == "timeout");
  }
}

}  // namespace
}  // namespace hypriv::test
