#include "rules.hpp"

#include <algorithm>
#include <boost/math/tools/roots.hpp>

#include "hypriv/design.hpp"
#include "hypriv/kernels.hpp"

namespace hypriv::columns {
namespace {

/// Local differential privacy ignores the source, so every budget caps every reduction.
double cap_of(const Problem& problem) {
  double cap = kInfinity;
  for (const Constraint& constraint : problem.constraints) {
    if (constraint.metric->column_form()->shape() != Rules::Shape::ratio) continue;
    for (const double budget : constraint.budgets) cap = std::min(cap, budget);
  }
  return cap;
}

}  // namespace

Rules::Rules(const Problem& problem, const ratios::Reduction& reduction,
             std::vector<Distribution> sources, std::vector<Pair> pairs)
    : problem_(&problem),
      sources_(std::move(sources)),
      cap_(cap_of(problem)),
      model_(sources_, std::move(pairs), *problem.utility->column_form(), cap_) {
  for (std::size_t c = 0; c < problem.constraints.size(); ++c) {
    const PrivacyColumnForm& own = *problem.constraints[c].metric->column_form();
    const std::size_t before = allowances_.size();
    for (std::size_t k = 0; k < sources_.size() && own.shape() != Shape::ratio; ++k) {
      if (own.kind() == PrivacyColumnForm::Kind::cone) {
        cones_.push_back({&own, k, problem.constraints[c].budgets[reduction.hypotheses()[k]]});
        continue;
      }
      // The reduction has met a budget of zero. And a peak's total is the same for every source.
      const ratios::Allowance allowance = allowance_of(problem, reduction, c, k);
      if (own.shape() != Shape::peak || allowances_.size() == before) {
        allowances_.push_back(allowance);
      } else if (allowance.amount < allowances_.back().amount) {
        allowances_.back() = allowance;
      }
    }
  }
}

const PrivacyColumnForm& Rules::form(std::size_t allowance) const {
  return *problem_->constraints[allowances_[allowance].constraint].metric->column_form();
}

std::size_t Rules::count(Shape shape) const {
  std::size_t count = 0;
  for (std::size_t n = 0; n < allowances_.size(); ++n) count += form(n).shape() == shape ? 1 : 0;
  return count;
}

bool Rules::closed_form() const {
  return cones_.empty() && count(Shape::entropy) + count(Shape::peak) == allowances_.size();
}

// Up to 16 symbols a list takes milliseconds. Boxes are quicker past that, for a few hypotheses.
bool Rules::lists_patterns() const {
  return two_levels() && model_.symbols() <= (sources_.size() > 4 ? 20 : 16);
}

bool Rules::covers_columns() const {
  if (model_.symbols() > kMaxCoveredSymbols) return false;
  // The likelihood ratios serve while there are fewer of them, and no source is nearly certain.
  const auto certain = [](const Distribution& p) {
    return *std::max_element(p.begin(), p.end()) > 0.9999;
  };
  return model_.symbols() <= sources_.size() ||
         (smooth() && std::all_of(sources_.begin(), sources_.end(), certain));
}

std::vector<std::size_t> Rules::order(Pair pair) const {
  return likelihood_order({.sources = sources_}, pair);
}

double Rules::utility(std::size_t pair, const Column& column) const {
  const double a = kernels::dot(column, model_.source(model_.pairs()[pair].first));
  const double b = kernels::dot(column, model_.source(model_.pairs()[pair].second));
  double centred = 0;
  for (std::size_t i = 0; i < column.size(); ++i)
    centred += model_.difference(pair)[i] * (column[i] - b);
  return model_.form().term(a, b, std::abs(a - b) > b / 4 ? a - b : centred);
}

double Rules::use(std::size_t allowance, const Column& column) const {
  const ratios::Allowance& own = allowances_[allowance];
  const double term = form(allowance).term(sources_[own.source], column);
  return own.floor == 0 ? term : term - own.floor * sources_[own.source].mean(column);
}

void Rules::admit(Column& column) const {
  const double peak = *std::max_element(column.begin(), column.end());
  // Rounded inwards, since a cap of 1e-9 leaves the entries only seven digits of difference.
  const double floor =
      std::isinf(cap_) ? 0
                       : std::min(std::nextafter(std::exp(-std::min(cap_, kMostCap)), 1.0), 1.0);
  for (double& entry : column) entry = peak > 0 ? std::max(entry / peak, floor) : 1;
  Column mixed;
  const auto inside = [&](double constant) {
    mixed = column;
    for (double& entry : mixed) entry += constant * (1 - entry);
    return std::all_of(cones_.begin(), cones_.end(), [&](const Cone& cone) {
      return cone.form->term(sources_[cone.source], mixed) <= cone.budget;
    });
  };
  if (cones_.empty() || inside(0)) return;
  const auto side = [&](double constant) { return constant == 1 || inside(constant) ? 1.0 : -1.0; };
  const auto close = [](double low, double high) { return high - low <= 0x1p-48; };
  inside(boost::math::tools::bisect(side, 0.0, 1.0, close).second);
  column = std::move(mixed);
}

void Duals::read_weights(const Rules& rules, double worth, std::span<const double> scaled) {
  multipliers.clear();
  for (const ratios::Allowance& allowance : rules.allowances()) {
    const double price = std::max(scaled[multipliers.size()], 0.0);
    multipliers.push_back(allowance.amount > 0 ? worth * price / allowance.amount : 0);
  }
  const std::span<const double> weights = scaled.subspan(multipliers.size());
  pair_weights.assign(weights.begin(), weights.end());
  double total = 0;
  for (double& weight : pair_weights) total += weight = std::max(weight, 1e-300);
  for (double& weight : pair_weights) weight = weight > 1e-14 * total ? weight / total : 0;
}

double Duals::profit(const Rules& rules, const Column& column) const {
  double sum = -kernels::dot(column, prices);
  for (std::size_t c = 0; c < pair_weights.size(); ++c) {
    if (pair_weights[c] > 0) sum += pair_weights[c] * rules.utility(c, column);
  }
  for (std::size_t n = 0; n < multipliers.size(); ++n) {
    if (multipliers[n] > 0) sum -= multipliers[n] * rules.use(n, column);
  }
  return sum;
}

}  // namespace hypriv::columns
