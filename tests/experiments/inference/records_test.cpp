// The public functions on records in memory. Figures from R 4.2 name the call that gave them.
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "enumeration.hpp"
#include "hypriv/experiments/tests.hpp"
#include "hypriv/random.hpp"
#include "inference/sequential.hpp"
#include "inference/shares.hpp"
#include "support/heard.hpp"
#include "support/refusal.hpp"
#include "tallies.hpp"

namespace hypriv::test {
namespace {

using boost::test_tools::tolerance;
using experiments::NamedMechanism;
using experiments::RecordColumn;
using experiments::Records;
using experiments::Study;
using experiments::TestResult;
using Cells = std::vector<std::string>;

TestResult fit_of(const Chances& counts, const Chances& null) {
  return experiments::test(tallies(counts), {table_of({null})}, {.goodness_of_fit = true});
}

TestResult versus(const Chances& first, const Chances& second) {
  return experiments::test(tallies(first), {}, {.versus = tallies(second)});
}

BOOST_AUTO_TEST_SUITE(in_memory)

BOOST_AUTO_TEST_CASE(records_are_counted_and_privatised_without_files) {
  Records records{.source = std::vector<RecordColumn>{{"note", {"a,no\nb,yes", "", "", ""}},
                                                      {"answer", {"yes", "no", "", "yes"}},
                                                      {"group", {"u", "v", "", "v"}}},
                  .columns = {"answer"},
                  .skip_missing = true};
  BOOST_TEST(to_csv(fit(records, {.class_column = "group"})) == "answer,u,v\nno,0,1\nyes,1,1\n");
  const NamedMechanism certain{Mechanism(Matrix::from_rows({{1, 0}, {0, 1}})), {"yes", "no"}};
  const std::vector<RecordColumn> out = privatize(records, certain, {.keep = {"note"}});
  BOOST_TEST_REQUIRE(out.size() == 2U);
  BOOST_TEST(out[0].cells == (Cells{"a,no\nb,yes", "", ""}));
  BOOST_TEST(out[1].cells == (Cells{"y1", "y2", "y1"}));
  records.skip_missing = false;
  BOOST_TEST(
      refuses([&] { privatize(records, certain); }, "row 3 of the records: the cell is empty"));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(fewer_assumptions)

BOOST_AUTO_TEST_CASE(the_fit_agrees_with_r) {
  // binom.test
  BOOST_TEST(fit_of({9, 21}, {0.15, 0.85}).p_value == 0.0354089667650289, tolerance(1e-10));
  BOOST_TEST(fit_of({740, 260}, {0.7, 0.3}).p_value == 0.0057457536555331, tolerance(1e-10));
  BOOST_TEST(fit_of({0, 12}, {0.3, 0.7}).p_value == 0.023330658331, tolerance(1e-10));
  // chisq.test, and pchisq with log.p
  const TestResult many = fit_of({89, 37, 30, 28, 16}, {0.4, 0.2, 0.2, 0.12, 0.08});
  BOOST_TEST(many.statistic == 4.40416666666667, tolerance(1e-12));
  BOOST_TEST(many.p_value == 0.354062547466733, tolerance(1e-10));
  BOOST_TEST(fit_of({2500, 2500, 0, 0}, Chances(4, 0.25)).log_p_value == -2495.9669948169,
             tolerance(1e-9));
  BOOST_TEST(fit_of({5, 1}, {1, 0}).p_value == 0);
}

BOOST_AUTO_TEST_CASE(two_samples_agree_with_r) {
  // fisher.test
  BOOST_TEST(versus({8, 2}, {1, 5}).p_value == 0.034965034965035, tolerance(1e-10));
  BOOST_TEST(versus({260, 740}, {480, 1020}).p_value == 0.00128409927815894, tolerance(1e-10));
  // chisq.test
  const TestResult many = versus({762, 327, 468}, {484, 239, 477});
  BOOST_TEST(many.statistic == 30.0701490957547, tolerance(1e-12));
  BOOST_TEST(many.p_value == 2.95358918321176e-07, tolerance(1e-10));
  // chisq.test with a million simulations; ours has a standard error of 3%.
  BOOST_TEST(versus({5, 1, 2}, {1, 4, 3, 3}).p_value == 0.0751, tolerance(0.1));
}

BOOST_AUTO_TEST_CASE(with_few_records_the_fit_is_that_of_every_outcome) {
  const Chances null{0.6, 0.3, 0.1};
  const auto pearson = [&](const Chances& counts) {
    double sum = 0;
    for (std::size_t j = 0; j < 3; ++j)
      sum += std::pow(counts[j] - 10 * null[j], 2) / (10 * null[j]);
    return sum;
  };
  double due = 0;
  for (const Sample& sample : every_sample(null, null, 10)) {
    if (pearson(sample.counts) >= pearson({3, 4, 3}) - 1e-9) due += sample.null;
  }
  const TestResult result = fit_of({3, 4, 3}, null);
  BOOST_TEST(result.p_value_method == "simulation");
  BOOST_TEST(result.p_value == due, tolerance(0.1));
}

BOOST_AUTO_TEST_CASE(a_sequential_test_says_where_the_ratio_first_passed_its_threshold) {
  const Study study{table_of({{0.5, 0.5}, {0.25, 0.75}})};
  const auto on = [&](const Cells& cells, std::optional<double> power = {}) {
    return experiments::test({std::vector<RecordColumn>{{"x", cells}}}, study,
                             {.power = power, .sequential = true});
  };
  // 1.5^7 < 20 < 1.5^8, and what follows the decision does not undo it.
  Cells cells(8, "2");
  cells.resize(30, "1");
  const TestResult rejected = on(cells);
  BOOST_TEST((rejected.decided_at == 8U));
  BOOST_TEST(rejected.reject);
  BOOST_TEST(rejected.p_value == std::pow(1.5, -8), tolerance(1e-12));
  BOOST_TEST(on(Cells(7, "2")).decision == "undecided");
  BOOST_TEST(on(Cells(9, "1")).decision == "undecided");
  // 2^-4 < 0.1 < 2^-3.
  BOOST_TEST((on(Cells(9, "1"), 0.9).decided_at == 4U));
  BOOST_TEST(on(Cells(9, "1"), 0.9).decision == "p1");
  BOOST_TEST(refuses(
      [&] {
        experiments::test(tallies({3, 4}), study, {.sequential = true});
      },
      "in the order in which they came"));
}

BOOST_AUTO_TEST_CASE(looking_after_every_record_keeps_the_level) {
  Random random(3);
  const inference::Wagers wagers = inference::wagers_of(pair_of({0.5, 0.5}, {0.4, 0.6}));
  int rejections = 0;
  for (int run = 0; run < 2000; ++run) {
    inference::SequentialTest test(wagers, 0.1, {});
    for (int n = 0; n < 500; ++n) test.take(random() % 2);
    rejections += test.decided() ? 1 : 0;
  }
  // The ratio passes 10 by a factor of at most 1.2, so the chance lies between 1/12 and 1/10; the
  // margins are three standard errors.
  BOOST_TEST(rejections < 240);
  BOOST_TEST(rejections > 130);
}

BOOST_AUTO_TEST_CASE(more_records_than_a_pilot_can_bear_are_warned_of) {
  const auto warnings = [](const std::vector<Chances>& sources, double records) {
    return heard([&] {
      experiments::test(tallies({records / 2, records / 2}), {table_of(sources)});
    });
  };
  BOOST_TEST(mentions(warnings({{50, 50}, {30, 70}}, 400), "about 2 standard deviations"));
  BOOST_TEST(warnings({{5000, 5000}, {30, 70}}, 400).empty());
  BOOST_TEST(warnings({{0.5, 0.5}, {0.3, 0.7}}, 400).empty());
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(estimates)

BOOST_AUTO_TEST_CASE(randomised_response_gives_the_usual_estimate_and_the_exact_interval) {
  const experiments::Estimate result = estimate(
      tallies({330, 170, 500}, "y"), through({{0.6, 0.2, 0.2}, {0.2, 0.6, 0.2}, {0.2, 0.2, 0.6}}));
  BOOST_TEST_REQUIRE(result.symbols.complete());
  const auto& shares = result.symbols.determined;
  BOOST_TEST(shares[0].estimate == (0.33 - 0.2) / 0.4, tolerance(1e-12));
  BOOST_TEST(shares[0].standard_error == std::sqrt(0.33 * 0.67 / 1000) / 0.4, tolerance(1e-12));
  // binom.test(330, 1000)$conf.int
  BOOST_TEST(shares[0].lower == (0.300893075419006 - 0.2) / 0.4, tolerance(1e-9));
  BOOST_TEST(shares[0].upper == (0.360111725653974 - 0.2) / 0.4, tolerance(1e-9));
  BOOST_TEST(shares[1].estimate == -0.075, tolerance(1e-12));
  BOOST_TEST(shares[1].nonnegative == 0);
  BOOST_TEST(shares[2].nonnegative == 0.75 - 0.075 / 2, tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(an_output_that_never_occurred_has_an_interval) {
  const double lie = 1 / (std::exp(10) + 3);
  std::vector<Chances> rows(4, Chances(4, lie));
  for (std::size_t i = 0; i < 4; ++i) rows[i][i] = 1 - 3 * lie;
  const auto shares =
      estimate(tallies({2688, 3643, 3669, 0}, "y"), through(rows)).symbols.determined;
  BOOST_TEST(shares.at(3).lower == 0);
  // Clopper and Pearson's limit for no success in 10,000 trials.
  BOOST_TEST(shares.at(3).upper == (1 - std::pow(0.025, 1e-4) - lie) / (1 - 4 * lie),
             tolerance(1e-6));
  BOOST_TEST((shares.at(0).lower < 0.2688 && 0.2688 < shares.at(0).upper));
}

/// The counts of so many draws from the chances.
Chances drawn(const Chances& chances, int draws, Random& random) {
  Chances counts(chances.size());
  for (int n = 0; n < draws; ++n) {
    std::size_t j = 0;
    for (double left = random.uniform(); j + 1 < chances.size() && left >= chances[j]; ++j)
      left -= chances[j];
    ++counts[j];
  }
  return counts;
}

Study designed_on(const std::vector<Chances>& pilots, std::optional<double> confidence) {
  experiments::DesignOptions options{.budgets = {{"local-dp", {2}}}};
  options.confidence = confidence;
  return {.mechanism = mechanism_of(design(table_of(pilots), options))};
}

BOOST_AUTO_TEST_CASE(shares_of_hypotheses_allow_for_the_error_of_a_pilot) {
  constexpr int kTrials = 30;
  Random random(300);
  int covered = 0;
  for (int trial = 0; trial < kTrials; ++trial) {
    heard([&] {
      const Study study = designed_on(
          {drawn({0.6, 0.3, 0.1}, 300, random), drawn({0.1, 0.3, 0.6}, 300, random)}, 0.95);
      // The first hypothesis has the share 0.3.
      const Chances outputs = study.mechanism->mechanism.apply(Distribution({0.25, 0.3, 0.45}));
      const experiments::Share share = estimate(tallies(drawn(outputs, 20'000, random), "y"), study)
                                           .hypotheses.value()
                                           .determined.at(0);
      covered += share.lower <= 0.3 && 0.3 <= share.upper ? 1 : 0;
      BOOST_TEST(share.upper - share.lower < 0.5);
    });
  }
  // At 95%, four misses or more have a chance of 6%; the intervals are wider than they need be.
  BOOST_TEST(covered >= kTrials - 3);
}

BOOST_AUTO_TEST_CASE(a_pilot_without_balls_and_records_that_fit_no_ball_are_warned_of) {
  const std::vector<Chances> pilots{{2000, 1000}, {1000, 2000}};
  const auto warnings = [&](std::optional<double> confidence, const Chances& counts) {
    return heard([&] { estimate(tallies(counts, "y"), designed_on(pilots, confidence)); });
  };
  BOOST_TEST(mentions(warnings(std::nullopt, {500, 500}), "may be too narrow"));
  BOOST_TEST(!contains(warnings(0.95, {500, 500}), "may be too narrow"));
  BOOST_TEST(mentions(warnings(0.95, {990, 10}), "whose shares then mean little"));
}

BOOST_AUTO_TEST_CASE(what_the_mechanism_leaves_open_is_not_estimated) {
  Study study = through({{0.9, 0.1}, {0.5, 0.5}, {0.1, 0.9}});
  study.sources = table_of({{0.75, 0.25, 0}, {0, 0.25, 0.75}});
  experiments::Estimate result;
  BOOST_TEST(mentions(heard([&] {
                        result = estimate(tallies({650, 350}, "y"), study);
                      }),
                      "does not determine"));
  BOOST_TEST(result.symbols.undetermined == (Cells{"1", "2", "3"}));
  // The first output has the chances 0.8 and 0.2.
  BOOST_TEST(result.hypotheses.value().determined.at(0).estimate == 0.75, tolerance(1e-12));

  const auto pooled =
      estimate(tallies({70, 30}, "y"), through({{0.9, 0.1}, {0.1, 0.9}, {0.9, 0.1}}));
  BOOST_TEST(pooled.symbols.determined.at(0).name() == "1 + 3");
  BOOST_TEST(pooled.symbols.determined.at(0).estimate == 0.75, tolerance(1e-12));

  const auto partly = estimate(tallies({40, 50, 10}, "y"),
                               through({{1, 0, 0}, {0, 1, 0}, {0.5, 0.5, 0}, {0.25, 0.25, 0.5}}));
  BOOST_TEST(partly.symbols.undetermined.size() == 3U);
  BOOST_TEST(partly.symbols.determined.at(0).estimate == 0.2, tolerance(1e-12));
}

BOOST_AUTO_TEST_CASE(over_every_outcome_estimates_are_unbiased_and_intervals_cover) {
  const Mechanism mechanism(Matrix::from_rows({{0.7, 0.2, 0.1}, {0.1, 0.6, 0.3}}));
  for (const double share : {0.02, 0.3, 0.85}) {
    const Chances chances = mechanism.apply(Distribution({share, 1 - share}));
    double mean = 0;
    double coverage = 0;
    for (const Sample& sample : every_sample(chances, chances, 20)) {
      const experiments::Share first =
          inference::estimate_shares(mechanism.matrix(), {"a", "b"}, sample.counts, 0.9)
              .determined[0];
      mean += sample.null * first.estimate;
      coverage += first.lower <= share && share <= first.upper ? sample.null : 0;
    }
    BOOST_TEST(mean == share, tolerance(1e-10));
    BOOST_TEST(coverage >= 0.9);
    BOOST_TEST(coverage < 0.99);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test
