#pragma once

#include <algorithm>
#include <functional>
#include <map>
#include <numeric>
#include <optional>
#include <random>

#include "hypriv/experiments/baseline.hpp"
#include "hypriv/experiments/study_size.hpp"
#include "pilot_trials.hpp"

/// Simulated studies on each route, from their size to their test, for the benchmark `studies` and
/// its slice in the tests. All are at a local DP of 1, a level of 0.05 and a power of 0.8.
namespace hypriv::seeded {

inline constexpr double kStudyLevel = 0.05;
inline constexpr double kStudyPower = 0.8;
/// How far above its target a planned power may be.
inline constexpr double kSparePower = 0.06;

/// With the standard library's draws, so that nothing is shared with hypriv's own.
inline std::vector<double> draw_tally(const std::vector<double>& chances, double records,
                                      Random& random) {
  std::vector<double> counts;
  for (auto chance = chances.begin(); chance != chances.end(); ++chance) {
    const double rest = std::accumulate(chance, chances.end(), 0.0);
    std::binomial_distribution<std::int64_t> law(static_cast<std::int64_t>(records),
                                                 *chance < rest ? *chance / rest : 1);
    records -= counts.emplace_back(static_cast<double>(law(random)));
  }
  return counts;
}

/// The outputs of so many records from each source, which is a group of the column "group".
inline experiments::Records draw_groups(const Mechanism& mechanism,
                                        const std::vector<Distribution>& sources, double records,
                                        Random& random) {
  std::vector<experiments::RecordColumn> columns{{"output"}, {"n"}, {"group"}};
  for (std::size_t g = 0; g < sources.size(); ++g) {
    const std::vector<double> counts = draw_tally(mechanism.apply(sources[g]), records, random);
    for (std::size_t j = 0; j < counts.size(); ++j) {
      columns[0].cells.push_back("y" + std::to_string(j + 1));
      columns[1].cells.push_back(std::to_string(std::llround(counts[j])));
      columns[2].cells.push_back(std::to_string(g));
    }
  }
  return {.source = std::move(columns), .count = "n"};
}

inline experiments::SourceTable table_of_sources(const std::vector<Distribution>& sources) {
  experiments::SourceTable table{.values = Matrix(sources[0].size(), sources.size())};
  for (std::size_t k = 0; k < sources.size(); ++k)
    std::ranges::copy(sources[k], table.values.column(k).begin());
  return table;
}

inline experiments::NamedMechanism designed_on(const experiments::SourceTable& table) {
  return mechanism_of(experiments::design(table, {.budgets = {{"local-dp", {1.0}}}}));
}

struct RouteTrial {
  std::string route;
  double samples = 0;
  Rate rejected;  ///< True null hypotheses.
  Rate missed;    ///< True alternatives, at the size that was planned.
  Rate outside;   ///< True quantities, outside their intervals.

  bool keeps_its_level() const {
    return rejected.at_most(kStudyLevel) && outside.at_most(kStudyLevel);
  }
  bool has_its_power() const {
    return missed.at_most(1 - kStudyPower) && missed.rest().at_most(kStudyPower + kSparePower);
  }
};

/// The two sources are known. The first is the null hypothesis, and sets each threshold.
class StudyTrials {
 public:
  struct Effort {
    std::uint64_t studies;
    // The interval of a difference takes as long as hundreds of other studies.
    std::uint64_t differences_of_shares;
    std::uint64_t differences_of_means;
    experiments::PowerOptions planning;
  };

  StudyTrials(std::vector<Distribution> truth, Effort effort)
      : truth_(std::move(truth)), effort_(std::move(effort)) {
    std::vector<std::string> symbols;
    experiments::Scores ranks;
    for (std::size_t i = 0; i < truth_[0].size(); ++i) {
      symbols.push_back(std::to_string(i + 1));
      ranks.values.push_back(static_cast<double>(i + 1));
      const bool rises = truth_[1][i] > truth_[0][i];
      in_share_.push_back(rises ? 1 : 0);
      if (rises) share_.share.push_back(symbols.back());
    }
    mean_.mean = ranks;
    design_ = designed_on(table_of_sources(truth_));
    response_ = experiments::baseline(symbols, {.epsilon = 1});
    pooled_ = experiments::baseline(symbols, {.epsilon = 1, .quantity = share_});
  }

  std::vector<RouteTrial> run() {
    const std::vector<double> ranks = mean_.mean.value().values;
    return {known_sources(),
            planned("two arms, designed", design_.value(), {.versus = true}),
            planned("two arms, randomised response", response_.value(), {.versus = true}),
            planned("fit, designed", design_.value(), {.goodness_of_fit = true}),
            planned("fit, randomised response", response_.value(), {.goodness_of_fit = true}),
            groups(),
            threshold("threshold of a share", pooled_.value(), share_, in_share_),
            threshold("threshold of a mean", response_.value(), mean_, ranks),
            planned("difference of shares", pooled_.value(), {.versus = true, .claim = {share_}},
                    in_share_),
            planned("difference of means", response_.value(), {.versus = true, .claim = {mean_}},
                    ranks)};
  }

 private:
  experiments::Study study_with(const experiments::NamedMechanism& mechanism) const {
    return {.sources = table_of_sources(truth_), .mechanism = mechanism};
  }

  RouteTrial known_sources() {
    const experiments::Study study = study_with(design_.value());
    RouteTrial trial{"known sources", power(study).samples_needed};
    const auto rejects = [&](const Distribution& source) {
      return experiments::test(
                 draw_groups(design_.value().mechanism, {source}, trial.samples, random_), study,
                 {.randomize = true, .seed = random_()})
          .reject;
    };
    for (std::uint64_t n = 0; n < effort_.studies; ++n) {
      trial.rejected.add(rejects(truth_[0]));
      trial.missed.add(!rejects(truth_[1]));
    }
    return trial;
  }

