// The solver `column-generation`: a linear programme over columns, for any metrics with column
// forms.
#include <fmt/core.h>

#include <algorithm>

#include "../ratios/cells.hpp"
#include "../ratios/outputs.hpp"
#include "generation.hpp"
#include "hypriv/hypriv.hpp"

namespace hypriv::columns {
namespace {

/// The most rows of the LP. A larger alphabet is grouped by likelihood ratio.
std::size_t most_symbols(const Rules& rules) {
  if (!rules.closed_form()) return 24;
  return rules.smooth() ? 64 : 10000;
}

class ColumnGeneration final : public Solver {
 public:
  static Description describe() {
    return {
        .name = "column-generation",
        .summary = "For any metrics with column forms; proven under local-dp and maximal-leakage",
        .parameters = {ratios::effort_parameter()}};
  }

  explicit ColumnGeneration(const Parameters& parameters) : effort_(parameters.real("effort")) {}

  std::optional<std::string> why_unsupported(const Problem& problem) const override {
    for (const Constraint& constraint : problem.constraints) {
      if (constraint.metric->column_form() != nullptr) continue;
      return constraint.metric->spec() + " declares no column form; use auto";
    }
    if (problem.utility->column_form() != nullptr) return std::nullopt;
    return problem.utility->spec() + " declares no column form; use auto";
  }

  Proposal solve(const Problem& problem, const SolveContext& context) const override {
    if (auto witness = infinite_mechanism(problem)) return {.mechanism = std::move(witness)};
    const ratios::Reduction reduction(problem);
    Proposal proposal;
    Matrix mechanism = constant_mechanism(reduction.sources().front().size());
    if (reduction.pairs().empty()) {
      proposal.message = ratios::kInfiniteWithMoreOutputs;
    } else {
      const Rules rules(problem, reduction, reduction.sources());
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
    const bool whole = rules.model().symbols() <= most_symbols(rules);
    ratios::Grouping grouping;
    std::optional<Rules> coarse;
    if (!whole) {
      grouping = ratios::Cells(rules.sources()).at_most(most_symbols(rules));
      coarse.emplace(problem, reduction,
                     ratios::pooled(rules.sources(), grouping.groups, grouping.count));
    }
    Generated found = generate(whole ? rules : *coarse, request, context);
    proposal.details["rounds"] = found.rounds;
    if (!whole) {
      found.mechanism = grouping.expand(found.mechanism);
      found.proof = bound_above(rules, found.utility, request, context);
    }
    if (found.proof) certify(problem, reduction, *found.proof, proposal);
    if (found.utility >= (1 - context.gap() / 2) * rules.model().full_utility()) {
      certify(problem, reduction, data_processing_proof(rules.model()), proposal);
    }
    return ratios::fewest_outputs(problem, reduction, std::move(found.mechanism), found.utility,
                                  context.gap(), proposal);
  }

  double effort_;
};

HYPRIV_PLUGIN(ColumnGeneration);

}  // namespace
}  // namespace hypriv::columns
