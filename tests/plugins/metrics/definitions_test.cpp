// Every metric against its definition in 50 digits, on inputs that defeat the plain formulas.
#include "definitions.hpp"

#include <boost/test/unit_test.hpp>
#include <functional>
#include <map>
#include <numeric>

#include "hypriv/hypriv.hpp"
#include "hypriv/kernels.hpp"
#include "hypriv/random.hpp"
#include "support/specs.hpp"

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
  check_privacy("local-information-privacy", kSamples, definitions::local_information_privacy);
  check_privacy("total-variation-privacy", kSamples, definitions::total_variation_privacy);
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
  check_utility("jensen-shannon", kSamples, definitions::jensen_shannon);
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

BOOST_AUTO_TEST_CASE(gaussian_dp_matches_its_definition) {
  const auto metric = registry().make<PrivacyMetric>("gaussian-dp");
  for (int seed = 0; seed < kManySamples; ++seed) {
    const Sample sample = awkward_sample(seed);
    if (sample.p.size() > 5) continue;
    const auto shift = [](auto, auto, auto& a, auto& b) {
      return definitions::gaussian_shift(a, b);
    };
    const auto expected = definitions::worst_pair(sample.w, shift).convert_to<double>();
    const double found = metric->evaluate(sample.p, sample.w);
    // The expected value subtracts two quantiles, each of which has the error of a long double.
    BOOST_TEST((found == expected || std::abs(found - expected) <= 1e-11 * expected + 1e-17),
               "seed " << seed << ": " << found << " is not " << expected);
  }
}

BOOST_AUTO_TEST_CASE(maximal_correlation_matches_its_closed_forms) {
  const auto metric = registry().make<PrivacyMetric>("maximal-correlation");
  for (int seed = 0; seed < kManySamples; ++seed) {
    const Sample sample = awkward_sample(seed);
    if (sample.w.outputs() > 2 && sample.p.size() > 2) continue;
    BOOST_TEST_INFO_SCOPE("seed " << seed);
    expect_value(
        metric->evaluate(sample.p, sample.w),
        definitions::correlation_of_two_outputs(definitions::normalised(sample.p), sample.w));
  }
  // An erasure that tells the symbol with the chance t leaves every score the correlation sqrt(t).
  const Mechanism erasure(
      Matrix::from_rows({{0.09, 0, 0, 0.91}, {0, 0.09, 0, 0.91}, {0, 0, 0.09, 0.91}}));
  expect_value(metric->evaluate(Distribution({0.2, 0.3, 0.5}), erasure), Real(3) / 10);
}

BOOST_AUTO_TEST_CASE(the_hockey_stick_matches_its_definition) {
  for (const double gamma : {1.0, 1.5, 40.0}) {
    check_utility("hockey-stick:gamma=" + std::to_string(gamma), kSamples,
                  [&](const Reals& a, const Reals& b) {
                    Real sum = 0;
                    for (std::size_t j = 0; j < a.size(); ++j)
                      sum += std::max<Real>(a[j] - gamma * b[j], 0);
                    return sum;
                  });
  }
}

BOOST_AUTO_TEST_CASE(hoeffding_is_the_least_divergence_of_a_law_within_the_rate) {
  check_utility("hoeffding:rate=0", kSamples, definitions::relative_entropy);
  for (int seed = 0; seed < 18; ++seed) {
    const std::string rate = seed % 2 == 0 ? "1e-4" : "0.05";
    const auto [p, q, w] = awkward_sample(seed);
    const auto expected =
        definitions::hoeffding(definitions::outputs(definitions::normalised(p), w),
                               definitions::outputs(definitions::normalised(q), w), std::stod(rate))
            .convert_to<double>();
    const double found =
        registry().make<UtilityMetric>("hoeffding:rate=" + rate)->evaluate(output_pair(p, q, w));
    // It is a difference of terms of the rate's size.
    BOOST_TEST(
        (found == expected || std::abs(found - expected) <= 1e-11 * (expected + std::stod(rate))),
        "seed " << seed << ": " << found << " is not " << expected);
  }
}

using Definition = std::function<Real(const Reals&, const Mechanism&)>;

/// The metrics over pairs of symbols and with tables, on this many symbols.
std::map<std::string, Definition> metrics_on(std::size_t symbols) {
  const auto of_rows = [](auto figure) -> Definition {
    return [figure](const Reals& /*p*/, const Mechanism& w) {
      return definitions::worst_pair(w, figure);
    };
  };
  const Matrix table = test::sample_table(symbols, symbols);
  std::map<std::string, Definition> all;
  all["g-leakage:gain=" + to_text({table})] = [table](const Reals& p, const Mechanism& w) {
    return definitions::g_leakage(p, w, table);
  };
  all["metric-dp:distance=" + to_text({table})] =
      of_rows([table](auto i, auto k, auto& a, auto& b) {
        return Real(definitions::hockey_stick_budget(a, b, 0) / table(i, k));
      });
  for (const std::string delta : {"0", "0.1"}) {
    all["approximate-local-dp:delta=" + delta] = of_rows([delta](auto, auto, auto& a, auto& b) {
      return definitions::hockey_stick_budget(a, b, std::stod(delta));
    });
  }
  for (const std::string order : {"0.5", "1", "2", "50"}) {
    all["renyi-local-dp:order=" + order] = of_rows([order](auto, auto, auto& a, auto& b) {
      return order == "1" ? definitions::relative_entropy(a, b)
                          : definitions::renyi(a, b, std::stod(order));
    });
  }
  return all;
}

