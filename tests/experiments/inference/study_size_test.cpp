// The sizes of studies. Figures from R 4 say how they were found.
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "benchmarks/study_trials.hpp"
#include "support/heard.hpp"
#include "support/refusal.hpp"
#include "tallies.hpp"

namespace hypriv::test {
namespace {

using boost::test_tools::tolerance;
using experiments::PowerMethod;

experiments::Sizing sized(const std::vector<Chances>& sources,
                          const experiments::PlannedStudy& plan,
                          const experiments::PowerOptions& options = {}) {
  return size_study({table_of(sources)}, plan, options).cases.at(0).without_mechanism;
}

std::vector<Distribution> sources_in(const std::string& table) {
  return experiments::read_sources(in_checkout("configs/data/" + table + ".csv")).sources;
}

BOOST_AUTO_TEST_SUITE(sizes_of_studies)

BOOST_AUTO_TEST_CASE(two_arms_have_the_power_of_fishers_test) {
  // The chances of all tables at which fisher.test rejects, summed, for 47 and 48 in each arm.
  const auto arms = sized({{0.3, 0.7}, {0.6, 0.4}}, {.versus = true}, {.samples = {47}});
  BOOST_TEST(arms.needed == 48);
  BOOST_TEST(!arms.range);
  BOOST_TEST(arms.at_needed.value().power == 0.800459483464150, tolerance(1e-7));
  BOOST_TEST(arms.at_samples.at(0).power == 0.785812142403777, tolerance(1e-7));
}

BOOST_AUTO_TEST_CASE(a_fit_has_the_power_of_the_binomial_test) {
  // Likewise for binom.test(x, 100, 0.3).
  const auto fit = sized({{0.3, 0.7}, {0.45, 0.55}}, {.goodness_of_fit = true}, {.samples = {100}});
  BOOST_TEST(fit.at_samples.at(0).power == 0.865746436364521, tolerance(1e-9));
  // Only an output that the null hypothesis lacks rejects it: 0.9^16 is the first below 0.2.
  BOOST_TEST(sized({{1, 0}, {0.9, 0.1}}, {.goodness_of_fit = true}).needed == 16);
}

BOOST_AUTO_TEST_CASE(a_threshold_has_the_power_of_its_test_over_every_outcome) {
  const Chances source{0.2, 0.3, 0.5};
  for (const experiments::Claim& claim : {experiments::Claim{{{"1"}}, {}, 0.45},
                                          {{.mean = experiments::Scores{{}, {0, 1, 3}}}, 1.1}}) {
    const auto planned = sized({source}, {.claim = claim}, {.simulate = 5000}).at_needed.value();
    double power = 0;
    for (const Sample& sample : every_sample(source, source, static_cast<int>(planned.samples))) {
      if (experiments::test(tallies(sample.counts), {table_of({source})}, {}, {claim}).reject)
        power += sample.null;
    }
    BOOST_TEST((planned.method == PowerMethod::exact) == !claim.quantity.mean);
    BOOST_TEST(std::abs(planned.power - power) <= 3 * planned.standard_error + 1e-9);
    BOOST_TEST(power >= 0.8);
    BOOST_TEST(sized({source}, {.claim = claim}, {.simulate = 0}).needed >= planned.samples);
  }
}

BOOST_AUTO_TEST_CASE(large_studies_follow_the_noncentral_law) {
  // Cohen's tables: a power of 0.8 on two degrees of freedom takes a noncentrality of 9.635.
  const auto arms =
      sized({{0.25, 0.25, 0.5}, {0.251, 0.249, 0.5}}, {.versus = true}, {.simulate = 4000});
  BOOST_TEST((arms.at_needed.value().method == PowerMethod::simulation));
  const double least = 9.635 / (1e-6 / 0.501 + 1e-6 / 0.499);
  BOOST_TEST(arms.needed >= least);
  BOOST_TEST(arms.needed <= 1.15 * least);  // Where the power is 0.86.
}

/// The noncentral law would plan 84 records for the first, and they have a power of 0.53.
BOOST_AUTO_TEST_CASE(a_rare_output_is_simulated_or_else_warned_of) {
  const Chances null{0.6, 0.399, 0.001};
  const Chances truth{0.59, 0.39, 0.02};
  const experiments::TestGoal goal{0.01, 0.995};
  const double needed = sized({null, truth}, {.goodness_of_fit = true}, {goal}).needed;
  Random random(1);
  seeded::Rate missed;
  for (int study = 0; study < 20; ++study) {
    missed.add(!experiments::test(tallies(seeded::draw_tally(truth, needed, random)),
                                  {table_of({null})},
                                  {.level = goal.level, .goodness_of_fit = true})
                    .reject);
  }
  BOOST_TEST(missed.at_most(0.005));
  BOOST_TEST(mentions(heard([&] {
                        sized({null, truth}, {.goodness_of_fit = true}, {{1e-9, 0.8}});
                      }),
                      "can be far off"));
}

BOOST_AUTO_TEST_CASE(scores_without_names_follow_the_mechanisms_rows_as_in_the_test) {
  experiments::Study study{table_of({{0.6, 0.3, 0.1}}), 0,
                           experiments::baseline({"lo", "mid", "hi"}, {1})};
  study.sources.value().symbols = {"hi", "mid", "lo"};
  const experiments::Claim claim{{.mean = experiments::Scores{{}, {1, 2, 3}}}, 1.2};
  BOOST_TEST(size_study(study, {.claim = claim}, {.simulate = 0}).cases.at(0).alternative ==
             "p1 (2.5)");
}

BOOST_AUTO_TEST_CASE(a_share_from_a_pilot_is_no_surer_than_that_pilot) {
  // 20 of 20 leave a share of 0.05^(1/20) = 0.86 plausible, at which the null hypothesis holds.
  BOOST_TEST(std::isinf(sized({{20, 0}}, {.claim = {{{"1"}}, 0.9}}).range.value().second));
  // The share of a design's own pool is sized as its two outputs are: it is the same test.
  const auto pilot = table_of({{30, 42, 25, 38, 15}, {36, 30, 33, 29, 22}});
  const experiments::Study study{.mechanism = seeded::designed_on(pilot)};
  BOOST_TEST(size_study(study, {true, false, {{{"2,4"}}}}, {.simulate = 0}).hardest.needed ==
                 size_study(study, {true}, {.simulate = 0}).hardest.needed,
             tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(where_there_is_nothing_to_find_no_size_is_given) {
  BOOST_TEST(std::isinf(sized({{0.3, 0.7}, {0.3, 0.7}}, {.versus = true}).needed));
  BOOST_TEST(std::isinf(sized({{1, 0}, {1, 0}}, {.versus = true}, {.samples = {5}}).needed));
  BOOST_TEST(refuses(
      [] {
        sized({{0.3, 0.7}}, {.claim = {{{"1"}}, 0.3}});
      },
      "the null hypothesis holds for 'p1 (0.3)'"));
  BOOST_TEST(refuses([] { sized({{0.3, 0.7}, {0.6, 0.4}}, {true, true}); }, "found both"));
}

BOOST_AUTO_TEST_CASE(a_pilots_allowance_fades_as_it_grows) {
  experiments::Sizing small;
  BOOST_TEST(mentions(heard([&] {
                        small = sized({{9, 21}, {15, 15}}, {.versus = true});
                      }),
                      "the pilot hardly shows the effect"));
  const auto large = sized({{9e5, 21e5}, {15e5, 15e5}}, {.versus = true});
  BOOST_TEST(small.at_sources == large.at_sources);
  BOOST_TEST(small.needed > 2 * small.at_sources);
  BOOST_TEST(large.needed <= large.at_sources + 1);
  BOOST_TEST(small.range.value().first < small.needed);
  BOOST_TEST(small.range.value().second > small.needed);
}

BOOST_AUTO_TEST_CASE(a_size_between_known_sources_warns_where_their_pilot_cannot_bear_it) {
  const auto warnings = [](const std::vector<Chances>& sources) {
    return heard([&] { experiments::power({table_of(sources)}); });
  };
  // Some 600 records tell 0.5 from 0.45: a pilot of 400 is off by sqrt(600 / 400).
  BOOST_TEST(mentions(warnings({{200, 200}, {180, 220}}), "about 1.2 standard deviations"));
  BOOST_TEST(warnings({{20'000, 20'000}, {180, 220}}).empty());
  BOOST_TEST(warnings({{0.5, 0.5}, {0.45, 0.55}}).empty());
}

/// A slice of the benchmark `studies`.
BOOST_AUTO_TEST_CASE(on_a_real_table_every_route_has_its_level_and_its_power) {
  seeded::StudyTrials trials(sources_in("marriage_rating_by_affair"),
                             {1000, 60, 20, {.simulate = 2000}});
  for (const seeded::RouteTrial& trial : trials.run()) {
    BOOST_TEST(trial.keeps_its_level(), trial.route);
    BOOST_TEST(trial.has_its_power(), trial.route);
  }
}

/// On 16 symbols, a pilot of 300 is mostly noise, and a design finds much of that.
BOOST_AUTO_TEST_CASE(two_arms_from_a_pilot_reach_the_power_that_its_shares_would_miss) {
  seeded::TwoArmsFromPilots trials(sources_in("hair_eye_by_sex"), 300);
  for (std::uint64_t seed = 0; seed < 20; ++seed) trials.run(seed);
  BOOST_TEST(trials.rejected.at_most(0.05));
  BOOST_TEST(trials.missed.at_most(0.2));
  BOOST_TEST(trials.outside.at_most(0.1));
  BOOST_TEST(!trials.missed_if_exact.at_most(0.2));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test
