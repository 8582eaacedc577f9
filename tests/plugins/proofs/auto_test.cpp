// What `auto` promises.
#include <functional>

#include "hypriv/proof.hpp"
#include "hypriv/strength.hpp"
#include "plugins/optimum/checks.hpp"
#include "support/refusal.hpp"

namespace hypriv::test {
namespace {

Problem of_counts(const std::vector<std::vector<double>>& counts, double budget,
                  std::string_view privacy, std::string_view utility = "relative-entropy") {
  std::vector<Distribution> sources;
  sources.reserve(counts.size());
  for (const auto& row : counts) sources.push_back(Distribution::from_weights(row));
  return seeded::problem_of(std::move(sources), {budget}, privacy, utility);
}

/// A registered solver that asks to be tried first, while a test has given it a script.
class Rival final : public Solver, public DeclaredStrength {
 public:
  using Script = std::function<Proposal(const Problem&)>;

  static Description describe() { return {.name = "rival", .summary = "Follows a script"}; }

  static Solution solve_beside(Script given, const Problem& problem) {
    [[maybe_unused]] static const bool added = (registry().add<Rival>(), true);
    script() = std::move(given);
    Solution solution = solve_by("auto", problem);
    script() = nullptr;
    return solution;
  }

  Strength strength(const Problem& /*problem*/) const override {
    return {Strength::Proof::optimum, script() ? 0.5 : kInfinity};
  }
  Proposal solve(const Problem& problem, const SolveContext& /*context*/) const override {
    return script()(problem);
  }

 private:
  static Script& script() {
    static Script current;
    return current;
  }
};

/// Randomised response is optimal for these at a local-dp of log 3, and gives (0.65, 0.35).
Problem binary_problem() { return of_counts({{8, 2}, {2, 8}}, std::log(3), "local-dp"); }
double binary_optimum() { return 0.3 * std::log(0.65 / 0.35); }

}  // namespace

BOOST_AUTO_TEST_SUITE(promises_of_auto)

BOOST_AUTO_TEST_CASE(a_solver_that_fails_is_named_and_passed_over) {
  const std::vector<Rival::Script> scripts{
      [](const Problem&) { return Proposal{Matrix(2, 2, 0.6)}; },
      [](const Problem&) { return Proposal{Matrix(5, 2, 0.5)}; },
      [](const Problem&) { return Proposal{}; },
      [](const Problem&) -> Proposal { throw std::logic_error("a slip"); }};
  for (const Rival::Script& script : scripts) {
    const Solution solution = Rival::solve_beside(script, binary_problem());
    expect_optimum(solution, binary_optimum());
    BOOST_TEST(mentions(solution.message, "rival failed"));
  }
}

BOOST_AUTO_TEST_CASE(it_stops_neither_on_a_boast_nor_on_a_mechanism_over_budget) {
  for (const double crossover : {0.4, 0.01}) {
    const Solution solution = Rival::solve_beside(
        [&](const Problem& problem) {
          Matrix mechanism =
              Matrix::from_rows({{1 - crossover, crossover}, {crossover, 1 - crossover}});
          return Proposal{mechanism, utility_of(problem, Mechanism(mechanism))};
        },
        binary_problem());
    expect_optimum(solution, binary_optimum());
    BOOST_CHECK(proof_of(solution) == Proof::checked);
  }
}

BOOST_AUTO_TEST_CASE(it_is_no_worse_than_any_solver_nor_for_more_outputs) {
  std::vector<Problem> problems{of_counts(
      {{24, 9, 13, 4, 5, 1}, {15, 4, 7, 13, 3, 14}, {1, 23, 6, 3, 14, 9}, {17, 28, 4, 1, 2, 4}},
      0.1, "maximal-leakage")};
  Random random(3);
  for (const char* privacy : {"mutual-information", "local-dp", "total-variation-privacy"}) {
    problems.push_back(
        seeded::problem_of({seeded::dirichlet(random, 4, 1), seeded::dirichlet(random, 4, 1),
                            seeded::dirichlet(random, 4, 1)},
                           {0.1}, privacy));
  }
  for (Problem& problem : problems) {
    double with_fewer = 0;
    for (problem.outputs = 2; problem.outputs <= 3; ++problem.outputs) {
      const double utility = utility_in(solve_by("auto", problem)) * (1 + 1e-6);
      BOOST_TEST(utility >= with_fewer);
      with_fewer = utility / (1 + 1e-6);
      expect_none_above(
          problem, utility,
          {"convex", "column-generation", "local-search", "binary", "eit-calibrated"});
    }
  }
}

BOOST_AUTO_TEST_CASE(it_has_the_baselines_with_no_time_at_all) {
  Random random(5);
  const Problem problem =
      seeded::problem_of({seeded::dirichlet(random, 30, 1), seeded::dirichlet(random, 30, 1)},
                         {0.5}, "renyi-local-dp");
  const Solution hurried = solve(problem, *registry().make<Solver>("auto"), {.time_limit = 0});
  BOOST_TEST(utility_in(hurried) >= utility_in(solve_by("binary", problem)) * (1 - 1e-9));
}

BOOST_AUTO_TEST_CASE(symbols_that_one_source_never_emits_are_proven_under_chernoff) {
  proven("auto", of_counts({{35, 15, 12, 22, 16}, {68, 11, 21, 0, 0}}, 0.025, "maximal-leakage",
                           "chernoff"));
}

BOOST_AUTO_TEST_CASE(a_budget_of_zero_is_optimal_at_zero_despite_rounding) {
  Problem problem =
      of_counts({{11, 89999989}, {6, 89999994}, {6, 89999994}}, 0, "maximal-leakage", "renyi");
  problem.constraints.push_back(
      {registry().make<PrivacyMetric>("total-variation-privacy"), budgets_for({0.02}, 3)});
  BOOST_TEST(utility_in(proven("auto", problem)) == 0);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace hypriv::test
