#include "hypriv/relaxation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hypriv/budget.hpp"
#include "hypriv/capabilities.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/provability.hpp"
#include "src/limits.hpp"
#include "src/premises/declared.hpp"
#include "src/suprema/gradient_cuts.hpp"
#include "src/verify/multiplier_check.hpp"

namespace hypriv {
namespace {

constexpr const char* kRelaxationMethod = "relaxation";
/// A constant mechanism may pass an allowance by this share of 1, or of a greater one, in rounding.
constexpr double kFloorRounding = 1e-12;

/// The value of each sum at one column: the declared ones, and then the opaque.
void add_sums_at(const ColumnLimits& all, std::span<const double> column,
                 std::vector<double>& sums) {
  const std::vector<double> values = all.variables(column);
  auto next = sums.begin();
  for (const Limit& limit : all.limits) *next++ += premises::limit_at(limit, values);
  for (const OpaqueLimit& limit : all.opaque)
    *next++ += limit.form->term(limit.source, premises::picked(limit.variables, values));
}

std::vector<double> allowances_of_sums(const ColumnLimits& all) {
  const auto refuse = [] {
    return MalformedLimits("a member should be sums with finite allowances: no cone or equation");
  };
  std::vector<double> allowances;
  for (const Limit& limit : all.limits) allowances.push_back(limit.allowance.value_or(kInfinity));
  for (const OpaqueLimit& limit : all.opaque) {
    if (limit.form->kind() != PrivacyColumnForm::Kind::sum) throw refuse();
    allowances.push_back(limit.form->allowance(limit.budget));
  }
  const auto is_finite = [](double allowance) { return std::isfinite(allowance); };
  if (!all.equations.empty() || !std::ranges::all_of(allowances, is_finite)) throw refuse();
  return allowances;
}

/// Some members as a metric: the most that a mechanism uses of any, in units of `full_use`.
class MembersMetric final : public PrivacyMetric, public DeclaredLimits {
 public:
  MembersMetric(const PrivacyMetric& whole, RelaxedBudget budget, double full_use)
      : budget_(std::move(budget)), full_use_(full_use) {
    Plugin::operator=(whole);
  }

  double evaluate(const Distribution& /*source*/, const Mechanism& mechanism) const override {
    double most = 0;
    for (const auto& member : budget_.members) most = std::max(most, member->use(mechanism));
    return most * full_use_;
  }
  std::optional<ColumnLimits> limits(const Distribution& source, double /*budget*/) const override {
    return budget_.limits(source.size());
  }

