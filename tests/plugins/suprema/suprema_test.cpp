// Budgets that are infinitely many sums, and utilities that can be zero.
#include <fmt/format.h>

#include "hypriv/metric.hpp"
#include "plugins/optimum/checks.hpp"
#include "support/refusal.hpp"

namespace hypriv::test {
namespace {

constexpr double kWideGap = 1e-3;
const std::vector<std::vector<double>> kThreeSymbols{{0.6, 0.3, 0.1}, {0.2, 0.3, 0.5}};

/// The total variation between two rows.
double distance_of_rows(const Mechanism& mechanism, Pair rows) {
  double sum = 0;
  for (std::size_t j = 0; j < mechanism.outputs(); ++j)
    sum += std::max(mechanism(rows.first, j) - mechanism(rows.second, j), 0.0);
  return sum;
}

Pair farthest_rows(const Mechanism& mechanism) {
  return std::ranges::max(contrast_pairs(Contrast::all_pairs, mechanism.inputs()), {},
                          [&](Pair rows) { return distance_of_rows(mechanism, rows); });
}

/// Dobrushin's coefficient. No mechanism keeps a greater share of a relative entropy than it, and
/// an erasure keeps just that.
struct Dobrushin : PrivacyMetric {
  double evaluate(const Distribution& /*source*/, const Mechanism& mechanism) const override {
    return distance_of_rows(mechanism, farthest_rows(mechanism));
  }
};

struct DobrushinByMembers : Dobrushin, SupremumOfSums {
  std::vector<MemberName> worst_members(const Distribution& /*source*/, const Mechanism& mechanism,
                                        double /*budget*/) const override {
    const auto [i, k] = farthest_rows(mechanism);
    return {{static_cast<double>(i), static_cast<double>(k)}};
  }
  MemberSum member(const Distribution& source, double budget,
                   const MemberName& name) const override {
    const LinearForm excess{{static_cast<std::size_t>(name.at(0)), 1},
                            {static_cast<std::size_t>(name.at(1)), -1}};
    MemberSum sum{ColumnLimits(source.size())};
    sum.limits.limits.push_back({slip * budget, {{LinearForm{}, excess}}});
    return sum;
  }

  double slip = 1;
};

struct DobrushinByGradient : Dobrushin {
  std::optional<Matrix> gradient(const Distribution& /*source*/,
                                 const Mechanism& mechanism) const override {
    const auto [i, k] = farthest_rows(mechanism);
    Matrix slopes(mechanism.inputs(), mechanism.outputs());
    for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
      slopes(i, j) = mechanism(i, j) > mechanism(k, j) ? 1 : 0;
      slopes(k, j) = -slip * slopes(i, j);
    }
    return slopes;
  }

