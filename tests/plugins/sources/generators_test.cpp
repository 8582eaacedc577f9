#include <boost/test/unit_test.hpp>
#include <set>

#include "hypriv/hypriv.hpp"

namespace hypriv {
namespace {

SourceSet generated(std::string_view spec, const SourceRequest& request) {
  return registry().make<SourceGenerator>(spec)->generate(request);
}

void expect_proportional(const Distribution& source, const std::vector<double>& weights) {
  double sum = 0;
  for (const double weight : weights) sum += weight;
  BOOST_REQUIRE_EQUAL(source.size(), weights.size());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    BOOST_CHECK_CLOSE_FRACTION(source[i], weights[i] / sum, 1e-14);
  }
}

BOOST_AUTO_TEST_CASE(dirichlet_has_the_moments_of_its_law) {
  constexpr int kDraws = 20'000;
  for (const double concentration : {0.1, 1.0, 30.0}) {
    const auto generator = registry().make<SourceGenerator>("dirichlet:concentration=" +
                                                            std::to_string(concentration));
    double mean = 0;
    double variance = 0;
    for (std::uint64_t seed = 0; seed < kDraws; ++seed) {
      const double p = generator->generate({4, 2, 0, seed}).sources[1][2];
      mean += p / kDraws;
      variance += (p - 0.25) * (p - 0.25) / kDraws;
    }
    const double expected = 0.25 * 0.75 / (4 * concentration + 1);
    BOOST_CHECK_SMALL(mean - 0.25, 4 * std::sqrt(expected / kDraws));
    BOOST_CHECK_CLOSE_FRACTION(variance, expected, 0.05);
  }
}

BOOST_AUTO_TEST_CASE(dirichlet_emits_every_symbol_however_skewed) {
  for (const Distribution& source : generated("dirichlet:concentration=0.001", {500, 3}).sources) {
    BOOST_CHECK_GT(*std::min_element(source.begin(), source.end()), 0);
  }
}

BOOST_AUTO_TEST_CASE(random_sets_follow_their_seed_and_keep_their_first_sources_as_k_grows) {
  for (const char* name : {"dirichlet", "zipf", "geometric", "binomial"}) {
    const SourceSet two = generated(name, {6, 2, 0, 11});
    const SourceSet five = generated(name, {6, 5, 0, 11});
    BOOST_REQUIRE_EQUAL(five.sources.size(), 5);
    BOOST_CHECK(two.sources[0] == five.sources[0] && two.sources[1] == five.sources[1]);
    BOOST_CHECK(two.sources[0] != two.sources[1]);
    BOOST_CHECK(two.sources[0] != generated(name, {6, 2, 0, 12}).sources[0]);
  }
}

BOOST_AUTO_TEST_CASE(families_follow_their_formulas) {
  const SourceSet zipf = generated("zipf:exponent=0 2", {3, 3});
  expect_proportional(zipf.sources[0], {1, 1, 1});
  expect_proportional(zipf.sources[1], {1, 1. / 2, 1. / 3});
  expect_proportional(zipf.sources[2], {1, 1. / 4, 1. / 9});
  const SourceSet geometric = generated("geometric:ratio=0.5 3 0.1", {3, 3});
  expect_proportional(geometric.sources[0], {4, 2, 1});
  expect_proportional(geometric.sources[1], {1, 3, 9});
  const SourceSet binomial = generated("binomial:probability=0.5 0.25", {4, 2});
  expect_proportional(binomial.sources[0], {1, 3, 3, 1});
  expect_proportional(binomial.sources[1], {27, 27, 9, 1});
}

BOOST_AUTO_TEST_CASE(a_probability_that_underflows_is_refused_unless_smoothed) {
  BOOST_CHECK_THROW(generated("geometric:ratio=0.1 0.9", {400, 2}), InputError);
  const SourceSet set = generated("geometric:ratio=0.1 0.9:smoothing=1e-12", {400, 2});
  BOOST_CHECK_CLOSE_FRACTION(set.sources[0][399], 1e-12 / (1 + 400e-12), 1e-12);
}

BOOST_AUTO_TEST_CASE(bernoulli_grid_visits_every_point_once_and_then_ends) {
  const std::string spec = "bernoulli-grid:points=3:from=0.1:to=0.5";
  std::set<std::vector<double>> seen;
  for (std::uint64_t index = 0; index < 27; ++index) {
    std::vector<double> point;
    for (const Distribution& source : generated(spec, {2, 3, index}).sources) {
      BOOST_CHECK(source[0] == 0.1 || source[0] == 0.3 || source[0] == 0.5);
      point.push_back(source[0]);
    }
    seen.insert(point);
  }
  BOOST_CHECK_EQUAL(seen.size(), 27);
  BOOST_CHECK_THROW(generated(spec, {2, 3, 27}), InputError);
}

}  // namespace
}  // namespace hypriv
