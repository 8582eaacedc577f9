#include "hypriv/verify.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hypriv/audit.hpp"
#include "hypriv/best_so_far.hpp"
#include "hypriv/budget.hpp"
#include "hypriv/error.hpp"
#include "hypriv/mixture.hpp"
#include "hypriv/proof.hpp"
#include "src/premises/premises.hpp"

namespace hypriv {
namespace {

/// Another machine's logarithms may differ in the last bits.
constexpr double kAgreement = 1e-9;
/// A worst case is found by a search, which there may end a step sooner.
constexpr double kWorstCaseAgreement = 1e-8;

void expect_figure(const std::string& name, double stated, double actual, double agreement) {
  if (stated == actual) return;
  if (std::isfinite(actual) && std::abs(stated - actual) <= agreement * std::abs(actual)) return;
  throw Rejection(fmt::format("{} is stated as {}, but it is {}", name, stated, actual));
}

Mechanism stated_mechanism(const Problem& problem, const Claim& claim, Verdict& verdict) {
  const Matrix& matrix = claim.mechanism;
  if (matrix.rows() != problem.alphabet_size() || matrix.columns() > problem.max_outputs()) {
    throw Rejection(fmt::format(
        "the mechanism is {} x {}; expected a row for each of {} symbols, and no more columns than "
        "the problem allows outputs",
        matrix.rows(), matrix.columns(), problem.alphabet_size()));
  }
  Mechanism mechanism = at_place("the mechanism", [&] { return Mechanism(matrix); });
  verdict.findings.push_back(
      fmt::format("the mechanism is a stochastic {} x {} matrix", matrix.rows(), matrix.columns()));
  return mechanism;
}

/// Returns the utility.
double check_figures(const RobustProblem& problem, const Claim& claim, const Mechanism& mechanism,
                     Verdict& verdict) {
  const double agreement = problem.is_uncertain() ? kWorstCaseAgreement : kAgreement;
  premises::test_for_worst_case(problem, mechanism);
  const Assessment figures = assess(problem, mechanism);
  expect_figure("the utility", claim.utility, figures.utility, agreement);
  for (std::size_t c = 0; c < problem.nominal.constraints.size(); ++c) {
    if (claim.leakage.size() != problem.nominal.constraints.size() ||
        claim.leakage[c].size() != problem.nominal.sources.size()) {
      throw Rejection("the leakage should be stated for each constraint and each source");
    }
    for (std::size_t k = 0; k < problem.nominal.sources.size(); ++k) {
      const auto& [metric, budgets] = problem.nominal.constraints[c];
      const bool of_mixture = protected_mixture(problem.nominal.constraints[c]) != nullptr;
      const std::string name =
          fmt::format("the {} of {}", metric->spec(),
                      of_mixture ? "the mixture" : problem.nominal.hypothesis(k));
      // What rounding leaves at a budget of zero has no digits to agree on.
      if (budgets[k] > 0 || !within_budget(std::abs(claim.leakage[c][k]), 0)) {
        expect_figure(name, claim.leakage[c][k], figures.leakage[c][k], agreement);
      }
      if (!within_budget(figures.leakage[c][k], budgets[k])) {
        throw Rejection(fmt::format("{} is {}, over its budget of {}", name, figures.leakage[c][k],
                                    budgets[k]));
      }
    }
  }
  if (problem.is_uncertain()) {
    verdict.findings.emplace_back(
        "its least utility and greatest leakage over the balls are as stated, and it is within "
        "budget for every member");
    return claim.utility;
  }
  verdict.findings.emplace_back("its utility and leakage are as stated, and it is within budget");
  return figures.utility;
}

/// Returns the gap.
double check_bound(const RobustProblem& problem, const Claim& claim, const Mechanism& mechanism,
                   double utility, Verdict& verdict) {
  if (claim.certificate.is_null())
    throw Rejection("the upper bound has no certificate, so it is unchecked");
  const double proven = proven_bound(problem, mechanism, claim.certificate);
  if (problem.is_uncertain())
    verdict.findings.emplace_back("the sources that the certificate names lie in the balls");
  if (refutes(utility, proven)) {
    throw Rejection(fmt::format(
        "the certificate gives a bound of {}, which the mechanism itself passes", proven));
  }
  const double bound = std::max(proven, utility);
  const double stated = *claim.upper_bound;
  if (!(stated >= bound * (1 - 1e-12) && stated <= bound * (1 + kAgreement) &&
        std::isfinite(bound))) {
    throw Rejection(fmt::format("the upper bound is stated as {}, but the certificate gives {}",
                                stated, proven));
  }
  verdict.findings.push_back(fmt::format(
      "the certificate holds: no mechanism within budget has a utility above {:.10g}{}", stated,
      problem.nominal.utility->description().unit == Unit::nats ? " nats" : ""));
  const double gap = stated == utility ? 0 : (stated - utility) / stated;
  if (!claim.gap || !(std::abs(*claim.gap - gap) <= 1e-12 + kAgreement * gap)) {
    throw Rejection(fmt::format("the gap is not as stated: it is {}", gap));
  }
  return gap;
}

void check_claim(const RobustProblem& problem, const Claim& claim, Verdict& verdict) {
  if (const auto reason = why_no_worst_case(problem)) throw Rejection(*reason);
  const Mechanism mechanism = stated_mechanism(problem.nominal, claim, verdict);
  const double utility = check_figures(problem, claim, mechanism, verdict);
  if (claim.status != Status::optimal && claim.status != Status::feasible &&
      claim.status != Status::timeout) {
    throw Rejection(fmt::format("the status '{}' does not fit a mechanism within budget",
                                to_string(claim.status)));
  }
  if (!claim.upper_bound) {
    if (claim.status == Status::optimal || claim.gap || !claim.certificate.is_null()) {
      throw Rejection("a proof is claimed, but there is no upper bound");
    }
    verdict.findings.emplace_back("it claims no bound, so nothing is proven about the optimum");
    return;
  }
  const double gap = check_bound(problem, claim, mechanism, utility, verdict);
  if (claim.status != Status::optimal) {
    verdict.findings.push_back(fmt::format("the gap is {:.3g}; it is not claimed optimal", gap));
  } else if (gap <= claim.gap_target + 1e-14 && claim.gap_target < 1) {
    verdict.findings.push_back(
        fmt::format("the gap is {:.3g}, so it is optimal within {:g}", gap, claim.gap_target));
  } else {
    throw Rejection(fmt::format("it is called optimal within {:g}, but the gap is {:.3g}",
                                claim.gap_target, gap));
  }
}

}  // namespace

Verdict verify(const RobustProblem& problem, const Claim& claim) {
  problem.validate();
  Verdict verdict;
  try {
    check_claim(problem, claim, verdict);
    verdict.accepted = true;
  } catch (const std::runtime_error& fault) {
    verdict.findings.emplace_back(fault.what());
  }
  return verdict;
}

Claim claim_of(const Solution& solution, double gap_target) {
  const Value* certificate = certificate_in(solution.details);
  return {.status = solution.status,
          .mechanism = solution.mechanism.value().matrix(),
          .utility = solution.assessment.value().utility,
          .leakage = solution.assessment.value().leakage,
          .upper_bound = solution.upper_bound,
          .gap = solution.gap,
          .gap_target = gap_target,
          .certificate = certificate == nullptr ? Value() : *certificate};
}

}  // namespace hypriv