  double slip = 1;
};

template <class Metric>
void expect_proof_unless_it_has_a_slip() {
  Problem problem = problem_from(kThreeSymbols, {0.2});
  const auto metric = std::make_shared<Metric>();
  problem.constraints[0].metric = metric;
  const Solution solution = proven("convex", problem);
  expect_optimum(solution, 0.2 * divergence(kThreeSymbols[0], kThreeSymbols[1]), 1e-9);
  metric->slip = 0.98;
  BOOST_TEST(!verify(problem, claim_of(solution, 1e-6)).accepted);
  const Solution slipped = solve_by("convex", problem);
  BOOST_TEST(!slipped.upper_bound.has_value());
  BOOST_TEST(mentions(slipped.message, "there is no bound"));
}

BOOST_AUTO_TEST_CASE(members_give_a_proof_unless_they_are_too_strict) {
  expect_proof_unless_it_has_a_slip<DobrushinByMembers>();
}

BOOST_AUTO_TEST_CASE(a_gradient_of_the_whole_matrix_gives_a_proof_unless_it_is_false) {
  expect_proof_unless_it_has_a_slip<DobrushinByGradient>();
}

/// Of two outputs under Gaussian DP, the best is a threshold on Gaussian noise. For the total
/// variation that lies half way, and keeps the share 2 Phi(mu / 2) - 1.
BOOST_AUTO_TEST_CASE(gaussian_dp_keeps_the_total_variation_of_its_two_normal_laws) {
  Problem problem = problem_from(kThreeSymbols, {0.8}, "gaussian-dp", "total-variation");
  const double optimum = 0.4 * std::erf(0.4 / std::sqrt(2.0));
  for (const std::size_t outputs : {std::size_t{2}, kFreeOutputs}) {
    problem.outputs = outputs;
    const Solution solution = proven("auto", problem, kWideGap);
    BOOST_TEST(solution.upper_bound.value() >= optimum * (1 - 1e-12));
    BOOST_TEST(utility_in(solution) <= optimum * (1 + 1e-9));
  }
}

/// Under the second hypothesis alone, the squared correlation is the share of chi-squared that any
/// mechanism keeps at most, and an erasure keeps it.
BOOST_AUTO_TEST_CASE(maximal_correlation_keeps_its_square_of_chi_squared) {
  const Problem problem =
      problem_from(kThreeSymbols, {kInfinity, 0.3}, "maximal-correlation", "chi-squared");
  const double optimum = 0.09 * (0.16 / 0.2 + 0.16 / 0.5);
  const Solution solution = proven("auto", problem, 0.01);
  BOOST_TEST(solution.upper_bound.value() >= optimum * (1 - 1e-12));
  BOOST_TEST(utility_in(solution) <= optimum * (1 + 1e-8));
}

BOOST_AUTO_TEST_CASE(a_relaxation_whose_members_are_altered_is_rejected) {
  const Problem problem = problem_from(kThreeSymbols, {0.4}, "maximal-correlation");
  const Claim claim = claim_of(proven("auto", problem, kWideGap), kWideGap);
  const auto is_accepted_with = [&](const auto& alter) {
    Claim altered = claim;
    Value::List budgets = claim.certificate.at("relaxed").list();
    for (Value& budget : budgets) {
      Value::List members = budget.at("members").list();
      alter(members);
      budget["members"] = std::move(members);
    }
    altered.certificate["relaxed"] = std::move(budgets);
    return verify(problem, altered).accepted;
  };
  BOOST_TEST(is_accepted_with([](Value::List& /*members*/) {}));
  BOOST_TEST(!is_accepted_with([](Value::List& members) { members.pop_back(); }));
  for (const Value::Numbers& name :
       {Value::Numbers{1, 0, -1}, {1, 1, 1}, {1, 2}, {kInfinity, 0, 0}})
    BOOST_TEST(!is_accepted_with([&](Value::List& members) { std::ranges::fill(members, name); }));
  Claim later = claim;
  later.certificate["version"] = kCertificateVersion + 1;
  BOOST_TEST(mentions(verify(problem, later).findings.back(), "version"));
}

BOOST_AUTO_TEST_CASE(an_optimum_of_zero_is_proven_exactly) {
  // Local information privacy keeps each entry within e^0.2 of the mean, so ratios stay under 1.5.
  // And no mechanism passes the raw data's reverse relative entropy, which is under 1.
  for (const char* utility : {"hockey-stick:gamma=1.5", "hoeffding:rate=0.1", "hoeffding:rate=1"}) {
    BOOST_TEST_INFO_SCOPE(utility);
    const Problem problem =
        problem_from(kThreeSymbols, {0.2}, "local-information-privacy", utility);
    BOOST_TEST(proven("auto", problem).upper_bound.value() == 0);
  }
}

/// On two symbols under local DP, randomised response is the best mechanism for every utility.
BOOST_AUTO_TEST_CASE(the_new_utilities_are_proven_at_randomised_response) {
  const std::vector<double> first{0.725, 0.275};  // The outputs, where 3 in 4 answers are true.
  const std::vector<double> second{0.525, 0.475};
  // Hoeffding's exponent is D(t, second), for the t between the two with D(t, first) = R.
  const std::vector<double> tilted{0.675, 0.325};
  const std::string rate = fmt::format("{}", divergence(tilted, first));
  for (const auto& [utility, optimum] :
       {std::pair<std::string, double>{"hockey-stick:gamma=1.2", 0.725 - 1.2 * 0.525},
        {"hoeffding:rate=" + rate, divergence(tilted, second)},
        {"hoeffding:rate=0", divergence(first, second)}}) {
    BOOST_TEST_INFO_SCOPE(utility);
    const Problem problem =
        problem_from({{0.95, 0.05}, {0.55, 0.45}}, {std::log(3.0)}, "local-dp", utility);
    expect_optimum(proven("convex", problem), optimum, 1e-9);
  }
}

}  // namespace
}  // namespace hypriv::test
