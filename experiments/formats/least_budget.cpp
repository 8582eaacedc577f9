#include "formats/least_budget.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hypriv/proof.hpp"
#include "text/json_reader.hpp"

namespace hypriv::formats {
namespace {

constexpr const char* kLeastBudgetKey = "least_budget";
/// A change of units loses a figure's last bits, and another machine's logarithms may differ there.
constexpr double kTargetAgreement = 1e-12;
/// A budget counts as the least where one that is smaller by this share, or by so many gaps, is
/// proven to fall short.
constexpr double kWidestShareOfProof = 1e-3;
constexpr double kWidestGapsOfProof = 50;

}  // namespace

void add_least_budget(Value& details, LeastBudget found) {
  Value& own = details[kLeastBudgetKey];
  if (found.utility) own["target_utility"] = *found.utility;
  if (found.samples) {
    own["target_samples"] = *found.samples;
    own["level"] = found.goal.level;
    own["power"] = found.goal.power;
  }
  if (!found.below) return;
  own["below"] = Value::Object{{"budget", found.below->budget},
                               {"upper_bound", found.below->upper_bound},
                               {"certificate", std::move(found.below->certificate)}};
}

std::optional<LeastBudget> least_budget_in(const Value& details) {
  const Value* own = details.find(kLeastBudgetKey);
  if (own == nullptr) return std::nullopt;
  LeastBudget found;
  if (const Value* utility = own->find("target_utility")) found.utility = utility->number();
  if (const Value* samples = own->find("target_samples")) {
    found.samples = samples->number();
    found.goal = {own->at("level").number(), own->at("power").number()};
  }
  // An outside solver may have a detail of this name.
  if (!found.utility && !found.samples && own->find("below") == nullptr) return std::nullopt;
  if (const Value* below = own->find("below")) {
    found.below = {below->at("budget").number(), below->at("upper_bound").number(),
                   text::with_infinities(below->at("certificate"))};
  }
  return found;
}

Problem with_first_budget(Problem problem, double budget) {
  std::ranges::fill(problem.constraints.front().budgets, budget);
  return problem;
}

bool is_proven_least(double budget, const std::optional<LeastBudget::Below>& below,
                     double gap_target) {
  const double share = std::max(kWidestShareOfProof, kWidestGapsOfProof * gap_target);
  return budget == 0 || (below && below->budget >= (1 - share) * budget);
}

void check_least_budget(const LeastBudget& found, const RobustProblem& problem, const Claim& claim,
                        std::vector<std::string>& findings) {
  if (!found.utility) {
    if (found.below) throw Rejection("a bound below it needs a target of utility");
    return;
  }
  const double target = *found.utility;
  if (!(claim.utility >= target * (1 - kTargetAgreement)))
    throw Rejection(
        fmt::format("the utility is {}, under the target of {}", claim.utility, target));
  findings.emplace_back("the mechanism reaches the target");
  const double own_budget = std::ranges::max(problem.nominal.constraints.front().budgets);
  if (claim.status == Status::optimal &&
      !is_proven_least(own_budget, found.below, claim.gap_target)) {
    throw Rejection("it is called optimal, but no slightly smaller budget is proven to fall short");
  }
  if (!found.below) return;
  const auto& [budget, stated, certificate] = *found.below;
  if (!(budget >= 0 && budget < std::ranges::min(problem.nominal.constraints.front().budgets)))
    throw Rejection(fmt::format("the budget {} is not below the solution's", budget));
  const Problem smaller = with_first_budget(problem.nominal, budget);
  const double proven =
      proven_bound({smaller, problem.balls}, Mechanism(claim.mechanism), certificate);
  if (!(proven <= stated * (1 + kTargetAgreement) && stated < target)) {
    throw Rejection(fmt::format(
        "at a budget of {}, the bound is stated as {} and the certificate gives {}; expected both "
        "under the target of {}",
        budget, stated, proven, target));
  }
  findings.push_back(fmt::format(
      "a second certificate holds: no mechanism within a budget of {:.10g} reaches it", budget));
}

}  // namespace hypriv::formats
