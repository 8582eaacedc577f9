// The least favourable pair of two balls.
#include <algorithm>
#include <map>
#include <stdexcept>

#include "hypriv/numerics.hpp"
#include "hypriv/uncertain.hpp"
#include "src/uncertain/closest_pair.hpp"

namespace hypriv {
namespace {

/// The symbols themselves are pooled into this many likelihood ratios for a search.
constexpr std::size_t kMostPooledSymbols = 128;
constexpr int kMostFamilyRounds = 30;

/// For each position, one of at most `most` groups of nearly equal ratios. Pooling never raises a
/// utility, so a lower bound on the groups holds for the whole.
std::vector<std::size_t> ratio_groups(const std::vector<double>& first,
                                      const std::vector<double>& second, std::size_t most) {
  std::vector<double> logs(first.size());
  double widest = 1e-300;
  for (std::size_t i = 0; i < logs.size(); ++i) {
    logs[i] = std::asinh(std::log(first[i]) - std::log(second[i]));
    if (std::isfinite(logs[i])) widest = std::max(widest, std::abs(logs[i]));
  }
  std::map<double, std::size_t> numbers;
  std::vector<std::size_t> groups;
  const double scale = (static_cast<double>(most) / 2 - 2) / widest;
  for (const double log : logs) {
    // What neither gives has a group of its own, between the whole numbers.
    const double key = logs.size() <= most ? static_cast<double>(groups.size())
                       : std::isnan(log)   ? 0.5
                                           : std::round(log * scale);
    groups.push_back(numbers.try_emplace(key, numbers.size()).first->second);
  }
  return groups;
}

std::vector<double> group_sums(std::span<const double> values,
                               const std::vector<std::size_t>& groups) {
  std::vector<double> sums(std::ranges::max(groups) + 1);
  for (std::size_t i = 0; i < groups.size(); ++i) sums[groups[i]] += values[i];
  return sums;
}

Matrix grouped_outputs(const Mechanism& mechanism, const std::vector<std::size_t>& groups) {
  Matrix grouped(mechanism.inputs(), std::ranges::max(groups) + 1);
  for (std::size_t j = 0; j < groups.size(); ++j) {
    for (std::size_t i = 0; i < grouped.rows(); ++i) grouped(i, groups[j]) += mechanism(i, j);
  }
  return grouped;
}

/// Whether every member of `ball` gives an output that `exact` never does.
bool always_one_sided(const SourceBall& ball, const SourceBall& exact, const Mechanism& mechanism) {
  if (exact.radius() > 0) return false;
  const std::vector<double> chances = mechanism.apply(exact.centre());
  std::vector<double> betrays(mechanism.inputs());
  for (std::size_t j = 0; j < chances.size(); ++j) {
    for (std::size_t i = 0; i < betrays.size() && chances[j] == 0; ++i) {
      if (mechanism(i, j) > 0) betrays[i] = 1;
    }
  }
  return ball.least_mean(betrays).bound > 0;
}

/// Each member of the family gives a bound. The best is the tangent at its own least favourable
/// pair.
LeastFavourable least_of_family(const UtilityMetric& utility, const SourceBall& first,
                                const SourceBall& second, const Mechanism& mechanism) {
  LeastFavourable best{0, first.towards(second.centre()), second.towards(first.centre())};
  OutputPair outputs = output_pair(best.first, best.second, mechanism);
  for (int round = 0; round < kMostFamilyRounds; ++round) {
    const auto form = utility.tangent(outputs);
    if (!form)
      throw std::runtime_error(utility.spec() + " has neither a column form nor a tangent");
    LeastFavourable found = least_utility(*form, first, second, mechanism);
    outputs = output_pair(found.first, found.second, mechanism);
    if (round > 0 && found.bound <= best.bound) break;
    best = std::move(found);
    if (best.bound == 0 || best.bound >= utility.evaluate(outputs) * (1 - 1e-10)) break;
  }
  return best;
}

/// Huber (1965). Moves mass out of `high` and into `low` on the symbols where high / low is
/// greatest, so that the ratio is clipped there at the greatest (high(A) - its radius) / (low(A) +
/// its radius).
void clip_ratios(const SourceBall& high, const SourceBall& low, std::vector<double>& lowered,
                 std::vector<double>& raised) {
  const Distribution& p = high.centre();
  const Distribution& q = low.centre();
  const auto excess = [&](std::size_t i, double clip) {
    return std::max(q[i] > 0 ? p[i] - clip * q[i] : p[i], 0.0);
  };
  // Dinkelbach's iteration, from 1 upwards.
  double clip = 1;
  double total = 0;
  while (true) {
    Sum above;
    Sum below;
    for (std::size_t i = 0; i < p.size(); ++i) {
      if (excess(i, clip) == 0) continue;
      above += excess(i, clip);
      below += q[i];
    }
    total = above.value();
    const double next =
        clip + (total - high.radius() - (low.radius() > 0 ? clip * low.radius() : 0)) /
                   (below.value() + low.radius());
    if (!(next > clip)) break;
    clip = next;
  }
  for (std::size_t i = 0; i < p.size() && total > 0; ++i) {
    lowered[i] = std::max(lowered[i] - high.radius() * excess(i, clip) / total, 0.0);
    raised[i] += low.radius() * excess(i, clip) / total;
  }
}

/// A member on the symbols, from one on their groups.
Distribution ungrouped(const Distribution& member, const SourceBall& ball, const SourceBall& other,
                       const std::vector<std::size_t>& groups) {
  std::vector<double> weights = ball.centre().values();
  for (const std::vector<double>& stand_in :
       {other.centre().values(), std::vector(weights.size(), 1.0)}) {
    const std::vector<double> sums = group_sums(weights, groups);
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (sums[groups[i]] == 0) weights[i] = stand_in[i];
    }
  }
  const std::vector<double> sums = group_sums(weights, groups);
  for (std::size_t i = 0; i < weights.size(); ++i)
    weights[i] = member[groups[i]] * (weights[i] / sums[groups[i]]);
  return ball.towards(Distribution::from_weights(std::move(weights)));
}

}  // namespace

