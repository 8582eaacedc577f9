// The solver `local-search`, and the starts that it climbs from.
#include <algorithm>

#include "../ratios/cells.hpp"
#include "../ratios/reduction.hpp"
#include "climb.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/random.hpp"
#include "slsqp.hpp"

namespace hypriv::local_search {
namespace {

/// SLSQP's cost grows with the cube of this. Larger alphabets are grouped by likelihood ratio.
constexpr std::size_t kMostEntries = 128;
constexpr std::size_t kMostOutputs = 11;

/// Output j favours a run of symbols in the likelihood order of a pair. The first two starts make
/// one end of that order a rare output, since the optimum at a small budget often has one.
Matrix starting_point(const Problem& problem, std::size_t outputs, int start, Random& random) {
  const std::vector<Pair> pairs = problem.pairs();
  std::vector<std::size_t> order = likelihood_order(problem, pairs[random() % pairs.size()]);
  if (start % 2 == 1) std::reverse(order.begin(), order.end());
  const std::size_t size = order.size();
  const bool scattered = problem.sources.size() > 2 && start % 3 == 2;
  Matrix w(size, outputs);
  for (std::size_t n = 0; n < size; ++n) {
    const std::size_t run = start < 2 ? std::min(n, outputs - 1) : n * outputs / size;
    const std::size_t own = scattered ? random() % outputs : run;
    for (std::size_t j = 0; j < outputs; ++j)
      w(order[n], j) = (j == own ? 1 : 0.1) * (0.2 + random.uniform());
  }
  normalise_rows(w);
  std::vector<double> towards(outputs, 1 / static_cast<double>(outputs));
  if (start < 2 || start % 4 == 3) {
    std::fill(towards.begin(), towards.end(), 1e-9);
    towards.back() = 1 - 1e-9 * static_cast<double>(outputs - 1);
  }
  return shrink_to_budget(problem, w, towards);
}

std::size_t outputs_for(int start, std::size_t most) {
  if (start < 3) return std::min<std::size_t>(2, most);
  return start % 3 == 0 ? most : std::min(most, static_cast<std::size_t>(2 + start / 3));
}

}  // namespace

void improve(const Problem& problem, const Settings& settings, const SolveContext& context,
             Incumbent& best) {
  const std::size_t size = problem.alphabet_size();
  const std::size_t most =
      std::min({problem.max_outputs(), size + problem.sources.size() - 2, kMostOutputs});
  if (most < 2 || size < 2) return;
  const Matrix own = best.mechanism();
  if (own.columns() > 1 && size * own.columns() <= kMostEntries) {
    best.offer(shrink_to_budget(problem, ascend(problem, own, settings.steps, context)));
  }
  const ratios::Cells cells(problem.sources);
  Random random(context.seed());
  for (int start = 0; start < settings.starts && !context.expired(); ++start) {
    const std::size_t outputs = outputs_for(start, most);
    if (size * outputs <= kMostEntries) {
      const Matrix first = starting_point(problem, outputs, start, random);
      best.offer(shrink_to_budget(problem, ascend(problem, first, settings.steps, context)));
      continue;
    }
    const ratios::Grouping grouping = cells.at_most(kMostEntries / outputs);
    const Problem small{ratios::pooled(problem.sources, grouping.groups, grouping.count),
                        problem.utility, problem.constraints, problem.contrast};
    const Matrix first = starting_point(small, outputs, start, random);
    best.offer(
        shrink_to_budget(problem, grouping.expand(ascend(small, first, settings.steps, context))));
  }
}

namespace {

class LocalSearch final : public Solver {
 public:
  static Description describe() {
    return {.name = "local-search",
            .summary = "Climbs from several starts, for any metrics; within budget, never proven",
            .source = "SLSQP: Kraft (1988), as in NLopt",
            .parameters = {{"starts", ParameterType::integer, "12", "the number of starts", 1, 1e6},
                           {"steps", ParameterType::integer, "300",
                            "the most evaluations from each start", 1, 1e6}}};
  }

  explicit LocalSearch(const Parameters& parameters)
      : settings_{static_cast<int>(parameters.integer("starts")),
                  static_cast<int>(parameters.integer("steps"))} {}

  Proposal solve(const Problem& problem, const SolveContext& context) const override {
    if (auto witness = infinite_mechanism(problem)) return {.mechanism = std::move(witness)};
    Incumbent best(problem);
    improve(problem, settings_, context, best);
    Proposal proposal = best.proposal(context.expired());
    proposal.mechanism = merge_outputs(problem, best.mechanism(), problem.max_outputs(), 1e-9);
    return proposal;
  }

 private:
  Settings settings_;
};

HYPRIV_PLUGIN(LocalSearch);

}  // namespace
}  // namespace hypriv::local_search
