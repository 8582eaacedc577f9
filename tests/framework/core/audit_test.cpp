// The audit believes nothing that a solver says.
#include <boost/test/unit_test.hpp>
#include <functional>

#include "small_problem.hpp"
#include "support/refusal.hpp"

namespace hypriv::test {
namespace {

double quarter_utility() { return 0.3 * std::log(0.65 / 0.35); }

/// The audit of a proposal for the problem that the channel with crossover 1/4 just meets.
Solution audited(Proposal proposal) {
  return audit(small_problem(std::log(3)), std::move(proposal), 1e-6);
}

Solution with_bound(double bound, Proposal::Ending ending = Proposal::Ending::finished) {
  return audited({symmetric_channel(0.25), bound, ending});
}

class Scripted final : public Solver {
 public:
  explicit Scripted(std::function<Proposal(const SolveContext&)> script)
      : script_(std::move(script)) {}
  std::optional<std::string> why_unsupported(const Problem& problem) const override {
    if (problem.outputs == 1) return "too few outputs";
    return std::nullopt;
  }
  Proposal solve(const Problem& /*problem*/, const SolveContext& context) const override {
    return script_(context);
  }

 private:
  std::function<Proposal(const SolveContext&)> script_;
};

BOOST_AUTO_TEST_CASE(a_mechanism_without_a_bound_is_only_feasible) {
  const Solution solution = audited({.mechanism = symmetric_channel(0.25), .message = "optimal"});
  BOOST_TEST(to_string(solution.status) == "feasible");
  BOOST_CHECK(!solution.upper_bound && !solution.gap);
  BOOST_CHECK_CLOSE_FRACTION(solution.assessment.value().utility, quarter_utility(), 1e-14);
  BOOST_CHECK_CLOSE_FRACTION(solution.assessment->leakage[0][1], std::log(3), 1e-14);
}

BOOST_AUTO_TEST_CASE(optimal_needs_a_bound_within_the_gap) {
  BOOST_TEST(to_string(with_bound(quarter_utility() * (1 + 0.9e-6)).status) == "optimal");
  BOOST_TEST(to_string(with_bound(quarter_utility() * (1 + 1.1e-6)).status) == "feasible");
  BOOST_CHECK_CLOSE_FRACTION(with_bound(4 * quarter_utility()).gap.value(), 0.75, 1e-14);
  const Solution useless = with_bound(kInfinity);
  BOOST_TEST(to_string(useless.status) == "feasible");
  BOOST_CHECK(!useless.upper_bound);
}

BOOST_AUTO_TEST_CASE(a_bound_that_the_mechanism_beats_is_a_failure) {
  for (const double bound : {quarter_utility() * (1 - 1e-7), 0.0, -kInfinity, std::nan("")}) {
    const Solution solution = with_bound(bound);
    BOOST_TEST(to_string(solution.status) == "failed");
    BOOST_TEST(mentions(solution.message, "lies below the utility"));
    BOOST_CHECK(!solution.mechanism && !solution.upper_bound);
  }
}

BOOST_AUTO_TEST_CASE(a_mechanism_over_any_budget_is_never_optimal) {
  const auto status = [](double shortfall) {
    Problem problem = small_problem(10, "mutual-information");
    problem.constraints.push_back(small_problem(10).constraints[0]);
    problem.constraints[1].budgets[1] = std::log(3) * (1 - shortfall);
    return audit(problem, {symmetric_channel(0.25), quarter_utility()}, 1e-6);
  };
  BOOST_TEST(to_string(status(0.5e-9).status) == "optimal");
  BOOST_TEST(to_string(status(2e-9).status) == "over-budget");
  BOOST_TEST(to_string(status(1).status) == "over-budget");
  BOOST_TEST(status(0.5).message == "the local-dp of p2 is 2 times its budget");
  BOOST_CHECK(!status(0.5).upper_bound && status(0.5).mechanism);
}

BOOST_AUTO_TEST_CASE(a_matrix_that_is_no_mechanism_of_the_problem_is_a_failure) {
  for (const Matrix& matrix :
       {Matrix(2, 2, 0.4), Matrix(2, 2, std::nan("")), symmetric_channel(-0.1), Matrix(3, 2, 0.5),
        Matrix(2, 4, 0.25), Matrix(2, 0)}) {
    const Solution solution = audited({matrix, 1.0});
    BOOST_TEST(to_string(solution.status) == "failed");
    BOOST_TEST(mentions(solution.message, "the solver returned"));
  }
  BOOST_TEST(to_string(audited({}).status) == "failed");
}

BOOST_AUTO_TEST_CASE(an_early_ending_keeps_what_was_reached) {
  using Ending = Proposal::Ending;
  const Solution late = with_bound(1, Ending::timeout);
  BOOST_TEST(to_string(late.status) == "timeout");
  BOOST_CHECK(late.mechanism && late.upper_bound == 1);
  BOOST_TEST(to_string(with_bound(quarter_utility(), Ending::timeout).status) == "optimal");
  BOOST_TEST(to_string(audited({.ending = Ending::timeout}).status) == "timeout");
  const Solution outside = audited({.ending = Ending::out_of_regime, .details = 7});
  BOOST_TEST(to_string(outside.status) == "out-of-regime");
  BOOST_TEST(outside.details.number() == 7);
}

BOOST_AUTO_TEST_CASE(infinite_utility_is_unbounded_and_names_the_symbol) {
  Problem problem = small_problem(0.01, "mutual-information");
  problem.sources[1] = Distribution({1, 0});
  problem.symbols = {"well", "ill"};
  const Solution solution = audit(problem, {infinite_mechanism(problem)}, 1e-6);
  BOOST_TEST(to_string(solution.status) == "unbounded");
  BOOST_TEST(mentions(solution.message, "p1 emits the symbol 'ill'"));
  BOOST_TEST(mentions(solution.message, "--smoothing"));
}

BOOST_AUTO_TEST_CASE(every_pair_is_assessed_and_the_weakest_of_the_contrast_binds) {
  Problem problem = small_problem(2);
  problem.sources.push_back(Distribution({0.3, 0.7}));
  problem.constraints[0].budgets.push_back(2);
  const Assessment figures = assess(problem, Mechanism(symmetric_channel(0.25)));
  BOOST_CHECK_CLOSE_FRACTION(figures.utility,
                             0.65 * std::log(0.65 / 0.4) + 0.35 * std::log(0.35 / 0.6), 1e-14);
  BOOST_TEST(figures.pairs.size() == 6U);
  for (const PairUtility& entry : figures.pairs) {
    BOOST_TEST(entry.in_contrast == (entry.pair.first == 0));
    BOOST_TEST(entry.binding == (entry.pair == Pair{0, 2}));
  }
  problem.sources[2] = problem.sources[0];
  const Solution same = audit(problem, {symmetric_channel(0.25), 0.0}, 1e-6);
  BOOST_TEST(to_string(same.status) == "optimal");
  BOOST_TEST(mentions(same.message, "p1 and p3 are identical"));
}

BOOST_AUTO_TEST_CASE(a_metric_that_returns_nan_or_a_negative_leakage_fails_the_solution) {
  struct Broken final : PrivacyMetric {
    double evaluate(const Distribution& /*source*/, const Mechanism& /*w*/) const override {
      return figure;
    }
    double figure = 0;
  };
  for (const auto& [figure, cause] :
       {std::pair{std::nan(""), "returned NaN"}, {-1.0, "negative"}}) {
    const auto metric = std::make_shared<Broken>();
    metric->figure = figure;
    Problem problem = small_problem(1);
    problem.constraints[0].metric = metric;
    const Solution solution = audit(problem, {symmetric_channel(0.25)}, 1e-6);
    BOOST_TEST(to_string(solution.status) == "failed");
    BOOST_TEST(mentions(solution.message, cause));
  }
}

BOOST_AUTO_TEST_CASE(a_solver_that_throws_fails_but_bad_input_is_refused_first) {
  const Scripted thrower([](const SolveContext&) -> Proposal { throw InputError("broke"); });
  Problem problem = small_problem(1);
  BOOST_TEST(to_string(solve(problem, thrower).status) == "failed");
  BOOST_TEST(solve(problem, thrower).message == "broke");
  BOOST_TEST(refuses([&] { solve(problem, thrower, {.gap = 0}); }, "the gap is 0"));
  BOOST_TEST(refuses([&] { solve(problem, thrower, {.gap = 1}); }, "the gap is 1"));
  BOOST_TEST(refuses([&] { solve(problem, thrower, {.time_limit = -1}); }, "time limit is -1"));
  BOOST_TEST(refuses([&] { solve(small_problem(-1), thrower); }, "budget is -1"));
  problem.outputs = 1;
  BOOST_TEST(to_string(solve(problem, thrower).status) == "unsupported");
}

BOOST_AUTO_TEST_CASE(a_context_expires_at_its_limit_or_on_request) {
  std::atomic<bool> cancel = false;
  const SolveContext context({.cancel = &cancel});
  BOOST_TEST(!context.expired());
  cancel = true;
  BOOST_TEST(context.expired());
  BOOST_TEST(SolveContext({.time_limit = 0}).expired());
}

BOOST_AUTO_TEST_CASE(statuses_read_back_from_their_names) {
  for (const std::string_view name : {"optimal", "feasible", "over-budget", "out-of-regime",
                                      "unbounded", "unsupported", "timeout", "failed"}) {
    BOOST_TEST(to_string(parse_status(name)) == name);
  }
  BOOST_TEST(refuses([] { parse_status("optimum"); }, "did you mean 'optimal'"));
}

}  // namespace
}  // namespace hypriv::test
