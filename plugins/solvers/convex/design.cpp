#include "design.hpp"

#include <algorithm>
#include <cmath>

#include "boxes/advice.hpp"
#include "boxes/family_cells.hpp"
#include "boxes/many_hypotheses.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/hypriv.hpp"
#include "methods/chords.hpp"
#include "methods/family.hpp"
#include "methods/flat_utility.hpp"
#include "methods/tangents.hpp"
#include "methods/two_outputs.hpp"

namespace hypriv::convex {
namespace {

/// With more than two hypotheses, so many pairs are bounded. Those after the closest seldom give
/// the bound, and serve as starts, so they get a wider gap.
constexpr std::size_t kMostBoundedPairs = 12;
constexpr double kPairGap = 1e-3;
/// Those bounds seldom come nearer than this, so they are tried only where the boxes have not.
constexpr double kWideOpenGap = 0.05;
/// The climb starts from the mixture of those pairs' mechanisms. Each output is a line of its first
/// programme, so outputs are merged down to so many, and on while that loses little.
constexpr std::size_t kMostStartingOutputs = 64;
constexpr double kStartingLoss = 1e-2;
/// The proof that a budget of zero leaves nothing has only to tell zero from more, so a wide gap
/// will do.
constexpr double kNoDifferenceGap = 0.5;

/// The pairs, each in one order, from the one that the raw data tell apart least. That one bounds
/// the utility.
std::vector<Pair> closest_pairs(SolveState& state) {
  const Problem& problem = state.problem;
  std::vector<std::pair<double, Pair>> ranking;
  for (const Pair pair : problem.pairs()) {
    const Distribution& p = problem.sources[pair.first];
    const Distribution& q = problem.sources[pair.second];
    ranking.emplace_back(problem.utility->evaluate({p.values(), q.values(), difference(p, q)}),
                         pair);
  }
  std::ranges::stable_sort(ranking, {}, &std::pair<double, Pair>::first);
  state.certify(certificate_head("raw-data", {ranking.front().second}));
  std::vector<Pair> pairs;
  for (const auto& [utility, pair] : ranking) {
    if (std::ranges::count(pairs, Pair{pair.second, pair.first}) == 0) pairs.push_back(pair);
  }
  return pairs;
}

/// Where a budget of zero leaves nothing, steep chords magnify rounding errors. Those of the total
/// variation are flat.
void prove_no_difference(SolveState& state, Pair pair) {
  const UtilityColumnForm& variation = variation_form();
  const RatioRange range = ratio_range(state, pair, false, &variation).value();
  const ChordRequest request{.form = &variation, .gap = kNoDifferenceGap, .high = kNextToNothing};
  Value certificate = solve_chords(state, range, request).certificate;
  if (certificate.is_null()) return;
  certificate["method"] = "no-difference";
  state.certify(std::move(certificate));
}

/// Solves for one pair, within the budgets of all the sources. Returns the best mechanism that it
/// knows for the pair, which may have more outputs than the problem allows.
Matrix solve_pair(SolveState& state, Pair pair, double gap) {
  const Problem& problem = state.problem;
  const UtilityColumnForm* form = problem.utility->column_form();
  const bool both_ways =
      form != nullptr && std::ranges::count(problem.pairs(), Pair{pair.second, pair.first}) > 0;
  auto range = ratio_range(state, pair, both_ways, form);
  if (!range && both_ways) range = ratio_range(state, pair, false, form);
  if (!range && both_ways) range = ratio_range(state, {pair.second, pair.first}, false, form);
  if (!range) {
    state.message = ratios_have_no_end();
    return state.mechanism();
  }
  if (form != nullptr) prove_flat_utility(state, *range, *form);
  if (state.closed()) return state.mechanism();
  if (problem.max_outputs() == 2) {
    enclose_two_outputs(state, *range);
    if (state.closed() || problem.sources.size() > 2) return state.mechanism();
  }
  Matrix columns;
  if (form == nullptr) {
    cover_family(state, *range, gap);
  } else {
    ChordResult found = solve_chords(
        state, *range, {.form = form, .gap = gap, .low = state.target(), .high = state.bound()});
    state.certify(std::move(found.certificate), found.bound);
    columns = std::move(found.columns);
    state.offer(columns);
  }
  if (state.has_zero_budget() && !state.closed() && state.best.utility() < kNextToNothing)
    prove_no_difference(state, pair);
  return columns.columns() > 0 ? columns : state.mechanism();
}

/// Each of several mechanisms, used with the same probability.
Matrix mixture(const std::vector<Matrix>& mechanisms) {
  Matrix all(mechanisms.front().rows(), 0);
  for (const Matrix& mechanism : mechanisms) {
    const std::size_t before = all.columns();
    all.resize_columns(before + mechanism.columns());
    std::copy_n(mechanism.data(), mechanism.rows() * mechanism.columns(),
                all.column(before).data());
  }
  normalise_rows(all);
  return all;
}

/// The optimum for any one pair is a bound, and a start for the climb on tangents.
void design_by_pairs(SolveState& state, const std::vector<Pair>& pairs) {
  const double gap = state.context.gap();
  std::vector<Matrix> starts;
  for (std::size_t n = 0; n < std::min(pairs.size(), kMostBoundedPairs) && !state.closed(); ++n) {
    starts.push_back(solve_pair(state, pairs[n], n == 0 ? gap : std::max(gap, kPairGap)));
  }
  if (state.closed()) return;
  climb_tangents(
      state, merge_outputs(state.problem, mixture(starts), kMostStartingOutputs, kStartingLoss));
}

void design_for_two(SolveState& state, Pair pair) {
  const std::size_t outputs = solve_pair(state, pair, state.context.gap()).columns();
  if (state.closed()) return;
  if (outputs > state.problem.max_outputs()) {
    if (state.problem.max_outputs() > 2) climb_tangents(state, state.mechanism());
    state.message = more_outputs_would_help(outputs);
  } else if (state.message.empty()) {
    state.message = limit_of_proof_met();
  }
}

/// Boxes come first. Where they leave much open, single pairs may bound the optimum better: on very
/// many hypotheses, at a budget of zero, and with two outputs. `pairs` is empty for the average.
void design_for_many(SolveState& state, const std::vector<Pair>& pairs) {
  const bool is_family = state.problem.utility->column_form() == nullptr;
  if (is_family) design_by_pairs(state, pairs);
  if (state.closed()) return;
  const std::optional<BoxResult> found =
      is_family ? cover_family_cells(state) : design_on_boxes(state);
  if (found) state.work_of_boxes += found->work;
  if (state.closed()) return;
  const bool lacks_outputs =
      found && found->columns.columns() > state.problem.max_outputs() &&
      found->reached > closing_bound(state.best.utility(), state.context.gap() / 2);
  const bool is_wide_open = !state.best.is_within_gap(kWideOpenGap);
  if (!is_family && !pairs.empty() && (lacks_outputs || is_wide_open))
    design_by_pairs(state, pairs);
  if (state.closed()) return;
  if (!found) {
    if (state.message.empty()) state.message = why_boxes_cannot_start(state);
  } else if (!lacks_outputs || std::isinf(state.bound())) {
    state.message = why_boxes_stopped(state, found->obstacle);
  } else {
    state.message = more_outputs_would_help(found->columns.columns());
    if (found->obstacle != BoxResult::Obstacle::none)
      state.message += "; even so, " + why_boxes_stopped(state, found->obstacle);
  }
}

}  // namespace

void design(SolveState& state) {
  const bool averages = is_average(state.problem.contrast);
  const std::vector<Pair> pairs = averages ? std::vector<Pair>() : closest_pairs(state);
  if (state.closed()) return;
  if (!averages && state.problem.sources.size() == 2) {
    design_for_two(state, pairs.front());
  } else {
    design_for_many(state, pairs);
  }
  if (state.closed()) state.message.clear();
}

}  // namespace hypriv::convex
