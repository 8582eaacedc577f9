#include "outputs.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hypriv/design.hpp"
#include "hypriv/spelling.hpp"

namespace hypriv::ratios {

double merging_slack(double reached, double gap, const Proposal& proposal) {
  const double left = gap - std::max(1 - reached / proposal.upper_bound.value_or(kInfinity), 0.0);
  return left >= 0 ? 0.9 * left : gap / 10;
}

Matrix fewest_outputs(const Problem& problem, const Reduction& reduction, Matrix mechanism,
                      double utility, const SolveContext& context, Proposal& proposal) {
  const double reached = problem.utility->column_form()->value(utility);
  if (context.expired()) return mechanism;
  if (mechanism.columns() <= kMostMerged) {
    mechanism = merge_outputs(*problem.utility, reduction.sources(), reduction.pairs(),
                              std::move(mechanism), kMostMerged,
                              merging_slack(reached, context.gap(), proposal));
  }
  if (mechanism.columns() > reduction.max_outputs()) {
    proposal.message =
        fmt::format("{}a better mechanism has {} outputs; {} allows them",
                    proposal.upper_bound ? "the bound is for any number of outputs, and " : "",
                    mechanism.columns(), spell_setting("outputs", "free"));
  }
  return mechanism;
}

std::string infinite_with_more_outputs() {
  return fmt::format(
      "with more outputs the utility can be made infinite; {} gives every symbol some probability",
      spell_setting("smoothing"));
}

}  // namespace hypriv::ratios
