// An output's worth is convex, so it lies above its tangent, and the programme on the tangents at a
// mechanism's outputs gives one that is at least as good.
#include <algorithm>
#include <numeric>

#include "hypriv/hypriv.hpp"
#include "hypriv/random.hpp"
#include "linear.hpp"
#include "methods.hpp"

namespace hypriv::convex {
namespace {

/// More pairs than this are left to later rounds, in which they are among the weakest.
constexpr std::size_t kMostObjectives = 64;
constexpr std::size_t kMostSpareLines = 48;
/// The last quarter of them adds no spare lines, and so only polishes.
constexpr double kRoundsOfClimb = 40;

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
  pairs.resize(std::min(pairs.size(), kMostObjectives));
  std::vector<PairForm> forms;
  for (const PairUtility& entry : pairs) {
    PairForm own{entry.pair, nullptr, problem.utility->column_form(), 1};
    if (own.form == nullptr) {
      own.member = problem.utility->tangent(output_pair(
          problem.sources[entry.pair.first], problem.sources[entry.pair.second], mechanism));
      if (!own.member) return {};
      own.form = own.member.get();
      own.scale = own.form->value(1e-9) / 1e-9;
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
    const double ratio =
        std::clamp((p.mean(column) + 1e-300) / (q.mean(column) + 1e-300), 1e-12, 1e12);
    const double height = forms[n].form->f({ratio, ratio - 1});
    const double slope = forms[n].form->slope({ratio, ratio - 1});
    for (std::size_t i = 0; i < column.size(); ++i)
      line(i, n) = forms[n].scale * (height * q[i] + slope * (p[i] - ratio * q[i]));
  }
  return line;
}

/// A column from which a new output may grow: one in use, tilted by a random mixture of the
/// hypotheses' posteriors, or one that favours a single symbol.
std::vector<double> spare_column(const Problem& problem, const Matrix& mechanism, Random& random) {
  const auto used = mechanism.column(random() % mechanism.columns());
  const auto [low, high] = std::ranges::minmax(used);
  const double width =
      std::min(std::log(high / (low + 1e-300)) + 1e-12, 6.0) * 2 * random.uniform();
  std::vector<double> scores(used.size());
  if (random() % 3 == 0) {
    scores[random() % scores.size()] = random() % 4 == 0 ? -1 : 1;
  } else {
    for (const Distribution& source : problem.sources) {
      const double weight = 2 * random.uniform() - 1;
      for (std::size_t i = 0; i < scores.size(); ++i) {
        double all = 1e-300;
        for (const Distribution& other : problem.sources) all += other[i];
        scores[i] += weight * source[i] / all;
      }
    }
    const double cut = scores[random() % scores.size()];
    for (double& score : scores) score = score >= cut ? 1 : 0;
  }
  const bool anew = random() % 2 == 0;
  for (std::size_t i = 0; i < scores.size(); ++i)
    scores[i] = (anew ? 1 : used[i] / (high + 1e-300)) * std::exp(width * scores[i]);
  return scores;
}

}  // namespace

void climb_tangents(Study& study, const Matrix& start) {
  Problem free = study.problem;
  free.outputs = kFreeOutputs;
  const bool exploring = free.sources.size() > 2;
  Random random(study.context.seed());
  Matrix current = start;
  double reached = 0;
  // A smaller effort shortens each solve, and leaves their number alone.
  const double rounds = kRoundsOfClimb * std::max(study.effort, 1.0);
  for (int round = 0, idle = 0; round < rounds && idle < (exploring ? 4 : 1); ++round) {
    if (study.closed() || study.context.expired()) return;
    const std::vector<PairForm> forms = weakest_pairs(free, Mechanism(current));
    if (forms.empty()) return;
    std::vector<Matrix> lines;
    for (std::size_t j = 0; j < current.columns(); ++j)
      lines.push_back(tangent_at(free, forms, current.column(j)));
    const bool spare =
        exploring && current.columns() <= study.problem.max_outputs() && round < 0.75 * rounds;
    for (std::size_t n = 0; spare && n < kMostSpareLines; ++n)
      lines.push_back(tangent_at(free, forms, spare_column(free, current, random)));
    const double share = std::max(study.context.gap() / 4, idle > 0 || !exploring ? 0 : 1e-4);
    Matrix columns = solve_lines(study, std::move(lines), share, 1e-40).columns;
    normalise_rows(columns);
    current = merge_outputs(free, std::move(columns), study.problem.max_outputs(), 2 * share);
    study.offer(current);
    const double utility = utility_of(free, Mechanism(current));
    idle = utility > reached * (1 + std::max(study.context.gap(), exploring ? 1e-4 : 0)) ? 0
                                                                                         : idle + 1;
    if (utility < reached) current = study.mechanism();
    reached = std::max(reached, utility);
  }
}

}  // namespace hypriv::convex
