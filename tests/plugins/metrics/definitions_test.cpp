// Every metric against its definition in 50 digits, on inputs that defeat the plain formulas.
#include "definitions.hpp"

#include <boost/test/unit_test.hpp>
#include <functional>
#include <numeric>

#include "hypriv/hypriv.hpp"
#include "hypriv/kernels.hpp"
#include "hypriv/random.hpp"

namespace hypriv {
namespace {

using definitions::Real;
using definitions::Reals;

/// Ordinary weights, mixed by `kind` with ones down to 1e-14 (from 1 up) and zeros (at 2).
std::vector<double> awkward_weights(Random& random, std::size_t size, int kind) {
  std::vector<double> weights(size);
  for (double& weight : weights) {
    weight = random.uniform();
    if (kind > 0 && random() % 2 == 0) weight = std::pow(1e-14, std::min(1.0, 1.5 * weight));
    if (kind > 1 && random() % 3 == 0) weight = 0;
  }
  weights[random() % size] = 1;
  return Distribution::from_weights(weights).values();
}

std::vector<double> nudged(Random& random, std::vector<double> weights, double distance) {
  for (double& weight : weights) weight *= 1 + distance * random.uniform();
  return Distribution::from_weights(weights).values();
}

/// Multiples of 2^-53 that sum to exactly 1, since the definitions take the rows as they are.
std::vector<double> exact_row(std::vector<double> row) {
  double& largest = *std::max_element(row.begin(), row.end());
  largest = 0;
  for (double& entry : row) entry = std::round(entry * 0x1p53) * 0x1p-53;
  largest = 1 - std::accumulate(row.begin(), row.end(), 0.0);
  return row;
}

struct Sample {
  Distribution p;
  Distribution q;
  Mechanism w;
};

/// The seeds take turns at each kind of source and row, and at nearly equal sources and rows.
Sample awkward_sample(int seed) {
  Random random(Random::derive(1, seed));
  // Long columns go through vector code.
  const std::size_t inputs =
      seed % 7 == 6 ? kernels::kLongColumn + random() % 40 : 2 + random() % 4;
  const std::size_t outputs = 2 + random() % 3;
  const int source_kind = seed % 3;
  const int row_kind = seed / 3 % 3;
  const int closeness = seed / 9 % 3;
  const double distance = std::pow(1e-8, 0.3 + 0.7 * random.uniform());
  const auto p = awkward_weights(random, inputs, source_kind);
  const auto q =
      closeness == 1 ? nudged(random, p, distance) : awkward_weights(random, inputs, source_kind);
  const auto base = awkward_weights(random, outputs, row_kind);
  std::vector<std::vector<double>> rows(inputs);
  for (auto& row : rows) {
    row = exact_row(closeness == 2 ? nudged(random, base, distance)
                                   : awkward_weights(random, outputs, row_kind));
  }
  return {Distribution(p), Distribution(q), Mechanism(Matrix::from_rows(rows))};
}

void expect_value(double found, const Real& exact) {
  const auto expected = exact.convert_to<double>();
  if (std::isinf(expected)) {
    BOOST_TEST(found == expected);
  } else {
    BOOST_TEST(std::abs(found - expected) <= 1e-11 * expected + 1e-30,
               found << " is not " << expected << ": " << found / expected - 1);
  }
}

constexpr int kSamples = 54;
constexpr int kManySamples = 270;

/// Returns the least positive value met, to show that the samples reach small ones.
double check_privacy(const std::string& spec, int samples,
                     const std::function<Real(const Reals&, const Mechanism&)>& definition) {
  const auto metric = registry().make<PrivacyMetric>(spec);
  double least = 1;
  for (int seed = 0; seed < samples; ++seed) {
    BOOST_TEST_INFO_SCOPE(spec << ", seed " << seed);
    const Sample sample = awkward_sample(seed);
    const double found = metric->evaluate(sample.p, sample.w);
    expect_value(found, definition(definitions::normalised(sample.p), sample.w));
    if (found > 1e-19) least = std::min(least, found);
  }
  return least;
}

double check_utility(const std::string& spec, int samples,
                     const std::function<Real(const Reals&, const Reals&)>& definition) {
  const auto metric = registry().make<UtilityMetric>(spec);
  double least = 1;
  for (int seed = 0; seed < samples; ++seed) {
    BOOST_TEST_INFO_SCOPE(spec << ", seed " << seed);
    const auto [p, q, w] = awkward_sample(seed);
    const double found = metric->evaluate(output_pair(p, q, w));
    expect_value(found, definition(definitions::outputs(definitions::normalised(p), w),
                                   definitions::outputs(definitions::normalised(q), w)));
    if (found > 1e-19) least = std::min(least, found);
  }
  return least;
}

BOOST_AUTO_TEST_CASE(mutual_information_matches_its_definition_down_to_tiny_values) {
  BOOST_TEST(check_privacy("mutual-information", kManySamples, definitions::mutual_information) <
             1e-14);
}

BOOST_AUTO_TEST_CASE(relative_entropy_matches_its_definition_down_to_tiny_values) {
  BOOST_TEST(check_utility("relative-entropy", kManySamples, definitions::relative_entropy) <
             1e-14);
}

BOOST_AUTO_TEST_CASE(other_privacy_metrics_match_their_definitions) {
  check_privacy("chi-squared-information", kManySamples, definitions::chi_squared_information);
  check_privacy("maximal-leakage", kManySamples, definitions::maximal_leakage);
  check_privacy("pointwise-maximal-leakage", kManySamples, definitions::pointwise_maximal_leakage);
  check_privacy("local-dp", kManySamples, definitions::local_dp);
}

BOOST_AUTO_TEST_CASE(sibson_matches_its_definition_at_every_order) {
  check_privacy("sibson:order=1", kSamples, definitions::mutual_information);
  for (const std::string order : {"0.01", "0.5", "1.000001", "2", "1000"}) {
    check_privacy("sibson:order=" + order, kSamples, [&](const Reals& p, const Mechanism& w) {
      return definitions::sibson(p, w, std::stod(order));
    });
  }
}

BOOST_AUTO_TEST_CASE(other_utilities_match_their_definitions) {
  check_utility("total-variation", kManySamples, definitions::total_variation);
  check_utility("hellinger", kManySamples, definitions::hellinger);
  check_utility("chi-squared", kManySamples, definitions::chi_squared);
  check_utility("chernoff", kSamples, definitions::chernoff);
}

BOOST_AUTO_TEST_CASE(renyi_matches_its_definition_at_every_order) {
  check_utility("renyi:order=1", kSamples, definitions::relative_entropy);
  for (const std::string order : {"0.001", "0.5", "0.999999", "2", "100"}) {
    check_utility("renyi:order=" + order, kSamples, [&](const Reals& a, const Reals& b) {
      return definitions::renyi(a, b, std::stod(order));
    });
  }
}

BOOST_AUTO_TEST_CASE(privacy_metrics_keep_their_known_order) {
  for (int seed = 0; seed < kManySamples; ++seed) {
    const Sample sample = awkward_sample(seed);
    double weaker = 0;
    for (const char* spec : {"mutual-information", "sibson:order=2", "maximal-leakage",
                             "pointwise-maximal-leakage", "local-dp"}) {
      const double value = registry().make<PrivacyMetric>(spec)->evaluate(sample.p, sample.w);
      BOOST_TEST(value >= weaker * (1 - 1e-11), spec << ", seed " << seed);
      weaker = value;
    }
  }
}

}  // namespace
}  // namespace hypriv
