// Only the checker grants a proof.
#include "hypriv/proof.hpp"
#include "plugins/optimum/checks.hpp"
#include "support/refusal.hpp"

namespace hypriv::test {
namespace {

Problem three_symbols(double budget) {
  return problem_from({{0.5, 0.3, 0.2}, {0.2, 0.3, 0.5}}, {budget}, "local-dp");
}

/// A mechanism within budget that is far from the best, with its own utility as the bound.
Proposal boast(const Problem& problem) {
  Matrix mechanism = Matrix::from_rows({{0.55, 0.45}, {0.5, 0.5}, {0.45, 0.55}});
  const double utility = utility_of(problem, Mechanism(mechanism));
  return {std::move(mechanism), utility};
}

}  // namespace

BOOST_AUTO_TEST_SUITE(granting)

BOOST_AUTO_TEST_CASE(a_certificate_that_does_not_check_gives_no_bound) {
  const Problem problem = three_symbols(1);
  const Value of_smaller_budget = proven("auto", three_symbols(0.01)).details.at("certificate");
  for (const Value& certificate : {Value(), Value(Value::Object{}), Value(true), Value("trust me"),
                                   Value(Value::Object{{"method", "chords"}}), of_smaller_budget}) {
    Proposal proposal = boast(problem);
    const double boasted = *proposal.upper_bound;
    proposal.details["certificate"] = certificate;
    const Solution solution = audit(problem, std::move(proposal), 1e-6);
    expect_status(solution, Status::feasible);
    BOOST_TEST(solution.upper_bound.value_or(kInfinity) > 2 * boasted);
  }
}

BOOST_AUTO_TEST_CASE(the_bound_is_the_certificates_and_not_the_solvers) {
  const Problem problem = three_symbols(1);
  const Solution best = proven("auto", problem);
  Proposal proposal = boast(problem);
  proposal.details = best.details;
  const Solution solution = audit(problem, std::move(proposal), 1e-6);
  expect_status(solution, Status::feasible);
  BOOST_CHECK_CLOSE_FRACTION(solution.upper_bound.value(), utility_in(best), 1e-6);
  BOOST_CHECK(proof_of(solution) == Proof::checked);
}

BOOST_AUTO_TEST_CASE(a_bound_without_a_certificate_is_unchecked_whatever_the_details_say) {
  const Problem problem = three_symbols(1);
  Proposal proposal = boast(problem);
  proposal.details["certificate_checked"] = true;
  const Solution solution = audit(problem, std::move(proposal), 1e-6);
  BOOST_CHECK(proof_of(solution) == Proof::unchecked);
  BOOST_TEST(mentions(solution.message, kUncheckedBound));
  BOOST_TEST(!contains(solution.message, "proven"));
}

BOOST_AUTO_TEST_CASE(the_opt_out_marks_its_results_and_ends_with_its_scope) {
  const Problem problem = three_symbols(1);
  {
    const SkipChecks skipping;
    const Solution solution = proven("auto", problem);
    BOOST_CHECK(proof_of(solution) == Proof::unchecked);
    BOOST_TEST(mentions(solution.message, kUncheckedBound));
  }
  BOOST_CHECK(proof_of(proven("auto", problem)) == Proof::checked);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace hypriv::test