LeastFavourable least_utility(const UtilityColumnForm& form, const SourceBall& first,
                              const SourceBall& second, const Mechanism& mechanism) {
  LeastFavourable least =
      uncertain::closest_pair(form, {first, mechanism.matrix()}, {second, mechanism.matrix()});
  const bool infinite = (std::isinf(form.tail()) && always_one_sided(first, second, mechanism)) ||
                        (std::isinf(form.f({0, -1})) && always_one_sided(second, first, mechanism));
  least.bound = form.value(infinite ? kInfinity : std::max(least.bound, 0.0));
  return least;
}

std::optional<Distribution> common_member(const SourceBall& first, const SourceBall& second) {
  for (const auto& [from, to] : {std::pair{&first, &second}, {&second, &first}}) {
    if (Distribution member = from->towards(to->centre()); to->contains(member)) return member;
  }
  return std::nullopt;
}

LeastFavourable least_utility(const UtilityMetric& utility, const SourceBall& first,
                              const SourceBall& second, const Mechanism& mechanism) {
  const OutputPair centres = output_pair(first.centre(), second.centre(), mechanism);
  if ((first.radius() == 0 && second.radius() == 0) || mechanism.outputs() == 1)
    return {utility.evaluate(centres), first.centre(), second.centre()};
  if (const auto shared = common_member(first, second)) return {0, *shared, *shared};
  if (mechanism.outputs() > uncertain::kMostSearchedOutputs) {
    const auto groups =
        ratio_groups(centres.first, centres.second, uncertain::kMostSearchedOutputs);
    return least_utility(utility, first, second, Mechanism(grouped_outputs(mechanism, groups)));
  }
  const UtilityColumnForm* form = utility.column_form();
  return form != nullptr ? least_utility(*form, first, second, mechanism)
                         : least_of_family(utility, first, second, mechanism);
}

LeastFavourable least_utility(const UtilityMetric& utility, const SourceBall& first,
                              const SourceBall& second) {
  if (const auto shared = common_member(first, second)) return {0, *shared, *shared};
  const auto by_distance = [](const SourceBall& ball) {
    return ball.kind() == SourceBall::Kind::total_variation || ball.radius() == 0;
  };
  if (by_distance(first) && by_distance(second)) {
    std::vector<double> p = first.centre().values();
    std::vector<double> q = second.centre().values();
    clip_ratios(first, second, p, q);
    clip_ratios(second, first, q, p);
    LeastFavourable pair{0, first.towards(Distribution(std::move(p))),
                         second.towards(Distribution(std::move(q)))};
    pair.bound = utility.evaluate({pair.first.values(), pair.second.values(),
                                   difference(pair.first, pair.second)}) *
                 (1 - 1e-12);
    return pair;
  }
  // Pooling the symbols of a ball gives the ball of the same radius around the pooled centre.
  const auto groups =
      ratio_groups(first.centre().values(), second.centre().values(), kMostPooledSymbols);
  const auto pooled = [&](const SourceBall& ball) {
    return SourceBall(Distribution(group_sums(ball.centre().values(), groups)), ball.radius(),
                      ball.kind());
  };
  Matrix identity(std::ranges::max(groups) + 1, std::ranges::max(groups) + 1);
  for (std::size_t i = 0; i < identity.rows(); ++i) identity(i, i) = 1;
  const LeastFavourable found =
      least_utility(utility, pooled(first), pooled(second), Mechanism(std::move(identity)));
  return {found.bound, ungrouped(found.first, first, second, groups),
          ungrouped(found.second, second, first, groups)};
}

Extreme least_sum(const UtilityColumnForm& form, const Distribution& outputs,
                  const SourceBall& ball, const Mechanism& mechanism) {
  const auto groups = ratio_groups(outputs.values(), mechanism.apply(ball.centre()),
                                   uncertain::kMostSearchedOutputs);
  const uncertain::FixedOutputs fixed(group_sums(outputs.values(), groups));
  const Matrix channel = grouped_outputs(mechanism, groups);
  LeastFavourable least = uncertain::closest_pair(form, fixed.seen(), {ball, channel});
  return {std::max(least.bound, 0.0), std::move(least.second)};
}

}  // namespace hypriv
