// The solver `column-generation`: a linear programme over columns, for any metrics with column
// forms.
#include <fmt/format.h>

#include <algorithm>

#include "hypriv/certificate.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/strength.hpp"
#include "hypriv/table.hpp"
#include "partitions.hpp"
#include "search/columns/generation.hpp"
#include "search/columns/shapes.hpp"
#include "search/ratios/cells.hpp"
#include "search/ratios/outputs.hpp"
#include "search/ratios/weak_pairs.hpp"
#include "solvers/auto/handover.hpp"

namespace hypriv::columns {
namespace {

constexpr std::size_t kMostClimbedSymbols = 24;

/// The most rows of the LP. A larger alphabet is grouped by likelihood ratio.
std::size_t most_symbols(const Rules& rules) {
  if (!rules.closed_form()) return kMostClimbedSymbols;
  return rules.smooth() ? 64 : 10000;
}

Generated generate_at_any_size(const Problem& problem, const ratios::Reduction& reduction,
                               const Rules& rules, const GenerationRequest& request,
                               const SolveContext& context) {
  const std::size_t room = kMaxMechanismEntries / problem.alphabet_size();
  if (auto found = best_partitions(rules, request.gap, reduction.max_outputs(), room, context)) {
    found->operations_left =
        request.operations - 2e3 * found->rounds * static_cast<double>(rules.model().symbols());
    return std::move(*found);
  }
  if (rules.model().symbols() <= most_symbols(rules)) return generate(rules, request, context);
  const ratios::Grouping grouping = ratios::Cells(rules.sources()).at_most(most_symbols(rules));
  const Rules coarse(problem, reduction,
                     ratios::pooled(rules.sources(), grouping.groups, grouping.count),
                     rules.model().pairs());
  Generated found = generate(coarse, request, context);
  found.mechanism = grouping.expand(found.mechanism);
  if (request.prove) found.proof = bound_above(rules, found.utility, request, context);
  return found;
}

/// Solves for ever more of the pairs, and then proves the result, which may call for more again.
Generated generate_on_weak_pairs(const Problem& problem, const ratios::Reduction& reduction,
                                 const Rules& whole, GenerationRequest request,
                                 const SolveContext& context) {
  ratios::WeakPairs weak(reduction, whole.model());
  if (weak.has_all()) return generate_at_any_size(problem, reduction, whole, request, context);
  Generated best{.utility = -1};
  double left = request.operations;
  for (request.prove = false;;) {
    const Rules rules(problem, reduction, reduction.sources(), weak.chosen());
    request.operations = request.prove ? left : left / 4;
    Generated found = generate_at_any_size(problem, reduction, rules, request, context);
    left -= request.operations - found.operations_left;
    best.rounds += found.rounds;
    if (found.proof && (!best.proof || found.proof->bound < best.proof->bound))
      best.proof = std::move(found.proof);
    if (rules.model().symbols() <= most_symbols(rules)) request.start_from(found.mechanism);
    if (const double least = weak.rank_by(Mechanism(found.mechanism)); least > best.utility) {
      best.utility = least;
      best.mechanism = std::move(found.mechanism);
    }
    if (left <= 0 || context.expired()) return best;
    if (weak.add_under(found.utility * (1 - request.gap / 8))) continue;
    if (request.prove || !rules.closed_form()) return best;
    request.prove = true;
  }
}

/// Short of a proof, the optimum for any one pair is a bound. The pairs share the work allowed, and
/// those that are closest in the raw data come first.
void bound_by_pairs(const Problem& problem, const ratios::Reduction& reduction, const Rules& whole,
                    const Generated& found, GenerationRequest request, const SolveContext& context,
                    Proposal& proposal) {
  const UtilityColumnForm& form = *problem.utility->column_form();
  const auto above = [&](double sum) {
    return form.value(sum) < (1 - request.gap) * proposal.upper_bound.value_or(kInfinity);
  };
  if (!above(found.utility) || context.expired()) return;
  std::vector<std::pair<double, std::size_t>> ranking;
  for (std::size_t c = 0; c < reduction.pairs().size(); ++c) {
    ranking.emplace_back(whole.model().full_utility(c), c);
  }
  std::sort(ranking.begin(), ranking.end());
  const Mechanism mechanism(found.mechanism);
  for (const auto& [raw, c] : ranking) {
    if (request.operations <= 0 || context.expired()) return;
    const auto [a, b] = reduction.pairs()[c];
    // A pair's optimum is no less than what the mechanism gives it.
    if (!above(reduction.utility_sum({a, b}, mechanism))) continue;
    const Pair pair{reduction.hypotheses()[a], reduction.hypotheses()[b]};
    const auto [low, high] = std::minmax(pair.first, pair.second);
    const ratios::Reduction two(problem, {low, high}, {pair});
    if (two.pairs().empty()) continue;
    const Generated alone = generate_at_any_size(
        problem, two, Rules(problem, two, two.sources(), two.pairs()), request, context);
    if (alone.proof) certify(problem, two, *alone.proof, proposal);
    request.operations = alone.operations_left;
  }
}

/// The first metric of the problem that has no column form, or null.
const Plugin* metric_without_form(const Problem& problem) {
  for (const Constraint& constraint : problem.constraints) {
    if (constraint.metric->column_form() == nullptr) return constraint.metric.get();
  }
  return problem.utility->column_form() == nullptr ? problem.utility.get() : nullptr;
}

class ColumnGeneration : public Solver, public DeclaredStrength {
 public:
  static Description describe() {
    return {
        .name = "column-generation",
        .summary = "For any metrics with column forms; proven under local-dp and maximal-leakage",
        .parameters = {ratios::effort_parameter()}};
  }

