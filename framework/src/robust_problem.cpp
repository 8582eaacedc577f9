#include "hypriv/robust_problem.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hypriv/capabilities.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/error.hpp"
#include "hypriv/mixture.hpp"

namespace hypriv {
namespace {

const Balls& no_balls() {
  // Never destroyed, as threads that a campaign has left behind may solve at exit.
  static const Balls& none = *new Balls;
  return none;
}

}  // namespace

RobustProblem::RobustProblem(const Problem& exact) : RobustProblem(exact, no_balls()) {}

void RobustProblem::validate() const {
  nominal.validate();
  if (!balls.empty() && !std::ranges::equal(balls, nominal.sources, {}, &SourceBall::centre)) {
    throw InputError(
        fmt::format("found {} balls; expected one with its centre at each of {} sources",
                    balls.size(), nominal.sources.size()));
  }
}

std::optional<std::string> why_no_worst_case(const RobustProblem& problem) {
  if (!problem.is_uncertain()) return std::nullopt;
  if (is_average(problem.nominal.contrast)) {
    return "the least average utility over uncertain sources cannot be bounded: their mixture "
           "moves with every one of them; use a contrast of pairs";
  }
  if (protects_mixture(problem.nominal)) {
    return "the greatest leakage of the mixture over uncertain sources cannot be bounded: it lies "
           "in no ball of theirs; protect the sources";
  }
  const UtilityMetric& utility = *problem.nominal.utility;
  const OutputPair any_outputs{{0.25, 0.75}, {0.5, 0.5}, {-0.25, 0.25}};
  if (utility.column_form() == nullptr && !utility.tangent(any_outputs)) {
    return fmt::format(
        "the least {} over uncertain sources cannot be bounded: it declares neither a column form "
        "nor a tangent",
        utility.spec());
  }
  for (const Constraint& constraint : problem.nominal.constraints) {
    if (capabilities(*constraint.metric).has_worst_case()) continue;
    return fmt::format(
        "the greatest {} over uncertain sources cannot be bounded: it declares neither that it "
        "ignores the source nor how it depends on it",
        constraint.metric->description().name);
  }
  return std::nullopt;
}

}  // namespace hypriv
