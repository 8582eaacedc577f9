#include "benchmarks/seeded_metrics.hpp"
#include "hypriv/limits.hpp"
#include "plugins/optimum/checks.hpp"

namespace hypriv::test {
namespace {

/// The standard deviation of a column over its mean: a cone without a face.
class RoundCone final : public ColumnPrivacyMetric {
 public:
  Kind kind() const override { return Kind::cone; }
  double term(const Distribution& p, std::span<const double> c) const override {
    const double mean = p.mean(c);
    double sum = 0;
    for (std::size_t i = 0; i < c.size() && mean > 0; ++i)
      sum += p[i] * std::pow(c[i] / mean - 1, 2);
    return std::sqrt(sum);
  }
  void term_gradient(const Distribution& p, std::span<const double> c,
                     std::span<double> gradient) const override {
    const double mean = p.mean(c);
    const double spread = term(p, c);
    for (std::size_t i = 0; i < c.size(); ++i)
      gradient[i] = spread > 0 ? p[i] * ((c[i] / mean - 1) / spread - spread) / mean : 0;
  }
};

void expect_same_optimum_from_terms(const Problem& declared) {
  Problem opaque = declared;
  opaque.constraints[0].metric =
      std::make_shared<seeded::TermsOnly>(declared.constraints[0].metric);
  BOOST_TEST(utility_in(proven("auto", opaque)) == utility_in(proven("auto", declared)),
             boost::test_tools::tolerance(2e-6));
}

BOOST_AUTO_TEST_SUITE(any_convex_metric)

BOOST_AUTO_TEST_CASE(seeded_problems_are_proven_and_no_rival_passes_their_bounds) {
  int bounded = 0;
  for (std::uint64_t seed = 36; seed < 84; ++seed) {
    BOOST_TEST_INFO_SCOPE("metric_problem(" << seed << ", 12)");
    const Problem problem = seeded::metric_problem(seed, 12);
    const Solution solution = solve_by("convex", problem);
    if (solution.status == Status::unbounded) continue;
    ++bounded;
    expect_status(solution, Status::optimal);
    expect_verified(problem, solution);
    if (seed % 5 == 0)
      BOOST_TEST(seeded::best_of_rivals(problem) <= solution.upper_bound.value() * (1 + 1e-8));
  }
  BOOST_TEST(bounded >= 40);
}

BOOST_AUTO_TEST_CASE(terms_alone_give_the_optimum_of_the_declared_limits) {
  for (const char* name : {"mutual-information", "maximal-leakage", "pointwise-maximal-leakage",
                           "metric-dp", "g-leakage"}) {
    BOOST_TEST_INFO_SCOPE(name);
    expect_same_optimum_from_terms(seeded::usual_problem(name, 6));
  }
}

BOOST_AUTO_TEST_CASE(they_do_so_for_a_secret_at_a_budget_of_zero) {
  for (const char* name : {"mutual-information", "sibson", "total-variation-privacy"}) {
    BOOST_TEST_INFO_SCOPE(name);
    Problem problem = seeded::usual_problem(name, 5, true);
    problem.constraints[0].budgets = {0, 0};
    expect_same_optimum_from_terms(problem);
  }
}

BOOST_AUTO_TEST_CASE(on_hundreds_of_symbols_it_agrees_with_the_exact_solver) {
  const Problem problem = seeded::usual_problem("mutual-information", 500);
  BOOST_TEST(utility_in(proven("convex", problem, 1e-4)) == utility_in(proven("exact", problem)),
             boost::test_tools::tolerance(1e-4));
}

// Where all distances are 1, metric DP is local DP.
BOOST_AUTO_TEST_CASE(a_limit_for_every_pair_of_symbols_agrees_with_the_pattern_search) {
  const Problem problem = seeded::usual_problem("local-dp", 14);
  Matrix distances(14, 14, 1);
  for (std::size_t i = 0; i < 14; ++i) distances(i, i) = 0;
  Problem by_pairs = problem;
  by_pairs.constraints[0].metric =
      registry().make<PrivacyMetric>("metric-dp:distance=" + to_text({distances}));
  expect_optimum(proven("convex", by_pairs), utility_in(proven("column-generation", problem)));
}

BOOST_AUTO_TEST_CASE(on_a_line_only_neighbours_need_a_limit) {
  Matrix distances(8, 8);
  for (std::size_t i = 0; i < 8; ++i) {
    for (std::size_t k = 0; k < 8; ++k)
      distances(i, k) = 0.1 * static_cast<double>(std::max(i, k) - std::min(i, k));
  }
  Problem problem = seeded::usual_problem("local-dp", 8);
  problem.constraints[0].metric =
      registry().make<PrivacyMetric>("metric-dp:distance=" + to_text({distances}));
  const ColumnLimits all = limits_of(*problem.constraints[0].metric, problem.sources[0], 1).value();
  BOOST_TEST(all.limits.at(0).maxima.at(0).size() == 14U);
  expect_same_optimum_from_terms(problem);
}

BOOST_AUTO_TEST_CASE(totals_over_pairs_are_proven_on_forty_symbols_alone_and_beside_a_mean) {
  Problem problem = seeded::usual_problem("approximate-local-dp", 40);
  const double alone = proven("convex", problem, 0.02).upper_bound.value();
  problem.constraints.push_back(
      {registry().make<PrivacyMetric>("chi-squared-information"), {0.05, kInfinity}});
  BOOST_TEST(utility_in(proven("convex", problem, 0.02)) <= alone);
}

// By Cauchy and Schwarz, (a / b - 1)^2 is at most eps^2 chi^2(p, q) on each output. Columns in
// proportion to 1 +- t (p / q - 1) meet that.
BOOST_AUTO_TEST_CASE(a_round_cone_meets_its_closed_form) {
  Problem problem = problem_from({{0.3, 0.3, 0.2, 0.2}, {0.1, 0.2, 0.3, 0.4}}, {kInfinity, 0.2},
                                 "local-dp", "chi-squared");
  problem.constraints[0].metric = std::make_shared<RoundCone>();
  expect_optimum(proven("auto", problem), 0.04 * (0.4 + 0.05 + 0.01 / 0.3 + 0.1));
}

// The rows of the best binary mechanism differ by e^eps - 1 in each entry, and one has a zero.
BOOST_AUTO_TEST_CASE(maximal_leakage_on_two_symbols_is_proven_with_two_outputs) {
  for (const double budget : {0.01, 0.2, 0.6}) {
    Problem problem = problem_from({{0.9, 0.1}, {0.4, 0.6}}, {budget}, "maximal-leakage");
    problem.outputs = 0;
    const auto entropy = [t = std::expm1(budget)](double p, double q) {
      return t * p * std::log(p / q) + (1 - t * p) * std::log((1 - t * p) / (1 - t * q));
    };
    expect_optimum(proven("auto", problem), std::max(entropy(0.9, 0.4), entropy(0.1, 0.6)));
  }
}

// Randomised response is best on two symbols, and by symmetry the exponent is a half.
BOOST_AUTO_TEST_CASE(chernoff_information_is_proven) {
  const double flip = 1 / (1 + std::exp(1.0));
  const double a = flip + (1 - 2 * flip) * 0.8;
  expect_optimum(
      proven("auto", problem_from({{0.8, 0.2}, {0.2, 0.8}}, {1}, "local-dp", "chernoff")),
      -std::log(2 * std::sqrt(a * (1 - a))));
}

BOOST_AUTO_TEST_CASE(renyi_local_dp_is_proven_where_an_output_can_have_any_ratio) {
  const Problem problem =
      problem_from({{0.5, 0.3, 0.2}, {0.6, 0.4, 0}}, {0.5}, "renyi-local-dp:order=2");
  expect_none_above(problem, proven("auto", problem).upper_bound.value(),
                    {"binary", "randomized-response", "local-search"});
}

BOOST_AUTO_TEST_CASE(with_three_hypotheses_every_metric_has_a_bound_that_no_rival_passes) {
  Random random(3);
  for (const char* name : seeded::kPrivacyMetrics) {
    BOOST_TEST_INFO_SCOPE(name);
    const Problem problem = seeded::problem_of(seeded::typical_problem(random(), 3, 3, 1).sources,
                                               {0.2}, seeded::metric_spec(name, random, 3));
    const Solution solution = solve_by("auto", problem, 1e-3);
    expect_verified(problem, solution, 1e-3);
    const double rival = seeded::best_of_rivals(problem);
    BOOST_TEST(rival <= solution.upper_bound.value() * (1 + 1e-8));
    BOOST_TEST(utility_in(solution) >= rival * (1 - 1e-3));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test