  explicit ColumnGeneration(const Parameters& parameters) : effort_(parameters.real("effort")) {}

  Strength strength(const Problem& problem) const override {
    if (metric_without_form(problem) != nullptr) return {.cost = kInfinity};
    if (!has_closed_form(problem)) return {.cost = 200};
    // A smooth metric has no finite set of best columns, so the programme closes in slowly.
    if (has_only_shapes(problem, {PrivacyColumnForm::Shape::entropy}))
      return {.proof = Strength::Proof::bound, .cost = 200};
    return {.proof = Strength::Proof::optimum, .cost = 10};
  }

  std::optional<std::string> why_unsupported(const Problem& problem) const override {
    if (is_average(problem.contrast))
      return "column-generation takes contrasts of pairs, not the average; use auto";
    if (const Plugin* metric = metric_without_form(problem))
      return metric->spec() + " declares no column form; use auto";
    for (const Constraint& constraint : problem.constraints) {
      if (problem.alphabet_size() <= kMostClimbedSymbols || !ratios::needs_every_symbol(constraint))
        continue;
      return fmt::format("it would pool the symbols, which the {} of {} rules out; use auto",
                         has_tables(*constraint.metric) ? "table" : "mixture",
                         constraint.metric->spec());
    }
    return std::nullopt;
  }

  Proposal solve(const Problem& problem, const SolveContext& context) const override {
    if (auto witness = infinite_mechanism(problem)) return {.mechanism = std::move(witness)};
    const ratios::Reduction reduction(problem);
    Proposal proposal;
    Matrix mechanism = constant_mechanism(reduction.sources().front().size());
    if (reduction.pairs().empty()) {
      proposal.message = ratios::infinite_with_more_outputs();
    } else {
      const Rules rules(problem, reduction, reduction.sources(), reduction.pairs());
      const ratios::Proof trivial = data_processing_proof(rules.model());
      if (rules.closed_form() || trivial.bound == 0) certify(problem, reduction, trivial, proposal);
      if (trivial.bound > 0) mechanism = design(problem, reduction, rules, context, proposal);
    }
    proposal.mechanism = reduction.expand(std::move(mechanism));
    if (context.expired()) proposal.ending = Proposal::Ending::timeout;
    return proposal;
  }

 private:
  Matrix design(const Problem& problem, const ratios::Reduction& reduction, const Rules& rules,
                const SolveContext& context, Proposal& proposal) const {
    const GenerationRequest request{context.gap(), effort_ * (rules.closed_form() ? 3e10 : 3e9)};
    Generated found = generate_on_weak_pairs(problem, reduction, rules, request, context);
    proposal.details["rounds"] = found.rounds;
    if (found.proof) certify(problem, reduction, *found.proof, proposal);
    if (found.utility >= (1 - context.gap() / 2) * rules.model().full_utility()) {
      certify(problem, reduction, data_processing_proof(rules.model()), proposal);
    }
    if (rules.closed_form() && problem.sources.size() > 2) {
      bound_by_pairs(problem, reduction, rules, found, request, context, proposal);
    }
    Matrix mechanism = ratios::fewest_outputs(problem, reduction, std::move(found.mechanism),
                                              found.utility, context, proposal);
    if (mechanism.columns() <= reduction.max_outputs() || !found.with_few_outputs) return mechanism;
    const auto utility = [&](const Matrix& own) {
      return utility_of(problem, Mechanism(reduction.expand(own)));
    };
    const bool merged = mechanism.columns() <= ratios::kMostMerged &&
                        utility(mechanism) > utility(*found.with_few_outputs);
    return std::move(merged ? mechanism : *found.with_few_outputs);
  }

  double effort_;
};

using ColumnGenerationAsReleased = dispatch::WithHandover<ColumnGeneration>;
HYPRIV_PLUGIN(ColumnGenerationAsReleased);

}  // namespace
}  // namespace hypriv::columns
