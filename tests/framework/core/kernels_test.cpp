// The vector kernels against the standard library, and the scalar helpers against their series.
#include "hypriv/kernels.hpp"

#include <boost/test/unit_test.hpp>

#include "hypriv/numerics.hpp"
#include "hypriv/random.hpp"

namespace hypriv {
namespace {

constexpr double kFewUlps = 4 * std::numeric_limits<double>::epsilon();

std::vector<double> spread_over(double low, double high, std::size_t size) {
  Random random(size);
  std::vector<double> values(size);
  for (double& value : values) value = low + (high - low) * random.uniform();
  return values;
}

BOOST_AUTO_TEST_CASE(vector_exp_agrees_with_the_standard_library) {
  for (const double reach : {1e-9, 1.0, 706.0}) {
    const std::vector<double> in = spread_over(-reach, reach, 1001);
    std::vector<double> out(in.size());
    kernels::exp(in, out);
    for (std::size_t i = 0; i < in.size(); ++i) {
      BOOST_CHECK_CLOSE_FRACTION(out[i], std::exp(in[i]), kFewUlps);
    }
  }
  std::vector<double> ends{0, -708, -1e300, -kInfinity};
  kernels::exp(ends, ends);
  BOOST_TEST(ends == std::vector({1.0, 0.0, 0.0, 0.0}));
}

BOOST_AUTO_TEST_CASE(vector_log_agrees_with_the_standard_library) {
  for (const double reach : {1e-9, 1.0, 708.0}) {
    std::vector<double> in = spread_over(-reach, reach, 1001);
    for (double& value : in) value = std::exp(value);
    std::vector<double> out(in.size());
    kernels::log(in, out);
    for (std::size_t i = 0; i < in.size(); ++i) {
      BOOST_CHECK_CLOSE_FRACTION(out[i], std::log(in[i]), kFewUlps);
    }
  }
}

BOOST_AUTO_TEST_CASE(kernels_take_any_length_and_alignment_in_place) {
  for (std::size_t size = 0; size < 36; ++size) {
    const std::vector<double> original = spread_over(0.5, 2, size + 2);
    std::vector<double> values = original;
    const std::span<double> inner(values.data() + 1, size);
    double square = 0;
    for (const double value : inner) square += value * value;
    BOOST_CHECK_CLOSE_FRACTION(kernels::dot(inner, inner), square, 1e-14);
    kernels::exp(inner, inner);
    for (std::size_t i = 0; i < size; ++i) {
      BOOST_CHECK_CLOSE_FRACTION(inner[i], std::exp(original[i + 1]), kFewUlps);
    }
    BOOST_TEST(values.front() == original.front());
    BOOST_TEST(values.back() == original.back());
  }
  BOOST_TEST(!kernels::instruction_set().empty());
}

BOOST_AUTO_TEST_CASE(a_sum_keeps_what_plain_addition_loses) {
  Sum sum;
  for (const double term : {1.0, 1e100, 1e-10, -1e100}) sum += term;
  BOOST_TEST(sum.value() == 1 + 1e-10);
  sum += kInfinity;
  BOOST_TEST(sum.value() == kInfinity);
}

BOOST_AUTO_TEST_CASE(a_weighted_sum_is_compensated_and_skips_weights_of_zero_at_any_length) {
  for (std::size_t size = 4; size < 2 * kernels::kLongColumn; ++size) {
    std::vector<double> weights(size, 2);
    std::vector<double> values(size, 4);
    values.front() = 1e30;
    values.back() = -1e30;
    weights[size / 2] = 0;
    values[size / 2] = kInfinity;
    const auto [sum, low, high] = kernels::weighted_sum(weights, values, 1);
    BOOST_TEST(sum == 2.0 * (4 - 1) * static_cast<double>(size - 3));
    BOOST_TEST(low == -1e30);
    BOOST_TEST(high == 1e30);
  }
}

BOOST_AUTO_TEST_CASE(the_vector_entropy_sum_agrees_with_its_scalar_terms) {
  for (const double reach : {1e-9, 0.3, 400.0}) {
    for (std::size_t size = 0; size < 20; ++size) {
      const std::vector<double> weights = spread_over(0, 1, size);
      std::vector<double> values = spread_over(-reach, reach, size);
      Sum expected;
      for (std::size_t i = 0; i < size; ++i) {
        values[i] = i == 5 ? 0 : 3 * std::exp(values[i]);
        expected += weights[i] * entropy_term({values[i] / 3, (values[i] - 3) / 3});
      }
      BOOST_CHECK_CLOSE_FRACTION(kernels::entropy_sum(weights, values, 3), expected.value(), 1e-14);
    }
  }
}

BOOST_AUTO_TEST_CASE(divergence_terms_follow_their_series_near_one) {
  for (const double x : {1e-100, -1e-14, 1e-8}) {
    BOOST_CHECK_CLOSE_FRACTION(entropy_term({1 + x, x}), x * x / 2 * (1 - x / 3), 1e-15);
    BOOST_CHECK_CLOSE_FRACTION(power_term({1 + x, x}, 3), x * x * (3 + x) / 2, 1e-15);
    BOOST_CHECK_CLOSE_FRACTION(log_of({1 + x, x}), x * (1 - x / 2), 1e-15);
  }
  BOOST_TEST(entropy_term({0, -1}) == 1);
  BOOST_TEST(power_term({0, -1}, 0.5) == 1);
}

BOOST_AUTO_TEST_CASE(random_streams_are_splitmix64) {
  Random random(0);  // The first outputs of the authors' generator for this seed.
  BOOST_TEST(random() == 0xe220a8397b1dcdafU);
  BOOST_TEST(random() == 0x6e789e6aa1b965f4U);
  BOOST_TEST(Random::derive(1, 2) != Random::derive(2, 1));
}

}  // namespace
}  // namespace hypriv
