#include "shortfall.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "hypriv/built_ins.hpp"
#include "hypriv/provability.hpp"
#include "hypriv/spelling.hpp"
#include "ranking.hpp"

namespace hypriv::dispatch {
namespace {

/// A solver that is named ends its refusal so, which is no advice within `auto`.
constexpr std::string_view kAdviceToUseAuto = "; use auto";
/// The effort that is advised where the default was not enough.
constexpr int kAdvisedEffort = 10;
/// No general prover refuses so few symbols for their number.
constexpr std::size_t kMostSymbolsOfSmallProblem = 300;

/// What a metric from outside hypriv must declare for a proof, or nothing.
template <class Metric, class... Source>
std::optional<std::string> missing_declaration(const Metric& metric, const Source&... source) {
  if (is_built_in(metric)) return std::nullopt;
  const Provability found = provability(metric, source...);
  if (found.provable) return std::nullopt;
  return fmt::format("no proof takes {}, since {}",
                     metric.spec().empty() ? "a metric" : metric.spec(), found.reason);
}

/// The cheap provers are for a few metrics each. Of the dear ones with the strongest proof, the
/// last is the most general. Its refusal is the cause, unless one of them has had its turn.
std::optional<std::string> refusal_of_general_prover(const Problem& problem) {
  Strength::Proof strongest = Strength::Proof::bound;
  std::optional<std::string> refusal;
  for (const Candidate& candidate : ranked_solvers(problem).candidates) {
    if (candidate.is_cheap() || candidate.strength.proof < strongest) continue;
    strongest = candidate.strength.proof;
    std::optional<std::string> reason = candidate.solver->why_unsupported(problem);
    if (!reason) return std::nullopt;
    if (reason->ends_with(kAdviceToUseAuto))
      reason->resize(reason->size() - kAdviceToUseAuto.size());
    refusal = fmt::format("{} gives no proof here: {}", candidate.solver->spec(), *reason);
  }
  if (refusal && problem.alphabet_size() > kMostSymbolsOfSmallProblem)
    *refusal += "; try a smaller problem, such as one with its rare symbols merged";
  return refusal;
}

/// What rules a proof out, however long the solvers run.
std::optional<std::string> obstacle_to_proof(const Problem& problem) {
  try {
    if (auto missing = missing_declaration(*problem.utility)) return missing;
    for (const Constraint& constraint : problem.constraints) {
      if (auto missing = missing_declaration(*constraint.metric, problem.sources[0]))
        return missing;
    }
    return refusal_of_general_prover(problem);
  } catch (const std::exception&) {
    return std::nullopt;  // A plugin that fails here has failed in its turn too, which is noted.
  }
}

bool takes_effort(const std::string& solver) {
  return std::ranges::any_of(built_in_solvers(), [&](const Candidate& candidate) {
    const Description& description = candidate.solver->description();
    return description.name == solver &&
           std::ranges::count(description.parameters, "effort", &Parameter::name) > 0;
  });
}

/// For solvers that ended by themselves, and gave no reason.
std::string usual_cause(const RobustProblem& problem, const Shortfall& shortfall) {
  if (shortfall.bounded_by.empty())
    return "no solver gave a bound; check-plugin tests what the metrics declare";
  if (problem.is_uncertain()) {
    return fmt::format(
        "the bound is that of single members of the balls, and may be loose; it tightens with a "
        "smaller {}, or with more records under {}",
        spell_setting("radius"), spell_setting("confidence"));
  }
  const std::string& solver = shortfall.bounded_by;
  std::string cause = fmt::format("the proof of {} met a limit of work or of rounding", solver);
  if (takes_effort(solver)) {
    cause +=
        fmt::format("; {} allows more work",
                    spell_setting("solver", fmt::format("{}:effort={}", solver, kAdvisedEffort)));
  } else {
    cause += fmt::format("; try another {}", spell_setting("solver"));
  }
  if (shortfall.outputs == problem.nominal.max_outputs()) {
    cause += fmt::format("; the mechanism has all the outputs that it may, and {} allows more",
                         spell_setting("outputs", "free"));
  }
  return cause;
}

/// The next number of two digits above a positive one.
double rounded_up_to_two_digits(double number) {
  const double unit = std::pow(10, std::floor(std::log10(number)) - 1);
  return (std::floor(number / unit) + 1) * unit;
}

}  // namespace

std::string explain(const RobustProblem& problem, const SolveContext& context,
                    const Shortfall& shortfall) {
  std::vector<std::string> parts;
  if (!shortfall.said.empty()) parts.push_back(shortfall.said);
  if (shortfall.bounded_by.empty()) {
    if (auto obstacle = obstacle_to_proof(problem.nominal)) parts.push_back(std::move(*obstacle));
  }
  if (context.expired()) {
    parts.push_back(fmt::format("a longer {} lets the search go on", spell_setting("time-limit")));
  }
  if (parts.empty()) parts.push_back(usual_cause(problem, shortfall));
  const double gap = shortfall.gap > 0 ? rounded_up_to_two_digits(*shortfall.gap) : 1;
  if (gap < 1) {
    parts.push_back(
        fmt::format("this result is within {}", spell_setting("gap", fmt::format("{:.2g}", gap))));
  }
  return fmt::format("{}", fmt::join(parts, "; "));
}

}  // namespace hypriv::dispatch
