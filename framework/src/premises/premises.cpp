#include "src/premises/premises.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hypriv/built_ins.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/uncertain.hpp"

namespace hypriv::premises {
namespace {

/// A member is tried towards each of at most so many symbols.
constexpr std::size_t kMostTriedMembers = 32;
/// A worst case is found by a search, to about a tenth of this share.
constexpr double kWorstCaseSlack = 1e-8;
/// What a formula that is written without care leaves of zero.
constexpr double kFigureRounding = 1e-12;

std::vector<Distribution> members_to_try(const SourceBall& ball) {
  const std::size_t size = ball.centre().size();
  std::vector<Distribution> members{
      ball.centre(), ball.towards(Distribution::from_weights(std::vector(size, 1.0)))};
  for (std::size_t i = 0; i < size; i += 1 + size / kMostTriedMembers) {
    std::vector<double> certain(size);
    certain[i] = 1;
    members.push_back(ball.towards(Distribution(std::move(certain))));
  }
  return members;
}

void test_greatest_leakage(const PrivacyMetric& metric, const SourceBall& ball,
                           const Mechanism& mechanism) {
  const Extreme greatest = greatest_leakage(metric, ball, mechanism);
  std::vector<Distribution> members = members_to_try(ball);
  members.push_back(greatest.member);
  for (const Distribution& member : members) {
    const double leakage = metric.evaluate(member, mechanism);
    if (!(leakage > greatest.bound * (1 + kWorstCaseSlack) + kFigureRounding)) continue;
    throw Rejection(fmt::format(
        "{} depends on the source otherwise than it declares: one within the ball leaks {:.10g}, "
        "where the most should be {:.10g}",
        metric.spec(), leakage, greatest.bound));
  }
}

void test_least_utility(const RobustProblem& problem, const Mechanism& mechanism) {
  Problem at_members = problem.nominal;
  for (const auto [a, b] : problem.nominal.pairs()) {
    const LeastFavourable least =
        least_utility(*problem.nominal.utility, problem.balls[a], problem.balls[b], mechanism);
    const double utility =
        problem.nominal.utility->evaluate(output_pair(least.first, least.second, mechanism));
    if (utility < least.bound * (1 - kWorstCaseSlack) - kFigureRounding) {
      throw Rejection(fmt::format(
          "the column form of {} gives at least {:.10g} over the balls, where evaluate gives "
          "{:.10g}",
          problem.nominal.utility->spec(), least.bound, utility));
    }
    at_members.sources[a] = least.first;
    at_members.sources[b] = least.second;
  }
  test_utility(problem.nominal, mechanism);
  test_utility(at_members, mechanism);
}

/// The cells of a certificate cut the members in many ways. A cover that is too low shows most
/// clearly where the pieces are few, and one that is wrong near its ends where they are many.
void test_even_covers(const Problem& problem, const Mechanism& mechanism) {
  for (const int pieces : {2, 8, 64}) {
    std::vector<double> ends;
    for (int n = 0; n <= pieces; ++n) ends.push_back(n / static_cast<double>(pieces));
    test_cover(problem, mechanism, ends);
  }
}

}  // namespace

void test_for_proof(const Problem& problem, const Mechanism& mechanism, const Value& certificate) {
  const Value& inner = unwrapped(certificate);
  const Value* named = inner.find("method");
  const std::string method = named != nullptr ? named->text() : "prices";
  if (!is_built_in(*problem.utility)) {
    test_utility(problem, mechanism);
    if (method == "family") test_cover(problem, mechanism, inner.at("ends").numbers());
    if (method == "family-boxes") test_even_covers(problem, mechanism);
  }
  if (method == "raw-data") return;  // It holds at any budget.
  for (const Constraint& constraint : problem.constraints) {
    if (is_built_in(*constraint.metric)) continue;
    for (std::size_t k = 0; k < problem.sources.size(); ++k) {
      if (std::isinf(constraint.budgets[k])) continue;
      const auto test = method == "prices" ? test_shape : test_limits;
      test(constraint, problem.sources[k], constraint.budgets[k], mechanism);
    }
  }
  if (&inner == &certificate) return;
  for (const RelaxedBudget& budget : relaxed_budgets(problem, certificate)) {
    if (!is_built_in(*problem.constraints[budget.constraint].metric))
      test_members(problem, budget, mechanism);
  }
}

void test_for_worst_case(const RobustProblem& problem, const Mechanism& mechanism) {
  if (!problem.is_uncertain()) return;
  if (!is_built_in(*problem.nominal.utility)) test_least_utility(problem, mechanism);
  for (const Constraint& constraint : problem.nominal.constraints) {
    if (is_built_in(*constraint.metric)) continue;
    for (const SourceBall& ball : problem.balls)
      test_greatest_leakage(*constraint.metric, ball, mechanism);
  }
}

}  // namespace hypriv::premises