  /// Five groups of 200. Nothing sizes them, so only the level is tried.
  RouteTrial groups() {
    RouteTrial trial{"five groups, randomised response", 200};
    for (std::uint64_t n = 0; n < effort_.studies; ++n) {
      const auto records = draw_groups(response_.value().mechanism, std::vector(5, truth_[0]),
                                       trial.samples, random_);
      trial.rejected.add(
          experiments::test(records, {}, {.seed = random_()}, {.by = "group"}).reject);
    }
    return trial;
  }

  RouteTrial threshold(std::string route, const experiments::NamedMechanism& mechanism,
                       const experiments::Quantity& quantity, const std::vector<double>& scores) {
    experiments::Claim claim{quantity};
    const double bound = truth_[0].mean(scores);
    (truth_[1].mean(scores) > bound ? claim.at_most : claim.at_least) = bound;
    return planned(std::move(route), mechanism, {.claim = claim}, scores);
  }

  RouteTrial planned(std::string route, const experiments::NamedMechanism& mechanism,
                     const experiments::PlannedStudy& plan,
                     const std::vector<double>& scores = {}) {
    const experiments::Study study = study_with(mechanism);
    RouteTrial trial{std::move(route), size_study(study, plan, effort_.planning).hardest.needed};
    const auto draw = [&](std::size_t k) {
      return draw_groups(mechanism.mechanism, {truth_[k]}, trial.samples, random_);
    };
    const std::uint64_t studies = !plan.versus || plan.claim.empty() ? effort_.studies
                                  : plan.claim.quantity.mean         ? effort_.differences_of_means
                                                             : effort_.differences_of_shares;
    for (std::uint64_t n = 0; n < studies; ++n) {
      experiments::TestOptions options{.seed = random_(), .goodness_of_fit = plan.goodness_of_fit};
      if (plan.versus) options.versus = draw(0);
      trial.rejected.add(experiments::test(draw(0), study, options, {plan.claim}).reject);
      const experiments::Records records = draw(1);
      const experiments::Answer answer = experiments::test(records, study, options, {plan.claim});
      trial.missed.add(!answer.reject);
      if (scores.empty()) continue;
      const double truth = truth_[1].mean(scores) - (plan.versus ? truth_[0].mean(scores) : 0);
      // The interval of a one-sided test has a confidence of only 0.9.
      const experiments::Interval found =
          plan.versus ? answer.quantity.value()
                      : estimate_quantity(records, study, plan.claim.quantity).quantities.at(0);
      trial.outside.add(truth < found.lower || truth > found.upper);
    }
    return trial;
  }

  std::vector<Distribution> truth_;
  Effort effort_;
  Random random_{1};
  std::vector<double> in_share_;  ///< The symbols that the second source has more of.
  experiments::Quantity share_;
  experiments::Quantity mean_;  ///< Of the symbols' ranks.
  std::optional<experiments::NamedMechanism> design_;
  std::optional<experiments::NamedMechanism> response_;
  std::optional<experiments::NamedMechanism> pooled_;
};

/// A design on a pilot, a size for two fresh arms from that same pilot, and their test.
class TwoArmsFromPilots {
 public:
  TwoArmsFromPilots(std::vector<Distribution> truth, std::size_t size)
      : truth_(std::move(truth)), size_(size) {}

  void run(std::uint64_t seed) {
    Random random(Random::derive(size_, seed));
    const experiments::NamedMechanism design = designed_on(draw_pilot(truth_, size_, random));
    const experiments::Sizes sizes = sizes_for({.mechanism = design});
    const auto rejects = [&](std::size_t other, double samples) {
      const auto draw = [&](std::size_t k) {
        return draw_groups(design.mechanism, {truth_[k]}, std::min(samples, kMostRecords), random);
      };
      const experiments::Records first = draw(0);
      return experiments::test(first, {}, {.versus = draw(other)}).reject;
    };
    rejected.add(rejects(0, sizes.needed));
    missed.add(!rejects(1, sizes.needed));
    missed_if_exact.add(!rejects(1, sizes.at_sources));
    const double truly = truly_needed(design);
    const auto [low, high] = sizes.range.value_or(std::pair(sizes.needed, sizes.needed));
    outside.add(truly < low || truly > high);
    oversizes.push_back(sizes.needed / truly);
  }

  Rate rejected;
  Rate missed;
  Rate missed_if_exact;           ///< At the size that takes the pilot's shares as exact.
  Rate outside;                   ///< The range lacks the size that the true sources need.
  std::vector<double> oversizes;  ///< The planned size over that one.

 private:
  static constexpr double kMostRecords = 1e12;

  /// The designs have two outputs, so that this is exact, or else for thousands of records.
  static experiments::Sizes sizes_for(const experiments::Study& study) {
    return size_study(study, {.versus = true}, {.simulate = 0}).hardest;
  }

  double truly_needed(const experiments::NamedMechanism& design) {
    const auto column = design.mechanism.column(0);
    double& needed = truly_needed_[{column.begin(), column.end()}];
    if (needed == 0) needed = sizes_for({table_of_sources(truth_), 0, design}).needed;
    return needed;
  }

  std::vector<Distribution> truth_;
  std::size_t size_;
  std::map<std::vector<double>, double> truly_needed_;  ///< Designs recur.
};

}  // namespace hypriv::seeded
