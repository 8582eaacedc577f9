#include "certificate.hpp"

#include <algorithm>

#include "atom.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/progress.hpp"
#include "hypriv/threads.hpp"

namespace hypriv::ratios {

double sum_gap(const UtilityColumnForm& form, double sum, double gap) {
  const double magnification = (form.value(sum * 1.0001) / form.value(sum) - 1) * 1e4;
  return gap / (magnification > 1.01 ? std::min(magnification, 1e4) : 1);
}

Parameter effort_parameter() {
  return {"effort", ParameterType::real,
          "1",      "multiplies the work allowed before it settles for a wider gap",
          0.001,    1e9};
}

Allowance allowance_of(const Problem& problem, const Reduction& reduction, std::size_t constraint,
                       std::size_t source) {
  const Constraint& own = problem.constraints[constraint];
  const PrivacyColumnForm& form = *own.metric->column_form();
  const auto size = static_cast<double>(problem.alphabet_size());
  double most = 1e100;
  if (form.shape() == PrivacyColumnForm::Shape::entropy) most = std::log(size);
  if (form.shape() == PrivacyColumnForm::Shape::peak) most = size;
  const double whole = form.allowance(own.budgets[reduction.hypotheses()[source]]);
  const double floor = form.shape() == PrivacyColumnForm::Shape::general ? form.allowance(0) : 0;
  return {constraint, source, std::min(whole - floor, most), floor};
}

void Proof::add_up() {
  Sum sum;
  for (std::size_t n = 0; n < multipliers.size(); ++n) sum += multipliers[n] * allowances[n].amount;
  for (const double price : prices) sum += price;
  bound = sum.value() * (1 + kRounding);
}

Proof data_processing_proof(const Model& model) {
  std::vector<double> utilities(model.pairs().size());
  if (utilities.size() > 1) {
    for_each_index(utilities.size(), model.symbols(),
                   [&](std::size_t c) { utilities[c] = model.full_utility(c); });
  }
  const std::size_t weakest =
      std::min_element(utilities.begin(), utilities.end()) - utilities.begin();
  Proof proof{.pairs = {model.pairs()[weakest]}, .pair_weights = {1}};
  proof.prices.resize(model.symbols());
  for_each_index(model.symbols(), 1, [&](std::size_t i) {
    proof.prices[i] = model.own_term(weakest, i) * (1 + 1e-12);
  });
  proof.add_up();
  return proof;
}

void certify(const Problem& problem, const Reduction& reduction, const Proof& proof,
             Proposal& proposal) {
  const UtilityColumnForm& form = *problem.utility->column_form();
  if (!(form.value(proof.bound) < proposal.upper_bound.value_or(kInfinity))) return;
  const std::vector<std::size_t>& kept = reduction.hypotheses();
  const std::vector<Pair> contrast = problem.pairs();
  Value::Numbers pair_weights(contrast.size());
  for (std::size_t c = 0; c < proof.pair_weights.size(); ++c) {
    const Pair pair{kept[proof.pairs[c].first], kept[proof.pairs[c].second]};
    pair_weights[std::find(contrast.begin(), contrast.end(), pair) - contrast.begin()] =
        proof.pair_weights[c];
  }
  std::vector<Value::Numbers> multipliers(problem.constraints.size(),
                                          Value::Numbers(problem.sources.size()));
  for (std::size_t n = 0; n < proof.multipliers.size(); ++n) {
    multipliers[proof.allowances[n].constraint][kept[proof.allowances[n].source]] =
        proof.multipliers[n];
  }

  // A group's price goes to its first symbol. One that was left out pays for all it could add.
  Value::Numbers prices(problem.alphabet_size());
  std::size_t groups_met = 0;
  double added = 0;
  for (std::size_t i = 0; i < prices.size(); ++i) {
    if (reduction.group(i) == groups_met) prices[i] = proof.prices[groups_met++];
    for (std::size_t c = 0; reduction.group(i) == Reduction::kLeftOut && c < contrast.size(); ++c) {
      if (pair_weights[c] == 0) continue;
      const double a = problem.sources[contrast[c].first][i];
      const double b = problem.sources[contrast[c].second][i];
      const double price = 2 * pair_weights[c] * form.term(a, b, a - b);
      prices[i] += price;
      added += price;
    }
  }
  Value& certificate = proposal.details["certificate"] = Value();
  certificate["multipliers"] = Value::List(multipliers.begin(), multipliers.end());
  certificate["pair_weights"] = std::move(pair_weights);
  certificate["prices"] = std::move(prices);
  if (!proof.grid_ratios.empty()) {
    certificate["grid"]["ratios"] = proof.grid_ratios;
    certificate["grid"]["prices"] = proof.grid_prices;
  }
  proposal.upper_bound = form.value((proof.bound + added) * (1 + kRounding)) * (1 + kRounding);
  report_progress(problem, {.bound = *proposal.upper_bound});
}

}  // namespace hypriv::ratios
