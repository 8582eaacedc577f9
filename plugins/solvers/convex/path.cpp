// The course of one search. The programme is refined while its central path is followed, so that
// all the refinements together cost about as much as one solve.
#include "path.hpp"

#include <algorithm>

#include "cuts.hpp"
#include "hypriv/numerics.hpp"
#include "newton.hpp"
#include "tightening.hpp"

namespace hypriv::convex {
namespace {

constexpr int kStepsOfMostSearches = 50;
constexpr std::size_t kManyLines = 150;

/// Counts the work of the steps, in operations on doubles, so that results do not depend on time.
template <class Real>
double work_of_step(const Iterate<Real>& point) {
  const OuterLayout layout = point.layout();
  const auto outer = static_cast<double>(layout.size);
  const std::size_t core = point.programme->core_size();
  // Totals over pairs of symbols couple a column sparsely, which costs as much as a few squares.
  const bool over_pairs =
      point.programme->features.columns() == 0 && core >= 40 && layout.size > 3 * core;
  const auto squares = static_cast<double>((over_pairs ? 16 : core) * point.columns.size());
  const double dense = std::is_same_v<Real, double> && layout.has_low_rank()
                           ? 3 * outer * std::pow(layout.rank(), 2)
                           : outer * outer * (outer / 3 + squares);
  const double sparse = 200 * static_cast<double>(point.pair_count());
  return std::is_same_v<Real, double> ? dense / 16 + sparse : 10 * (dense + sparse);
}

template <class Real>
Standing standing_of(const Iterate<Real>& point) {
  const Programme& programme = *point.programme;
  const std::size_t binding = point.weighs_rows() ? programme.rows.size() / 2 : programme.symbols;
  Standing standing{point.mechanism(),
                    {},
                    point.gap(),
                    static_cast<double>(binding * point.columns.size()) /
                        static_cast<double>(point.pair_count())};
  for (const auto& objective : point.objectives)
    standing.weights.push_back(rounded(objective.dual));
  const std::size_t size = programme.symbols;
  for (std::size_t d = 0; d < point.cones.size(); ++d) {
    std::vector<double> weights(size);
    for (std::size_t i = 0; i < size; ++i) weights[i] = rounded(point.totals[d * size + i].dual);
    standing.members.push_back(Distribution::from_weights(std::move(weights)));
  }
  return standing;
}

template <class Real>
bool follow(const Programme& programme, Objective& objective, const SolveContext& context,
            double work) {
  Iterate<Real> point(programme, objective.start());
  seed_cuts(point);
  NewtonStep<Real> newton(point);
  // Cuts make slow progress, and a step that adds them is no sign of a stall.
  const int patience = programme.takes_cuts() ? 150 : 40;
  double strictness = 1;
  double best = kInfinity;
  double least_excess = kInfinity;
  double most_worth = 0;
  double recorded = kInfinity;
  int steps = 0;
  bool crowded = false;  // Many lines have just been split, and the next step is theirs.
  double step = 1;
  int noisy = 0;
  std::size_t pairs = 0;
  for (int idle = 0; idle < patience && work > 0 && !context.expired(); ++idle) {
    Standing standing = standing_of(point);
    standing.step = crowded ? 0 : step;
    const std::size_t count = point.columns.size();
    const Objective::Review review =
        objective.review(standing, [&](std::size_t j, const Half& first, const Half& second) {
          point.split(j, first, second);
        });
    const double tolerance = strictness * review.tolerance;
    const Tightening tightening = tighten(point, review.worth, tolerance / 4);
    point.weigh_totals();
    newton.linearise(std::abs(review.worth));
    work -= work_of_step(point);
    standing.bound = newton.bound();
    const double excess = std::abs(newton.bound() - review.worth) + tightening.error +
                          newton.overdraft() + newton.infeasibility() * std::abs(review.worth);
    const bool settled =
        count == point.columns.size() && !tightening.changed && standing.gap <= 2 * tolerance;
    if (settled && excess <= tolerance) {
      standing.converged = true;
      if (objective.settle(standing, multipliers_of(point))) return true;
      strictness = std::min(strictness, excess / tolerance * strictness) / 4;
      if (strictness < 1e-4) return false;
    }
    // A long search records its bound as it goes, since more lines spoil the multipliers for a
    // while.
    if (++steps > kStepsOfMostSearches && count == point.columns.size() &&
        std::abs(standing.bound - review.worth) < recorded / 4) {
      recorded = std::abs(standing.bound - review.worth);
      if (objective.settle(standing, multipliers_of(point))) return true;
    }
    const double progress = standing.gap + review.error + tightening.error;
    if (progress < 0.8 * best || excess < 0.8 * least_excess || review.worth > 1.2 * most_worth)
      idle = -1;
    if (progress < 0.8 * best) best = progress;
    if (excess < 0.8 * least_excess) least_excess = excess;
    if (review.worth > 1.2 * most_worth) most_worth = review.worth;
    // Full steps that leave the bound too high are held up by rounding errors.
    noisy = settled && step > 0.9 && point.pair_count() == pairs ? noisy + 1 : 0;
    if (noisy > 5) break;
    pairs = point.pair_count();
    crowded = count < point.columns.size() && count > kManyLines;
    const double least_gap =
        std::max({0.3 * (review.error > tolerance / 2 ? review.error / standing.binding : 0),
                  0.3 * tightening.error, 0.3 * newton.overdraft(), tolerance / 5});
    step = newton.take(std::min(least_gap, 3 * standing.gap));
    if (step < 1e-7) break;
  }
  Standing last = standing_of(point);
  last.bound = newton.bound();
  return objective.settle(last, multipliers_of(point));
}

}  // namespace

bool follow_path(const Programme& programme, Objective& objective, const SolveContext& context,
                 double effort) {
  const double work = effort * 2e11 * static_cast<double>(1 + programme.demands.size());
  if (follow<double>(programme, objective, context, work)) return true;
  const auto size = static_cast<double>(programme.symbols * (1 + programme.demands.size()));
  const bool affordable = size * size * (programme.separate > 0 ? 4 : size) < 1e5 * effort;
  const bool sampled = !std::ranges::all_of(programme.opaque, &Programme::Opaque::takes_cuts);
  if (affordable && !context.expired() && follow<dd_real>(programme, objective, context, work / 4))
    return true;
  return sampled && !context.expired() &&
         follow_path(Programme(programme.budgets, programme.weights, programme.demands, true),
                     objective, context, effort);
}

}  // namespace hypriv::convex
