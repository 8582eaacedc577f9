#include "inference/pilot.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/random/binomial_distribution.hpp>
#include <cmath>
#include <numeric>

#include "hypriv/contrast.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/error.hpp"
#include "hypriv/mixture.hpp"
#include "hypriv/uncertain.hpp"
#include "inference/integer_search.hpp"
#include "monitor/messages.hpp"
#include "text/strings.hpp"

namespace hypriv::inference {
namespace {

/// The share of the variance of a record's score that its symbol explains. The rest is the
/// mechanism's own noise, which the pilot cannot get wrong.
double share_from_symbol(const Setup& setup, std::size_t null, std::vector<double> scores) {
  if (!setup.mechanism) return 1;
  const Distribution& source = setup.problem.sources[null];
  const std::vector<double> chances = setup.chances(null);
  const double mean = std::inner_product(chances.begin(), chances.end(), scores.begin(), 0.0);
  std::vector<double> by_symbol(source.size());
  double variance = 0;
  for (std::size_t j = 0; j < scores.size(); ++j) {
    variance += chances[j] * std::pow(scores[j] - mean, 2);
    for (std::size_t i = 0; i < source.size(); ++i) {
      by_symbol[i] += (*setup.mechanism)(i, j) * (scores[j] - mean);
    }
  }
  for (double& score : by_symbol) score *= score;
  return variance > 0 ? source.mean(by_symbol) / variance : 0;
}

/// The same for Pearson's statistic: it gains n / m times the chi-squared information, and its own
/// standard deviation grows as the root of the degrees of freedom.
double share_from_symbol(const Setup& setup, std::size_t null) {
  if (!setup.mechanism) return 1;
  const std::vector<double> chances = setup.chances(null);
  double information = -1;
  double degrees = -1;
  for (std::size_t j = 0; j < chances.size(); ++j) {
    if (chances[j] == 0) continue;
    ++degrees;
    for (std::size_t i = 0; const double entry : setup.mechanism->column(j)) {
      information += setup.problem.sources[null][i++] * entry * entry / chances[j];
    }
  }
  return degrees > 0 ? information / std::sqrt(degrees) : 0;
}

/// The angle between the roots of two distributions, doubled: a distance in which a likelihood ball
/// of radius r reaches about sqrt(2 r).
double fisher_distance(const Distribution& p, const Distribution& q) {
  double affinity = 0;
  for (std::size_t i = 0; i < p.size(); ++i) affinity += std::sqrt(p[i] * q[i]);
  return 2 * std::acos(std::min(affinity, 1.0));
}

/// What a design's own figures may be for the true sources, where that is quick to find.
std::string figures_at_worst(const experiments::Solved& solved, const Balls& balls) {
  const auto& mechanism = solved.solution.mechanism;
  if (!mechanism || mechanism->inputs() * mechanism->outputs() > 5000 ||
      why_no_worst_case(solved.problem, balls))
    return {};
  const double utility = utility_of(solved.problem, balls, *mechanism) /
                         unit_size(*solved.problem.utility, solved.units);
  const double use = budget_use(solved.problem, balls, *mechanism);
  const bool overspends = use > 1.005;
  return fmt::format(", {}the true utility may be as low as {:.3g}", overspends ? "" : "and ",
                     utility) +
         (overspends ? fmt::format(", and the true leakage as high as {:.3g} times the budget", use)
                     : "");
}

}  // namespace

std::vector<double> pilot_sizes(const experiments::SourceTable& table) {
  std::vector<double> sizes;
  for (std::size_t k = 0; k < table.values.columns(); ++k) {
    // Smoothing leaves every count with the same fraction.
    const auto column = table.values.column(k);
    const double fraction = column[0] - std::floor(column[0]);
    const auto is_count = [&](double x) {
      return std::abs(std::remainder(x - fraction, 1)) < 1e-9;
    };
    sizes.push_back(std::round(std::accumulate(column.begin(), column.end(), 0.0) -
                               fraction * static_cast<double>(column.size())));
    if (sizes.back() < 2 || !std::ranges::all_of(column, is_count)) return {};
  }
  return sizes;
}

std::vector<double> exact_pilot_sizes(const experiments::SourceTable& table, double smoothing) {
  if (smoothing != 0) {
    throw InputError(
        fmt::format("it rests on the counts as they are, zeros included; expected no {}",
                    monitor::setting("smoothing")));
  }
  std::vector<double> sizes = pilot_sizes(table);
  const std::span values(table.values.data(), table.values.rows() * table.values.columns());
  if (!sizes.empty() && std::ranges::all_of(values, [](double x) { return x == std::floor(x); }))
    return sizes;
  throw InputError(
      fmt::format("the sources are shares, weights or smoothed counts, which do not say how many "
                  "records they rest on; expected a table of "
                  "whole counts, with two or more for each hypothesis, or else {}",
                  monitor::advice("radius")));
}

std::vector<double> draw_counts(const Distribution& source, double records, Random& random) {
  std::vector<double> rest(source.size());
  std::partial_sum(source.values().rbegin(), source.values().rend(), rest.rbegin());
  std::vector<double> counts(source.size());
  auto left = static_cast<std::int64_t>(records);
  for (std::size_t i = 0; i < counts.size() && left > 0; ++i) {
    const std::int64_t count =
        source[i] >= rest[i]
            ? left
            : boost::random::binomial_distribution<std::int64_t>(left, source[i] / rest[i])(random);
    counts[i] = static_cast<double>(count);
    left -= count;
  }
  return counts;
}

std::string advice_on_pilot(const Problem& problem, const Balls& balls,
                            const std::vector<double>& sizes, double confidence) {
  const auto meet = [](const Balls& around, Pair pair) {
    return common_member(around[pair.first], around[pair.second]).has_value();
  };
  const std::vector<Pair> pairs = problem.pairs();
  if (std::ranges::none_of(pairs, [&](Pair pair) { return meet(balls, pair); })) return {};
  const auto balls_of = [&](double records) {
    return confidence_balls(problem.sources, std::vector(sizes.size(), records), confidence);
  };
  // Only a pair that needs more records than every earlier one is searched for its number.
  constexpr double kMostRecords = 1e13;
  double least = 1;
  Balls around = balls_of(least);
  for (const Pair pair : pairs) {
    if (!meet(around, pair)) continue;
    const double guess = std::max(least, std::ranges::min(sizes));
    least = least_integer([&](double records) { return !meet(balls_of(records), pair); }, least,
                          kMostRecords, guess, guess);
    if (least > kMostRecords) break;
    around = balls_of(least);
  }
  const std::string fault = fmt::format(
      "at a confidence of {}, the pilot is too small to tell the hypotheses apart", confidence);
  if (least > kMostRecords) return fault + ", and with these shares no number of records would";
  // With the balls' radii halved, a quarter of the utility is left.
  const auto rough = [](double records) {
    const double step = std::pow(10, std::max(std::floor(std::log10(records)) - 1, 0.0));
    return std::ceil(records / step) * step;
  };
  return fmt::format(
      "{}; if the shares stay as they are, about {:.0f} records of each would, and about {:.0f} "
      "would keep a quarter of the "
      "utility; pooling symbols may help too; or design without {} and compare two fresh arms, "
      "which power sizes with {}",
      fault, rough(least), rough(4 * least), monitor::setting("confidence"),
      monitor::advice("versus"));
}

void warn_of_few_counts(const experiments::Solved& solved) {
  constexpr double kConfidence = 0.95;
  // From here on, the worst case has lost about a third of the utility.
  constexpr double kLargeShare = 0.18;
  const Problem& problem = solved.problem;
  if (solved.pilot_sizes.empty()) return;
  const Balls balls = confidence_balls(problem.sources, solved.pilot_sizes, kConfidence);
  const auto reach = [&](std::size_t k) { return std::sqrt(2 * balls[k].radius()); };
  if (std::ranges::none_of(problem.pairs(), [&](Pair pair) {
        count_work(kOperationsOfLogarithm * static_cast<double>(problem.alphabet_size()));
        const double distance =
            fisher_distance(problem.sources[pair.first], problem.sources[pair.second]);
        return distance > 1e-7 && reach(pair.first) + reach(pair.second) > kLargeShare * distance;
      })) {
    return;
  }
  const std::size_t fewest =
      std::ranges::min_element(solved.pilot_sizes) - solved.pilot_sizes.begin();
  const bool has_remedy = !is_average(problem.contrast) && !protects_mixture(problem);
  const std::string remedy =
      has_remedy ? fmt::format("; {} designs for that",
                               monitor::advice("confidence", fmt::format("{}", kConfidence)))
                 : "";
  monitor::warn(
      fmt::format("the sources are taken as exact, but {} rests on only {:.0f} records: at a "
                  "confidence of {}, it may be off by up to {:.2g} in total "
                  "variation{}{}; a test between two fresh arms is valid as it is, and power sizes "
                  "that with {}",
                  text::shown(problem.hypothesis(fewest)), solved.pilot_sizes[fewest], kConfidence,
                  std::min(reach(fewest) / 2, 1.0), figures_at_worst(solved, balls), remedy,
                  monitor::advice("versus")));
}

void warn_of_small_pilot(const Setup& setup, std::size_t null, const std::vector<double>& scores,
                         double samples) {
  if (setup.pilot_sizes.empty() || setup.is_uncertain()) return;
  // A pilot of m misplaces the mean score by sqrt(share / m) of its standard deviation, and n
  // records show it to within sqrt(1 / n).
  const double share =
      scores.empty() ? share_from_symbol(setup, null) : share_from_symbol(setup, null, scores);
  const double shift = std::sqrt(share * samples / setup.pilot_sizes[null]);
  // From here on, one pilot in twenty turns a level of 0.05 into 0.2.
  constexpr double kDecisive = 0.5;
  if (!(shift > kDecisive)) return;
  monitor::warn(fmt::format(
      "{} is known from a pilot of only {:.0f} records, whose error can decide a test on {:.0f}: "
      "it moves the statistic by about {:.2g} standard deviations, so the level does not hold; "
      "solve "
      "with {}, or test two samples with {}",
      text::shown(setup.problem.hypothesis(null)), setup.pilot_sizes[null], samples, shift,
      monitor::advice("confidence"), monitor::advice("versus")));
}

}  // namespace hypriv::inference
