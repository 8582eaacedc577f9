// Shares, means and groups. Figures from R 4 name the call that gave them.
#include <boost/test/unit_test.hpp>
#include <cmath>

#include "hypriv/experiments/baseline.hpp"
#include "hypriv/random.hpp"
#include "inference/bounded_mean.hpp"
#include "support/heard.hpp"
#include "support/refusal.hpp"
#include "tallies.hpp"

namespace hypriv::test {
namespace {

using boost::test_tools::tolerance;
using experiments::Claim;
using experiments::Quantity;

const Quantity kFirstSymbol{.share = {"1"}};
/// The truth three times in four: a share x gives the first output the chance 1/4 + x/2.
const std::vector<Chances> kCoin{{0.75, 0.25}, {0.25, 0.75}};

Quantity mean_of(Chances scores) { return {.mean = experiments::Scores{{}, std::move(scores)}}; }

experiments::Answer claim_on(const Chances& counts, const Claim& claim,
                             const Chances& others = {}) {
  experiments::TestOptions options;
  if (!others.empty()) options.versus = tallies(others, "y");
  return experiments::test(tallies(counts, "y"), through(kCoin), options, {claim});
}

experiments::Records in_groups(const std::vector<Chances>& table) {
  std::vector<experiments::RecordColumn> columns{{"arm"}, {"answer"}, {"n"}};
  for (std::size_t g = 0; g < table.size(); ++g) {
    for (std::size_t j = 0; j < table[g].size(); ++j) {
      columns[0].cells.push_back(std::to_string(table.size() - g));
      columns[1].cells.push_back(std::to_string(j));
      columns[2].cells.push_back(std::to_string(std::llround(table[g][j])));
    }
  }
  return {.source = columns, .count = "n"};
}

experiments::Answer by_arm(const std::vector<Chances>& table) {
  return experiments::test(in_groups(table), {}, {}, {.by = "arm"});
}

/// Gaffke's p-value as a race between two queues of exponential waits, one wait at a time.
double p_value_by_race(const Chances& values, const Chances& counts, double x) {
  Chances ours{x - values[0]};
  Chances theirs;
  for (std::size_t j = 0; j < values.size(); ++j) {
    Chances& side = values[j] < x ? ours : theirs;
    side.insert(side.end(), static_cast<std::size_t>(counts[j]), std::abs(values[j] - x));
  }
  Chances outlasts(theirs.size() + 1);
  outlasts[0] = 1;
  for (const double wait : ours) {
    for (std::size_t n = 0; n < theirs.size(); ++n)
      outlasts[n + 1] = (wait * outlasts[n] + theirs[n] * outlasts[n + 1]) / (wait + theirs[n]);
  }
  return outlasts.back();
}

BOOST_AUTO_TEST_SUITE(shares_and_means)

BOOST_AUTO_TEST_CASE(with_two_weights_a_threshold_is_the_binomial_test) {
  // binom.test(450, 1000, 0.4, "greater") and binom.test(370, 1000, 0.4, "less")
  const auto above = claim_on({450, 550}, {kFirstSymbol, 0.3});
  BOOST_TEST(above.p_value == 0.000741202899005998, tolerance(1e-10));
  BOOST_TEST(above.p_value_method == "exact");
  BOOST_TEST(above.decision == "the share of 1 is above 0.3");
  BOOST_TEST(claim_on({370, 630}, {kFirstSymbol, {}, 0.3}).p_value == 0.0280429131301126,
             tolerance(1e-10));
  // binom.test(450, 1000)$conf.int
  const auto share =
      estimate_quantity(tallies({450, 550}, "y"), through(kCoin), kFirstSymbol).quantities.at(0);
  BOOST_TEST(share.estimate == 0.4, tolerance(1e-12));
  BOOST_TEST(0.25 + share.lower / 2 == 0.418851709679951, tolerance(1e-10));
  BOOST_TEST(0.25 + share.upper / 2 == 0.481443466623407, tolerance(1e-10));
}

BOOST_AUTO_TEST_CASE(gaffkes_p_value_is_that_of_a_race_of_exponentials) {
  Random random(1);
  for (int trial = 0; trial < 200; ++trial) {
    Chances values{-1};
    Chances counts{static_cast<double>(random() % 3)};
    while (values.size() < 3 + static_cast<std::size_t>(trial) % 4) {
      values.push_back(values.back() + std::exp(8 * random.uniform() - 4));
      counts.push_back(std::floor(std::pow(60, random.uniform())));
    }
    const double x = -1 + (values.back() + 1) * std::pow(random.uniform(), 2);
    const double expected = p_value_by_race(values, counts, x);
    if (expected < 1e-290) continue;
    BOOST_TEST(std::exp(inference::WeightedMean(values, counts).log_at_most(x)) == expected,
               tolerance(1e-7));
  }
}

/// The second set has nearly all records at one end, far from an unseen value: a law with the same
/// two moments would be skewed the wrong way there.
BOOST_AUTO_TEST_CASE(over_every_outcome_a_threshold_keeps_its_level_for_every_source) {
  for (const Chances& values : {Chances{0, 0.4, 1}, {0, 0.01, 1}, {0, 0.99, 1}}) {
    for (int first = 0; first <= 20; ++first) {
      for (int second = 0; first + second <= 20; second += first < 2 ? 1 : 5) {
        const Chances law{first / 20.0, second / 20.0, (20 - first - second) / 20.0};
        const double mean = law[1] * values[1] + law[2] * values[2];
        double rejected = 0;
        for (const Sample& sample : every_sample(law, law, 12)) {
          if (inference::WeightedMean(values, sample.counts).log_at_most(mean) <= std::log(0.05))
            rejected += sample.null;
        }
        BOOST_TEST(rejected <= 0.05);
      }
    }
  }
}

BOOST_AUTO_TEST_CASE(a_mean_is_unbiased_and_its_test_rejects_what_its_interval_leaves_out) {
  // 0.2, 0.3 and 0.5 of the symbols give these outputs, and the mean -0.4 + 0.3 + 3.
  const auto study = through({{0.6, 0.2, 0.2}, {0.2, 0.6, 0.2}, {0.2, 0.2, 0.6}});
  const auto records = tallies({280, 320, 400}, "y");
  const Quantity mean = mean_of({-2, 1, 6});
  const auto found = estimate_quantity(records, study, mean, 0.9).quantities.at(0);
  BOOST_TEST(found.estimate == 2.9, tolerance(1e-12));
  BOOST_TEST(experiments::test(records, study, {}, {{mean, found.lower}}).p_value == 0.05,
             tolerance(1e-7));
  BOOST_TEST(experiments::test(records, study, {}, {{mean, {}, found.upper}}).p_value == 0.05,
             tolerance(1e-7));
}

BOOST_AUTO_TEST_CASE(two_shares_are_compared_as_by_fishers_test) {
  // fisher.test(rbind(c(45, 55), c(60, 90)))
  const auto equal = claim_on({45, 55}, {kFirstSymbol}, {60, 90});
  BOOST_TEST(equal.p_value == 0.436422211308954, tolerance(1e-6));
  BOOST_TEST(equal.statistic == 0.1, tolerance(1e-12));
  // One-sided, the table (4, 0; 0, 4) has the chance 1 / 70, and (3, 1; 1, 3) or more 17 / 70.
  BOOST_TEST(claim_on({4, 0}, {kFirstSymbol, 0}, {0, 4}).p_value == 1 / 70.0, tolerance(1e-3));
  BOOST_TEST(claim_on({1, 3}, {kFirstSymbol, {}, 0}, {3, 1}).p_value == 17 / 70.0, tolerance(1e-3));
}

/// Rare counts in opposite directions are where margins that add in squares fall short.
BOOST_AUTO_TEST_CASE(over_every_outcome_the_limit_of_a_difference_holds) {
  for (const auto& [p, q] : {std::pair{0.03, 0.97}, {0.5, 0.5}, {0.78, 0.22}, {0.3, 0.02}}) {
    double wrong = 0;
    for (const Sample& first : every_sample({1 - p, p}, {1 - p, p}, 10)) {
      for (const Sample& second : every_sample({1 - q, q}, {1 - q, q}, 10)) {
        const inference::MeanOrDifference seen({0, 1}, {first.counts, second.counts});
        if (seen.log_p_value(p - q, 0.025) <= std::log(0.025)) wrong += first.null * second.null;
      }
    }
    BOOST_TEST(wrong <= 0.025);
  }
}

BOOST_AUTO_TEST_CASE(on_many_records_a_difference_has_the_normal_interval) {
  const auto found = estimate_quantity(tallies({6e7, 4e7}, "y"), through(kCoin), {}, 0.95,
                                       tallies({1e7, 1e7}, "y"));
  const double error = 2 * std::sqrt(0.24 / 1e8 + 0.25 / 2e7);
  BOOST_TEST(found.quantities.at(0).standard_error == error, tolerance(1e-9));
  BOOST_TEST(0.2 - found.quantities.at(0).lower == 1.959964 * error, tolerance(1e-3));
  BOOST_TEST(found.quantities.at(1).upper + 0.2 == 1.959964 * error, tolerance(1e-3));
}

BOOST_AUTO_TEST_CASE(what_a_mechanism_does_not_determine_is_refused_with_its_pools) {
  const auto estimate_with = [](const std::vector<Chances>& rows, const Quantity& quantity) {
    return estimate_quantity(tallies({70, 30}, "y"), through(rows), quantity).quantities.at(0);
  };
  const std::vector<Chances> pooling{{0.9, 0.1}, {0.1, 0.9}, {0.9, 0.1}};
  BOOST_TEST(refuses([&] { estimate_with(pooling, kFirstSymbol); }, "('1', '3'), ('2')"));
  BOOST_TEST(estimate_with(pooling, {.share = {"3,1"}}).estimate == 0.75, tolerance(1e-12));
  // No share is determined here, but a mean that is straight in the rows is.
  const std::vector<Chances> graded{{0.9, 0.1}, {0.5, 0.5}, {0.1, 0.9}};
  BOOST_TEST(estimate_with(graded, mean_of({1, 2, 3})).estimate == 1.5, tolerance(1e-12));
  BOOST_TEST(refuses([&] { estimate_with(graded, mean_of({1, 2, 3.001})); }, "pool the symbols"));
}

BOOST_AUTO_TEST_CASE(a_claim_that_does_not_fit_is_refused) {
  const auto refused_for = [](const Claim& claim, std::string_view cause) {
    return refuses([&] { claim_on({5, 5}, claim); }, cause);
  };
  BOOST_TEST(refused_for({kFirstSymbol, 20}, "expected a number from 0 to 1"));
  BOOST_TEST(refused_for({kFirstSymbol}, "needs a null hypothesis"));
  BOOST_TEST(refused_for({kFirstSymbol, 0.2, 0.1}, "found both at_most and at_least"));
  BOOST_TEST(refused_for({{}, 0.2}, "at_most needs share or mean"));
  BOOST_TEST(refused_for({{{"3"}}, 0.2}, "unknown symbol '3'"));
  BOOST_TEST(refused_for({{{"1,2"}}, 0.2}, "every symbol"));
  BOOST_TEST(refused_for({{{"1", "1.0"}}, 0.2}, "repeated"));
  BOOST_TEST(refused_for({mean_of({1, 2, 3}), 2}, "found 3 scores"));
  BOOST_TEST(refused_for({mean_of({1, 1}), 1}, "every score is 1"));
  BOOST_TEST(refused_for({mean_of({1, std::nan("")}), 1}, "the score of '2'"));
}

BOOST_AUTO_TEST_CASE(a_baseline_is_randomised_response_on_the_symbols_or_on_a_quantity) {
  const std::vector<std::string> symbols{"low", "mid", "high"};
  const auto made = [&](const Quantity& quantity) {
    return experiments::baseline(symbols, {.epsilon = std::log(3.0), .quantity = quantity})
        .mechanism;
  };
  BOOST_TEST(made({}).matrix().row(1) == (Chances{0.2, 0.6, 0.2}),
             tolerance(1e-9) << boost::test_tools::per_element());
  BOOST_TEST(made({.share = {"high"}})(2, 0) == 0.75, tolerance(1e-9));
  BOOST_TEST(made(mean_of({0, 1, 4}))(1, 0) == 0.375, tolerance(1e-9));
  BOOST_TEST(refuses(
      [&] {
        experiments::baseline(symbols, {1, "mutual-information"});
      },
      "depends on the source"));
  BOOST_TEST(refuses([] { experiments::baseline({"a", "a"}, {1}); }, "repeated"));
}

BOOST_AUTO_TEST_SUITE_END()
BOOST_AUTO_TEST_SUITE(several_groups)

BOOST_AUTO_TEST_CASE(they_are_compared_as_in_r) {
  // chisq.test of this table, and of the next with simulate.p.value = TRUE and B = 2e6.
  const auto large = by_arm({{68, 20, 15, 25}, {119, 84, 54, 29}, {26, 17, 34, 44}});
  BOOST_TEST(large.statistic == 69.3656906332454, tolerance(1e-12));
  BOOST_TEST(large.p_value == 5.51647398624084e-13, tolerance(1e-9));
  BOOST_TEST(large.degrees_of_freedom.value() == 6);
  BOOST_TEST(large.groups.at(0).name == "1");
  BOOST_TEST(large.groups.at(0).seen.samples == 121);
  const auto small = by_arm({{3, 1, 0}, {1, 2, 4}, {0, 5, 1}, {2, 2, 2}});
  BOOST_TEST(small.p_value_method == "simulation");
  BOOST_TEST(small.p_value == 0.05606, tolerance(0.1));  // Three standard errors of 1,000 hits.
  BOOST_TEST(by_arm({{45, 55}, {0, 0}, {60, 90}}).p_value == 0.436422211308954, tolerance(1e-6));
}

BOOST_AUTO_TEST_CASE(there_may_be_more_than_there_are_hypotheses_but_not_one) {
  const auto many = by_arm(std::vector<Chances>(500, {20, 30}));
  BOOST_TEST(many.degrees_of_freedom.value() == 499);
  BOOST_TEST(many.p_value == 1);
  BOOST_TEST(refuses([] { by_arm({{20, 30}}); }, "found one group"));
}

BOOST_AUTO_TEST_CASE(a_missing_or_doubtful_group_is_not_passed_over_in_silence) {
  experiments::Records records{
      .source = std::vector<experiments::RecordColumn>{{"arm", {"a", "A", "NA", "a"}},
                                                       {"answer", {"x", "y", "x", "x"}}}};
  const auto by = [&](const char* column) {
    return experiments::test(records, {}, {}, {.by = column});
  };
  BOOST_TEST(refuses([&] { by("arm"); }, "row 3 of the records: the group is 'NA'"));
  records.skip_missing = true;
  const std::string messages = heard([&] { BOOST_TEST(by("arm").seen.samples == 3); });
  BOOST_TEST(mentions(messages, "left out 1"));
  BOOST_TEST(mentions(messages, "'a' and 'A' are counted as different"));
  std::get<1>(records.source)[0].cells[2] = "Total";
  BOOST_TEST(mentions(heard([&] { by("arm"); }), "'Total' is taken as a group"));
  records.columns = {"answer"};
  BOOST_TEST(refuses([&] { by("answer"); }, "names the column that is tested"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace hypriv::test
