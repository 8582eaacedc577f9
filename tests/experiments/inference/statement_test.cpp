#include "hypriv/experiments/statement.hpp"

#include <boost/test/unit_test.hpp>
#include <cmath>

#include "enumeration.hpp"
#include "inference/accounting.hpp"
#include "support/refusal.hpp"

namespace hypriv::test {
namespace {

using boost::test_tools::tolerance;
using experiments::privacy_statement;

Mechanism binary_response(double local_dp) {
  const double lie = 1 / (1 + std::exp(local_dp));
  return Mechanism(Matrix::from_rows({{1 - lie, lie}, {lie, 1 - lie}}));
}

double binomial_chance(int k, int n, double chance) {
  return k < 0 || k > n ? 0 : multinomial({chance, 1 - chance}, {1.0 * k, 1.0 * (n - k)});
}

// Both from their definitions, term by term.

double delta_of_releases(double e0, int releases, double epsilon) {
  const double truth = 1 / (1 + std::exp(-e0));
  double delta = 0;
  for (int k = 0; k <= releases; ++k) {
    delta += std::max(binomial_chance(k, releases, truth) -
                          std::exp(epsilon) * binomial_chance(k, releases, 1 - truth),
                      0.0);
  }
  return delta;
}

double delta_of_shuffle(double e0, int respondents, double epsilon) {
  const double truth = 1 / (1 + std::exp(-e0));
  double delta = 0;
  for (int clones = 0; clones < respondents; ++clones) {
    for (int x = 0; x <= clones + 1; ++x) {
      const double with = binomial_chance(x - 1, clones, 0.5);
      const double without = binomial_chance(x, clones, 0.5);
      const double p = truth * with + (1 - truth) * without;
      const double q = truth * without + (1 - truth) * with;
      delta += binomial_chance(clones, respondents - 1, std::exp(-e0)) *
               std::max(p - std::exp(epsilon) * q, 0.0);
    }
  }
  return delta;
}

BOOST_AUTO_TEST_SUITE(statements)

/// The second lies within the bracket of Feldman, McMillan and Talwar's code: 0.1675 to 0.1728.
BOOST_AUTO_TEST_CASE(they_have_the_reference_figures) {
  BOOST_TEST(std::abs(privacy_statement(binary_response(0.5), {1e-6, 12}).epsilon - 5.99970) <
             5e-6);
  BOOST_TEST(std::abs(privacy_statement(binary_response(4), {1e-6, 1, 100'000}).epsilon - 0.16977) <
             5e-6);
}

BOOST_AUTO_TEST_CASE(an_epsilon_holds_and_a_slightly_smaller_one_does_not) {
  for (const double e0 : {0.05, 1.0, 3.0}) {
    for (const double delta : {1e-12, 1e-6, 0.01}) {
      for (const int count : {1, 2, 13, 120}) {
        BOOST_TEST_CONTEXT(e0 << ", " << delta << ", " << count) {
          const double composed = inference::epsilon_of_releases(e0, count, delta);
          BOOST_TEST(delta_of_releases(e0, count, composed) <= delta);
          BOOST_TEST(delta_of_releases(e0, count, composed - 1e-5) > delta);
          const double shuffled = inference::epsilon_of_shuffle(e0, count, delta);
          BOOST_TEST(delta_of_shuffle(e0, count, shuffled) <= delta);
          BOOST_TEST((shuffled == 0 || delta_of_shuffle(e0, count, shuffled - 1e-5) > delta));
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(more_respondents_hide_better_and_more_releases_worse) {
  const Mechanism mechanism = binary_response(1);
  double last = 1;
  for (std::uint64_t respondents = 100; respondents <= 100'000'000; respondents *= 100) {
    const double once = privacy_statement(mechanism, {1e-9, 1, respondents}).epsilon;
    const double often = privacy_statement(mechanism, {1e-9, 9, respondents}).epsilon;
    BOOST_TEST(once < last);
    BOOST_TEST(often > 3 * once);  // Epsilons add at least as standard deviations do.
    BOOST_TEST(often <= 9);
    last = once;
  }
  BOOST_TEST(privacy_statement(mechanism, {0, 9, 1000}).epsilon == 9, tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(the_words_round_to_the_safe_side) {
  // A factor of e = 2.718282 takes even odds to between 26.894% and 73.106%.
  const experiments::Statement statement = privacy_statement(binary_response(1), {1e-6});
  BOOST_TEST(mentions(statement.text, "at most 2.71829 times"));
  BOOST_TEST(mentions(statement.text, "between 26.8% and 73.2%"));
  BOOST_TEST(mentions(statement.text, "fresh and secret randomness"));
  const double root = std::exp(0.5);
  BOOST_TEST(statement.belief_shift == (root - 1) / (root + 1), tolerance(1e-12));
  BOOST_TEST(mentions(privacy_statement(binary_response(0.5), {1e-6, 12}).text, "= 5.99971 with"));
}

BOOST_AUTO_TEST_CASE(an_output_that_rules_an_answer_out_is_covered_only_by_delta) {
  const Mechanism leaky(Matrix::from_rows({{0.6, 0.399, 0.001}, {0.3, 0.7, 0}}));
  const experiments::Statement none = privacy_statement(leaky, {1e-6, 1, 1'000'000});
  BOOST_TEST(std::isinf(none.epsilon));
  BOOST_TEST(mentions(none.text, "no epsilon holds"));
  BOOST_TEST(std::isinf(privacy_statement(leaky, {0.002, 3}).epsilon));
  // The first and the last output have 0.601 against 0.3.
  BOOST_TEST(privacy_statement(leaky, {0.002}).epsilon == std::log(0.599 / 0.3), tolerance(1e-9));
  BOOST_TEST(refuses([&] { privacy_statement(leaky, {1}); }, "delta: "));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test
