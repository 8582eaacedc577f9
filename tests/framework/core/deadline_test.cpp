// Long work ends at a deadline. These count operations, and never time anything.
#include "hypriv/deadline.hpp"

#include <boost/test/unit_test.hpp>

#include "hypriv/threads.hpp"
#include "small_problem.hpp"

namespace hypriv::test {
namespace {

bool after_ten_million(double operations) { return operations > 1e7; }

[[noreturn]] void work_for_ever() {
  while (true) count_work(1000);
}

/// It never asks its context.
class Endless final : public Solver {
 public:
  Proposal solve(const Problem& /*problem*/, const SolveContext& /*context*/) const override {
    work_for_ever();
  }
};

}  // namespace

BOOST_AUTO_TEST_SUITE(deadlines)

BOOST_AUTO_TEST_CASE(only_the_innermost_deadline_counts_and_only_while_it_lives) {
  {
    const Deadline outer(after_ten_million);
    {
      const Deadline inner([](double /*operations*/) { return false; });
      BOOST_CHECK_NO_THROW(count_work(1e9));
    }
    BOOST_CHECK_THROW(count_work(1e9), Interrupted);
  }
  BOOST_CHECK_NO_THROW(count_work(1e9));
}

BOOST_AUTO_TEST_CASE(parallel_steps_share_the_deadline) {
  const SolveThreads threads(2);
  const Deadline deadline(after_ten_million);
  BOOST_CHECK_THROW(in_parallel(4, [](std::size_t /*n*/) { work_for_ever(); }), Interrupted);
}

BOOST_AUTO_TEST_CASE(a_solver_that_never_ends_leaves_the_constant_mechanism) {
  const std::atomic<bool> cancelled = true;
  for (const SolveOptions& options : {SolveOptions{.time_limit = 0}, {.cancel = &cancelled}}) {
    const Solution solution = solve(small_problem(1), Endless(), options);
    BOOST_TEST(to_string(solution.status) == "timeout");
    BOOST_TEST(solution.mechanism.value().outputs() == 1U);
    BOOST_TEST(solution.assessment.value().within_budget);
  }
}

BOOST_AUTO_TEST_CASE(the_metrics_of_pairs_of_rows_can_be_interrupted) {
  constexpr std::size_t kSymbols = 600;
  Matrix matrix(kSymbols, kSymbols, 1);
  for (std::size_t i = 0; i < kSymbols; ++i) {
    for (std::size_t j = 0; j < kSymbols; ++j)
      matrix(i, j) += static_cast<double>((i * j + i) % 601);
  }
  normalise_rows(matrix);
  const Mechanism mechanism(std::move(matrix));
  const Distribution uniform = Distribution::from_weights(std::vector(kSymbols, 1.0));
  for (const char* name : {"renyi-local-dp", "approximate-local-dp"}) {
    const auto metric = registry().make<PrivacyMetric>(name);
    const Deadline deadline(after_ten_million);
    BOOST_CHECK_THROW(metric->evaluate(uniform, mechanism), Interrupted);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace hypriv::test
