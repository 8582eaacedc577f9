// A templated term, with no gradient of its own, is proven at the optimum of its built-in twin.
#include "hypriv/autodiff.hpp"

#include "hypriv/conformance.hpp"
#include "plugins/optimum/checks.hpp"

namespace hypriv::test {
namespace {

template <class Real>
Real mean_of(const Distribution& source, std::span<const Real> column) {
  Real mean(0);
  for (std::size_t i = 0; i < column.size(); ++i) mean += column[i] * source[i];
  return mean;
}

/// Sibson's information of order 2, as textbooks have it: its term is 1 on a column of ones.
struct RootOfSquares : DifferentiatedPrivacyMetric<RootOfSquares> {
  template <class Real>
  Real formula(const Distribution& source, std::span<const Real> column) const {
    using std::sqrt;
    Real sum(0);
    for (std::size_t i = 0; i < column.size(); ++i) sum += column[i] * column[i] * source[i];
    return sqrt(sum);
  }
  double value(double sum) const override { return 2 * std::log(sum); }
  double allowance(double budget) const override { return std::exp(budget / 2); }
};

/// Total-variation privacy. At a kink, the slopes of its two parts must come from the same side.
struct KinkedVariation : DifferentiatedPrivacyMetric<KinkedVariation> {
  template <class Real>
  Real formula(const Distribution& source, std::span<const Real> column) const {
    using std::abs;
    const Real mean = mean_of(source, column);
    Real sum(0);
    for (std::size_t i = 0; i < column.size(); ++i) {
      const Real excess = column[i] - mean;
      sum += (abs(excess) - std::max(excess, Real(0))) * source[i];
    }
    return sum;
  }
};

struct WorstOdds : DifferentiatedPrivacyMetric<WorstOdds> {
  Kind kind() const override { return Kind::cone; }
  template <class Real>
  Real formula(const Distribution& /*source*/, std::span<const Real> column) const {
    using std::log;
    const auto [least, greatest] = std::minmax_element(column.begin(), column.end());
    return log(*greatest / *least);
  }
};

template <class Metric>
void expect_optimum_of_twin(const char* twin, double budget) {
  BOOST_TEST_INFO_SCOPE(twin);
  Problem problem = problem_from({{0.5, 0.3, 0.2}, {0.2, 0.35, 0.45}}, {budget}, twin);
  const double optimum = utility_in(proven("auto", problem, 1e-7));
  problem.constraints[0].metric = std::make_shared<Metric>();
  expect_optimum(proven("auto", problem), optimum, 1e-7);
  for (const ConformanceCheck& check :
       conformance_checks(PluginKind::privacy, *problem.constraints[0].metric)) {
    const CheckResult result = check.run();
    BOOST_TEST((result.outcome != CheckResult::Outcome::failed),
               check.name << ": " << result.detail);
  }
}

BOOST_AUTO_TEST_CASE(a_formula_alone_is_proven) {
  expect_optimum_of_twin<RootOfSquares>("sibson:order=2", 0.05);
  expect_optimum_of_twin<KinkedVariation>("total-variation-privacy", 0.05);
  expect_optimum_of_twin<WorstOdds>("local-dp", 0.7);
}

BOOST_AUTO_TEST_CASE(column_generation_takes_a_term_that_is_not_zero_on_a_constant_column) {
  Problem problem = problem_from({{0.5, 0.3, 0.2}, {0.2, 0.35, 0.45}}, {0.05}, "sibson:order=2");
  const double optimum = utility_in(proven("auto", problem));
  struct WithoutGradient : RootOfSquares {
    void term_gradient(const Distribution& source, std::span<const double> column,
                       std::span<double> gradient) const override {
      PrivacyColumnForm::term_gradient(source, column, gradient);  // NOLINT: the finite difference.
    }
  };
  problem.constraints[0].metric = std::make_shared<WithoutGradient>();
  const Solution solution = solve_by("column-generation", problem);
  expect_status(solution, Status::feasible);
  BOOST_CHECK_CLOSE_FRACTION(utility_in(solution), optimum, 1e-3);
}

}  // namespace
}  // namespace hypriv::test
