// eit for two hypotheses.
#include <algorithm>
#include <set>

#include "hypriv/euclidean.hpp"
#include "solving.hpp"

namespace hypriv::test {
namespace {

const std::vector<double>& alpha_of(const Solution& solution) {
  return solution.details.at("alpha").numbers();
}

BOOST_AUTO_TEST_CASE(eit_matches_every_reference_case) {
  const auto cases = reference_cases("eit");
  BOOST_TEST(cases.size() == 48U);
  for (const ReferenceCase& known : cases) {
    BOOST_TEST_INFO_SCOPE(known.name);
    const Solution solution = solved("eit", known.problem);
    BOOST_TEST(solution.details.at("active").text() == known.expected.at("active").text());
    BOOST_CHECK_CLOSE_FRACTION(modelled(solution), known.number("approx_utility"), 1e-6);
    const std::vector<double>& alpha = known.expected.at("alpha").numbers();
    BOOST_REQUIRE_EQUAL(alpha_of(solution).size(), alpha.size());
    const double sign = alpha[0] * alpha_of(solution)[0] < 0 ? -1 : 1;
    for (std::size_t i = 0; i < alpha.size(); ++i) {
      BOOST_CHECK_CLOSE_FRACTION(sign * alpha_of(solution)[i], alpha[i], 1e-6);
    }
    if (!*known.expected.at("valid").get_if<bool>()) {
      BOOST_TEST(to_string(solution.status) == "out-of-regime");
      BOOST_TEST(solution.details.at("rho").number() > 1);
      BOOST_CHECK(!solution.mechanism);
      continue;
    }
    BOOST_CHECK_CLOSE_FRACTION(reached(solution), known.number("utility"), 1e-6);
    bool over = false;
    for (std::size_t k = 0; k < 2; ++k) {
      const double leakage = known.expected.at("leakage").numbers()[k];
      BOOST_CHECK_CLOSE_FRACTION(solution.assessment->leakage[0][k], leakage, 1e-6);
      over = over || leakage > known.problem.constraints[0].budgets[k] * (1 + 1e-9);
    }
    BOOST_TEST(to_string(solution.status) == (over ? "over-budget" : "feasible"));
  }
}

// With the sign of alpha fixed, Theorem 1 is a convex programme: these conditions prove it solved.
BOOST_AUTO_TEST_CASE(alpha_meets_the_kkt_conditions) {
  std::set<std::string> cases;
  for (std::uint64_t seed = 0; seed < 300; ++seed) {
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    const Problem problem = seeded::stress_problem(seed, 2, 40);
    const Solution solution = solved("eit", problem);
    const std::vector<double>& alpha = alpha_of(solution);
    const std::vector<double>& eta = solution.details.at("eta").numbers();
    const std::string& active = *cases.insert(solution.details.at("active").text()).first;
    for (std::size_t k = 0; k < 2; ++k) {
      double use = 0;
      for (std::size_t i = 0; i < alpha.size(); ++i) {
        use += problem.sources[k][i] * alpha[i] * alpha[i] / 2 / problem.constraints[0].budgets[k];
      }
      if (active == (k == 0 ? "second" : "first")) {
        BOOST_TEST(use < 1);
        BOOST_TEST(eta[k] == 0);
      } else {
        BOOST_CHECK_CLOSE_FRACTION(use, 1.0, 1e-10);
        BOOST_TEST(eta[k] > 0);
      }
    }
    const std::vector<double> delta = difference(problem.sources[0], problem.sources[1]);
    double length = 0;
    for (const double entry : delta) length = std::hypot(length, entry);
    for (std::size_t i = 0; i < alpha.size(); ++i) {
      const double price = eta[0] * problem.sources[0][i] + eta[1] * problem.sources[1][i];
      BOOST_CHECK_CLOSE_FRACTION(price * alpha[i], length * delta[i] / 2, 1e-12);
    }
  }
  BOOST_TEST(cases.size() == 3U);
}

BOOST_AUTO_TEST_CASE(the_quadratic_forms_are_those_of_proposition_1) {
  const Distribution p({0.75, 0.25});
  const Matrix a = Matrix::from_rows({{0.5, -0.5}, {-0.25, 0.25}});
  BOOST_TEST(euclidean::objective(p, Distribution({0.25, 0.75}), a) == 0.375 * 0.375);
  BOOST_TEST(euclidean::constraint(p, a) == 0.75 * 0.25 + 0.25 * 0.0625);
  BOOST_CHECK_CLOSE_FRACTION(euclidean::perturbed(std::vector({0.5, 0.5}), a)(1, 0),
                             0.5 - 0.25 * std::sqrt(0.5), 1e-15);
}

BOOST_AUTO_TEST_CASE(the_model_depends_on_neither_w0_nor_v_nor_n) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const Problem problem = mild_problem(seed, 2, 6, 1e-4);
    const Solution plain = solved("eit", problem);
    BOOST_TEST(plain.details.at("w0").numbers() == std::vector({0.5, 0.5}));
    for (const auto& [spec, outputs] : std::vector<std::pair<std::string, std::size_t>>{
             {"eit", 2},
             {"eit:sign=-1", 2},
             {"eit:w0=0.1/0.9", 2},
             {"eit:outputs=3", 3},
             {"eit:outputs=6", 6},
             {"eit:v=1/1/-3/1", 4},
             {"eit:w0=0.04/0.16/0.16/0.64:v=2/1/0/-1", 4}}) {
      BOOST_TEST_INFO_SCOPE(spec << ", seed " << seed);
      const Solution solution = solved(spec, problem);
      const Mechanism& w = solution.mechanism.value();
      const std::vector<double>& w0 = solution.details.at("w0").numbers();
      BOOST_REQUIRE_EQUAL(w.outputs(), outputs);
      Matrix a(6, outputs);
      double rho = 0;
      for (std::size_t j = 0; j < outputs; ++j) {
        for (std::size_t i = 0; i < 6; ++i) {
          a(i, j) = (w(i, j) - w0[j]) / std::sqrt(w0[j]);
          rho = std::max(rho, std::abs(w(i, j) / w0[j] - 1));
        }
      }
      BOOST_CHECK_CLOSE_FRACTION(solution.details.at("rho").number(), rho, 1e-11);
      BOOST_CHECK_CLOSE_FRACTION(modelled(solution), modelled(plain), 1e-14);
      BOOST_CHECK_CLOSE_FRACTION(euclidean::objective(problem.sources[0], problem.sources[1], a),
                                 modelled(plain), 1e-11);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_mechanism_is_that_of_theorem_2) {
  const Problem problem = mild_problem(1, 2, 5, 1e-3);
  const std::vector<double> alpha = alpha_of(solved("eit", problem));
  const Solution solution = solved("eit:w0=0.36/0.64:v=-0.8/0.6", problem);
  const Solution mirrored = solved("eit:w0=0.36/0.64:v=-0.8/0.6:sign=-1", problem);
  for (std::size_t i = 0; i < alpha.size(); ++i) {
    BOOST_CHECK_CLOSE_FRACTION(solution.mechanism.value()(i, 0), 0.36 - 0.48 * alpha[i], 1e-14);
    BOOST_CHECK_CLOSE_FRACTION(mirrored.mechanism.value()(i, 0), 0.36 + 0.48 * alpha[i], 1e-14);
  }
}

BOOST_AUTO_TEST_CASE(permuting_the_symbols_permutes_alpha) {
  for (std::uint64_t seed = 0; seed < 40; ++seed) {
    Problem problem = seeded::stress_problem(seed, 2, 20);
    std::vector<double> expected = alpha_of(solved("eit", problem));
    const auto permute = [](std::vector<double>& values) {
      std::reverse(values.begin() + 1, values.end());
      std::swap(values[0], values[1]);
    };
    permute(expected);
    for (Distribution& source : problem.sources) {
      std::vector<double> values = source.values();
      permute(values);
      source = Distribution(values);
    }
    const std::vector<double> found = alpha_of(solved("eit", problem));
    for (std::size_t i = 0; i < found.size(); ++i) {
      BOOST_CHECK_CLOSE_FRACTION(found[i], expected[i], 1e-9);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_error_of_the_model_shrinks_with_the_budget) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    double last = 0.1;
    for (const double budget : {1e-3, 1e-5, 1e-7, 1e-9}) {
      const Solution solution = solved("eit", mild_problem(seed, 2, 5, budget));
      const double error = std::abs(reached(solution) / modelled(solution) - 1);
      BOOST_TEST(error < last / 10, "seed " << seed << ", budget " << budget);
      last = error;
    }
  }
}

BOOST_AUTO_TEST_CASE(other_metrics_scale_the_model_by_their_curvatures) {
  const double plain = modelled(solved("eit", mild_problem(3, 2, 4, 1e-10)));
  using Factors = std::vector<std::pair<std::string, double>>;
  for (const auto& [privacy, dearer] :
       Factors{{"chi-squared-information", 2}, {"sibson:order=3", 3}, {"sibson:order=0.5", 0.5}}) {
    for (const auto& [utility, richer] : Factors{
             {"chi-squared", 2}, {"hellinger", 0.25}, {"chernoff", 0.25}, {"renyi:order=4", 4}}) {
      BOOST_TEST_INFO_SCOPE(privacy << ", " << utility);
      const Problem problem = mild_problem(3, 2, 4, 1e-10, privacy, utility);
      const Solution solution = solved("eit", problem);
      BOOST_CHECK_CLOSE_FRACTION(modelled(solution), plain * richer / dearer, 1e-12);
      BOOST_CHECK_CLOSE_FRACTION(reached(solution), modelled(solution), 1e-6);
      BOOST_TEST(used(problem, solution) < 1 + 1e-6);
    }
  }
  for (const Problem& problem : {mild_problem(3, 2, 4, 1, "local-dp"),
                                 mild_problem(3, 2, 4, 1, "sibson", "total-variation")}) {
    BOOST_TEST(to_string(solved("eit", problem).status) == "unsupported");
    BOOST_TEST(mentions(solved("eit", problem).message, "no local curvature"));
  }
}

BOOST_AUTO_TEST_CASE(no_budget_or_equal_sources_give_the_constant_mechanism) {
  for (const std::size_t hypotheses : {2, 3}) {
    Problem closed = mild_problem(1, hypotheses, 4, 0.1);
    closed.constraints[0].budgets[1] = 0;
    Problem equal = mild_problem(1, hypotheses, 4, 0.1);
    equal.sources[1] = equal.sources[0];
    for (const char* spec : {"eit", "eit-calibrated", "eit:method=general"}) {
      for (const Problem& problem : {closed, equal}) {
        const Solution solution = solved(spec, problem);
        BOOST_TEST(to_string(solution.status) == "feasible");
        BOOST_CHECK(solution.mechanism.value().matrix() == Matrix(4, 2, 0.5));
        BOOST_TEST(modelled(solution) == 0);
      }
      BOOST_TEST(mentions(solved(spec, equal).message, "p1 and p2 are identical"));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_zero_is_named_with_its_cure) {
  Problem problem = mild_problem(1, 2, 3, 0.1);
  problem.sources[1] = Distribution({0.5, 0, 0.5});
  problem.symbols = {"red", "green", "blue"};
  for (const char* spec : {"eit", "eit-calibrated"}) {
    const Solution solution = solved(spec, problem);
    BOOST_TEST(to_string(solution.status) == "unsupported");
    BOOST_TEST(mentions(solution.message, "p2 never emits the symbol 'green'; use --smoothing"));
  }
}

BOOST_AUTO_TEST_CASE(free_choices_that_do_not_fit_are_refused) {
  const auto making = [](const char* spec) { return [=] { registry().make<Solver>(spec); }; };
  BOOST_TEST(refuses(making("eit:sign=0"), "expected 1 or -1"));
  BOOST_TEST(refuses(making("eit:w0=0.5/0.4"), "w0 sums to 0.9"));
  BOOST_TEST(refuses(making("eit:w0=0/1"), "w0 has a zero"));
  BOOST_TEST(refuses(making("eit:w0=1"), "at least two"));
  BOOST_TEST(refuses(making("eit:v=1/0"), "orthogonal"));
  BOOST_TEST(refuses(making("eit:v=0/0"), "not zero"));
  BOOST_TEST(refuses(making("eit:outputs=3:w0=0.5/0.5"), "differ in length"));
  Problem problem = mild_problem(1, 2, 3, 1e-3);
  problem.outputs = 0;
  BOOST_TEST(mentions(solved("eit:outputs=4", problem).message, "--outputs allows 3"));
}

}  // namespace
}  // namespace hypriv::test