BOOST_AUTO_TEST_CASE(metrics_over_pairs_and_with_tables_match_their_definitions) {
  for (int seed = 0; seed < 27; ++seed) {
    const Sample sample = awkward_sample(seed);
    if (sample.p.size() > 5) continue;
    for (const auto& [spec, definition] : metrics_on(sample.p.size())) {
      BOOST_TEST_INFO_SCOPE(spec << ", seed " << seed);
      expect_value(registry().make<PrivacyMetric>(spec)->evaluate(sample.p, sample.w),
                   definition(definitions::normalised(sample.p), sample.w));
    }
  }
}

BOOST_AUTO_TEST_CASE(privacy_metrics_match_their_definitions_with_subnormal_numbers) {
  std::map<std::string, Definition> all = metrics_on(3);
  all.insert({{"mutual-information", definitions::mutual_information},
              {"chi-squared-information", definitions::chi_squared_information},
              {"maximal-leakage", definitions::maximal_leakage},
              {"pointwise-maximal-leakage", definitions::pointwise_maximal_leakage},
              {"local-dp", definitions::local_dp},
              {"local-information-privacy", definitions::local_information_privacy},
              {"total-variation-privacy", definitions::total_variation_privacy}});
  for (const std::string order : {"0.01", "0.5", "2", "1000"}) {
    all["sibson:order=" + order] = [order](const Reals& p, const Mechanism& w) {
      return definitions::sibson(p, w, std::stod(order));
    };
  }
  for (const double tiny : {1e-200, 1e-310, 5e-324}) {
    for (const double floor : {0.0, tiny}) {
      const Mechanism w(
          Matrix::from_rows({{0.75, 0.25, floor}, {0.5, 0.5, floor}, {0.5, 0.25, 0.25}}));
      for (const Distribution& p :
           {Distribution({0.5, 0.5, tiny}), Distribution({tiny, 0.5, 0.5})}) {
        for (const auto& [spec, definition] : all) {
          BOOST_TEST_INFO_SCOPE(spec << " at " << tiny << ", " << floor << ", " << p[0]);
          const auto metric = registry().make<PrivacyMetric>(spec);
          expect_value(metric->evaluate(p, w), definition(definitions::normalised(p), w));
          const Matrix slopes = metric->gradient(p, w).value();
          BOOST_TEST(std::all_of(slopes.data(), slopes.data() + 9,
                                 [](double slope) { return std::isfinite(slope); }));
        }
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(utilities_match_their_definitions_with_subnormal_numbers) {
  std::map<std::string, std::function<Real(const Reals&, const Reals&)>> all{
      {"relative-entropy", definitions::relative_entropy},
      {"chernoff", definitions::chernoff},
      {"chi-squared", definitions::chi_squared},
      {"hellinger", definitions::hellinger},
      {"jensen-shannon", definitions::jensen_shannon},
      {"total-variation", definitions::total_variation}};
  for (const std::string order : {"0.001", "0.5", "0.999", "1.001", "2", "100"}) {
    all["renyi:order=" + order] = [order](const Reals& a, const Reals& b) {
      return definitions::renyi(a, b, std::stod(order));
    };
  }
  const Mechanism identity(Matrix::from_rows({{1, 0}, {0, 1}}));
  for (const double tiny : {1e-200, 1e-307, 1e-310, 5e-324}) {
    for (const double share : {0.5, 0x1p-40}) {
      const Distribution p({1 - share, share});
      const Distribution q({1, tiny});
      for (const auto& [spec, definition] : all) {
        BOOST_TEST_INFO_SCOPE(spec << " at " << tiny << " against " << share);
        const auto metric = registry().make<UtilityMetric>(spec);
        const Reals a = definitions::normalised(p);
        const Reals b = definitions::normalised(q);
        expect_value(metric->evaluate(output_pair(p, q, identity)), definition(a, b));
        expect_value(metric->evaluate(output_pair(q, p, identity)), definition(b, a));
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(an_output_whose_probability_underflows_is_not_one_sided) {
  const Mechanism w(Matrix::from_rows({{1, 0}, {0.75, 0.25}}));
  const OutputPair outputs = output_pair(Distribution({0.5, 0.5}), Distribution({1, 5e-324}), w);
  // 0.875 log 0.875 + 0.125 log(0.125 / 2^-1076), but for the two bits that a double lacks.
  BOOST_CHECK_CLOSE_FRACTION(registry().make<UtilityMetric>("relative-entropy")->evaluate(outputs),
                             0.875 * std::log(0.875) + 0.125 * 1073 * std::log(2), 2e-3);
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