 private:
  RelaxedBudget budget_;
  double full_use_;
};

}  // namespace

MemberSum member_sum(std::shared_ptr<const PrivacyMetric> sum, const Distribution& source,
                     double allowance) {
  if (std::isnan(allowance)) throw Rejection("the allowance of a member is NaN");
  std::optional<ColumnLimits> limits = limits_of(*sum, source, allowance);
  if (limits) return {std::move(*limits), std::move(sum)};
  throw Rejection("no proof takes a member, since " + provability(*sum, source).reason);
}

std::shared_ptr<const SupremumOfSums> members_of(const PrivacyMetric& metric,
                                                 const Distribution& source) {
  if (const SupremumOfSums* own = capabilities(metric).supremum)
    return {std::shared_ptr<void>(), own};
  if (has_own_gradient(metric, source)) return std::make_shared<suprema::GradientCuts>(metric);
  return nullptr;
}

NamedMember::NamedMember(const SupremumOfSums& members, const Distribution& source, double budget,
                         MemberName name)
    : name_(std::move(name)), sum_(members.member(source, budget, name_)) {
  require_well_formed(sum_.limits, source.size(), "a member");
  margins_ = allowances_of_sums(sum_.limits);
  floors_.resize(margins_.size());
  add_sums_at(sum_.limits, std::vector(source.size(), 1.0), floors_);
  for (std::size_t n = 0; n < margins_.size(); ++n) {
    const double margin = margins_[n] - floors_[n];
    if (!(margin >= -kFloorRounding * std::max(std::abs(floors_[n]), 1.0)))
      throw Rejection(
          "a member of the metric, or a cut of its gradient, rules out no leakage at all");
    margins_[n] = std::max(margin, kZeroBudgetAllowance);
  }
}

double NamedMember::use(const Mechanism& mechanism) const {
  std::vector<double> sums(margins_.size());
  for (std::size_t j = 0; j < mechanism.outputs(); ++j)
    add_sums_at(sum_.limits, mechanism.column(j), sums);
  double most = 0;
  for (std::size_t n = 0; n < sums.size(); ++n)
    most = std::max(most, (sums[n] - floors_[n]) / margins_[n]);
  return most;
}

ColumnLimits RelaxedBudget::limits(std::size_t symbols) const {
  ColumnLimits all(symbols);
  for (const auto& member : members) append_limits(all, member->limits());
  return all;
}

Problem relaxed_problem(const Problem& problem, const std::vector<RelaxedBudget>& budgets) {
  Problem relaxed = problem;
  for (const RelaxedBudget& budget : budgets) {
    const PrivacyMetric& metric = *problem.constraints[budget.constraint].metric;
    std::vector<double>& lifted = relaxed.constraints[budget.constraint].budgets;
    lifted[budget.source] = kInfinity;
    if (capabilities(metric).ignores_source) std::ranges::fill(lifted, kInfinity);
    std::vector<double> own(lifted.size(), kInfinity);
    // A budget of zero stays one, since bounds and mechanisms have their own rounding there.
    own[budget.source] = problem.constraints[budget.constraint].budgets[budget.source];
    const double full_use = own[budget.source] > 0 ? own[budget.source] : kZeroBudgetAllowance;
    relaxed.constraints.push_back({std::make_shared<MembersMetric>(metric, budget, full_use), own});
  }
  return relaxed;
}

Value relaxation_certificate(const std::vector<RelaxedBudget>& budgets, Value of_relaxed_problem) {
  Value::List entries;
  for (const RelaxedBudget& budget : budgets) {
    Value::List names;
    for (const auto& member : budget.members) names.emplace_back(member->name());
    Value entry = Value::Object{{"constraint", budget.constraint}, {"source", budget.source}};
    if (!names.empty()) entry["members"] = std::move(names);
    entries.push_back(std::move(entry));
  }
  return Value::Object{{"method", kRelaxationMethod},
                       {"relaxed", std::move(entries)},
                       {"certificate", std::move(of_relaxed_problem)}};
}

std::vector<RelaxedBudget> relaxed_budgets(const Problem& problem, const Value& certificate) {
  std::vector<RelaxedBudget> budgets;
  for (const Value& entry : certificate.at("relaxed").list()) {
    const std::size_t c = checker::read_index(entry.at("constraint").number(),
                                              problem.constraints.size(), "constraint");
    const std::size_t k =
        checker::read_index(entry.at("source").number(), problem.sources.size(), "source");
    const auto& [metric, amounts] = problem.constraints[c];
    const auto members = members_of(*metric, problem.sources[k]);
    if (!members)
      throw Rejection(metric->spec() + " has neither members nor a gradient of its own");
    if (std::isinf(amounts[k]))
      throw Rejection("the certificate relaxes a budget that is infinite");
    RelaxedBudget& budget = budgets.emplace_back(RelaxedBudget{c, k});
    const Value* names = entry.find("members");
    for (const Value& name : names != nullptr ? names->list() : Value::List()) {
      budget.members.push_back(
          std::make_shared<NamedMember>(*members, problem.sources[k], amounts[k], name.numbers()));
    }
  }
  return budgets;
}

const Value& unwrapped(const Value& certificate) {
  const Value* method = certificate.find("method");
  const std::string* name = method != nullptr ? method->get_if<std::string>() : nullptr;
  const Value* inner = certificate.find("certificate");
  return name != nullptr && *name == kRelaxationMethod && inner != nullptr ? *inner : certificate;
}

}  // namespace hypriv
