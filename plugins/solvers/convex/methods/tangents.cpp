#include "tangents.hpp"

#include <algorithm>

#include "fixed_lines.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/random.hpp"

namespace hypriv::convex {
namespace {

/// More pairs than this are left to later rounds, in which they are among the weakest.
constexpr std::size_t kMostObjectives = 64;
/// A family's members are compared by the slope of their `value` at zero, taken over this sum.
constexpr double kSmallSum = 1e-9;
/// Tangents are taken within these ratios: f may be infinitely steep at zero and at infinity.
constexpr double kLeastTangentRatio = 1e-12;
constexpr double kMostTangentRatio = 1e12;

/// With more than two hypotheses, a round also has tangents at random columns, from which new
/// outputs may grow. The rounds after kExploringShare of all have none, and so only polish.
constexpr std::size_t kSpareLines = 48;
constexpr double kRoundsOfClimb = 40;
constexpr double kExploringShare = 0.75;
/// Random lines may miss, so that search ends only after several rounds without a gain.
constexpr int kIdleRoundsOfExploring = 4;
/// While it gains, its rounds are solved only to this gap, and a smaller gain is none.
constexpr double kExploringGap = 1e-4;
/// A round is solved to this share of the gap, and merging its outputs may lose twice as much.
constexpr double kRoundShareOfGap = 0.25;
/// An objective that is smaller counts as zero, so that a search on flat lines can end.
constexpr double kNegligibleObjective = 1e-40;

/// A spare column is tilted by up to twice the spread of one in use, in logarithms. That spread
/// counts as no less and no more than these, for a constant column and for one with zeros.
constexpr double kLeastSpread = 1e-12;
constexpr double kMostSpread = 6;
/// One in so many spare columns singles out a symbol, and one in so many of those shuns it.
constexpr std::uint64_t kSingleSymbolOdds = 3;
constexpr std::uint64_t kShunnedSymbolOdds = 4;

struct PairForm {
  Pair pair;
  std::shared_ptr<const UtilityColumnForm> member;  ///< Where the utility is a family.
  const UtilityColumnForm* form;
  double scale;  ///< Makes the pairs' sums comparable near the utility that is reached.
};

std::vector<PairForm> weakest_pairs(const Problem& problem, const Mechanism& mechanism) {
  std::vector<PairUtility> pairs = assess(problem, mechanism).pairs;
  std::erase_if(pairs, [](const PairUtility& pair) { return !pair.in_contrast; });
  std::ranges::stable_sort(pairs, {}, &PairUtility::utility);
  while (pairs.size() > kMostObjectives) pairs.pop_back();
  std::vector<PairForm> forms;
  for (const PairUtility& entry : pairs) {
    PairForm own{entry.pair, nullptr, problem.utility->column_form(), 1};
    if (own.form == nullptr) {
      own.member = problem.utility->tangent(output_pair(
          problem.sources[entry.pair.first], problem.sources[entry.pair.second], mechanism));
      if (!own.member) return {};
      own.form = own.member.get();
      own.scale = own.form->value(kSmallSum) / kSmallSum;
    }
    forms.push_back(std::move(own));
  }
  return forms;
}

Matrix tangent_at(const Problem& problem, const std::vector<PairForm>& forms,
                  std::span<const double> column) {
  Matrix line(column.size(), forms.size());
  for (std::size_t n = 0; n < forms.size(); ++n) {
    const Distribution& p = problem.sources[forms[n].pair.first];
    const Distribution& q = problem.sources[forms[n].pair.second];
    const double ratio = std::clamp((p.mean(column) + kTiny) / (q.mean(column) + kTiny),
                                    kLeastTangentRatio, kMostTangentRatio);
    const double height = forms[n].form->f({ratio, ratio - 1});
    const double slope = forms[n].form->slope({ratio, ratio - 1});
    for (std::size_t i = 0; i < column.size(); ++i)
      line(i, n) = forms[n].scale * (height * q[i] + slope * (p[i] - ratio * q[i]));
  }
  return line;
}

}  // namespace

std::vector<double> spare_column(const Problem& problem, const Matrix& mechanism, Random& random) {
  const auto used = mechanism.column(random() % mechanism.columns());
  const auto [low, high] = std::ranges::minmax(used);
  const double width =
      std::min(std::log(high / (low + kTiny)) + kLeastSpread, kMostSpread) * 2 * random.uniform();
  std::vector<double> scores(used.size());
  if (random() % kSingleSymbolOdds == 0) {
    const bool shunned = random() % kShunnedSymbolOdds == 0;
    scores[random() % scores.size()] = shunned ? -1 : 1;
  } else {
    for (const Distribution& source : problem.sources) {
      const double weight = 2 * random.uniform() - 1;
      for (std::size_t i = 0; i < scores.size(); ++i) {
        double all = kTiny;
        for (const Distribution& other : problem.sources) all += other[i];
        scores[i] += weight * source[i] / all;
      }
    }
    const double cut = scores[random() % scores.size()];
    for (double& score : scores) score = score >= cut ? 1 : 0;
  }
  const bool anew = random() % 2 == 0;
  for (std::size_t i = 0; i < scores.size(); ++i)
    scores[i] = (anew ? 1 : used[i] / (high + kTiny)) * std::exp(width * scores[i]);
  return scores;
}

void climb_tangents(SolveState& state, const Matrix& start) {
  Problem free = state.problem;
  free.outputs = kFreeOutputs;
  const bool exploring = free.sources.size() > 2;
  Random random(state.context.seed());
  Matrix current = start;
  double reached = 0;
  // A smaller effort shortens each solve, and leaves their number alone.
  const double rounds = kRoundsOfClimb * std::max(state.effort, 1.0);
  const int patience = exploring ? kIdleRoundsOfExploring : 1;
  const double gap = state.context.gap();
  const double least_gain = std::max(gap, exploring ? kExploringGap : 0);
  int idle = 0;
  for (int round = 0; round < rounds && idle < patience; ++round) {
    if (state.closed() || state.context.expired()) return;
    const std::vector<PairForm> forms = weakest_pairs(free, Mechanism(current));
    if (forms.empty()) return;
    std::vector<Matrix> lines;
    for (std::size_t j = 0; j < current.columns(); ++j)
      lines.push_back(tangent_at(free, forms, current.column(j)));
    const bool spare = exploring && current.columns() <= state.problem.max_outputs() &&
                       round < kExploringShare * rounds;
    for (std::size_t n = 0; spare && n < kSpareLines; ++n)
      lines.push_back(tangent_at(free, forms, spare_column(free, current, random)));
    const double share =
        std::max(kRoundShareOfGap * gap, exploring && idle == 0 ? kExploringGap : 0);
    Matrix columns =
        solve_fixed_lines(state, std::move(lines), share, kNegligibleObjective).columns;
    normalise_rows(columns);
    current = merge_outputs(free, std::move(columns), state.problem.max_outputs(), 2 * share);
    state.offer(current);
    const double utility = utility_of(free, Mechanism(current));
    idle = utility > reached * (1 + least_gain) ? 0 : idle + 1;
    if (utility < reached) current = state.mechanism();
    reached = std::max(reached, utility);
  }
}

}  // namespace hypriv::convex
