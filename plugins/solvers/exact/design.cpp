#include "design.hpp"

#include <algorithm>

#include "../ratios/cells.hpp"

namespace hypriv::exact {
namespace {

/// No quantiser that keeps the utility leaks less than the one that only splits the symbols in two.
bool split_is_within_budget(const Instance& instance) {
  const Model& model = instance.model;
  for (std::size_t k = 0; k < model.hypotheses(); ++k) {
    double above = 0;
    double below = 0;
    for (std::size_t i = 0; i < model.symbols(); ++i) {
      (model.difference(0)[i] > 0 ? above : below) += model.source(k)[i];
    }
    const double rare = std::min(above, below);
    const double entropy = rare > 0 ? -rare * std::log(rare) - (1 - rare) * std::log1p(-rare) : 0;
    if (entropy > 1.001 * instance.budgets[k]) return false;
  }
  return true;
}

}  // namespace

Instance instance_of(const Problem& problem, const ratios::Reduction& reduction,
                     std::vector<Pair> pairs) {
  Instance instance{Model(reduction.sources(), std::move(pairs), *problem.utility->column_form())};
  const double ceiling = std::log(static_cast<double>(problem.alphabet_size()));
  for (std::size_t k = 0; k < reduction.sources().size(); ++k) {
    ratios::Allowance tightest = allowance_of(problem, reduction, 0, k);
    for (std::size_t c = 1; c < problem.constraints.size(); ++c) {
      const ratios::Allowance other = allowance_of(problem, reduction, c, k);
      if (other.amount < tightest.amount) tightest = other;
    }
    // The entropy is at least 1 - max p, which spares most problems its logarithms.
    const Distribution& source = reduction.sources()[k];
    const bool certain =
        std::count_if(source.begin(), source.end(), [](double p) { return p > 0; }) == 1;
    const bool loose =
        certain ||
        (tightest.amount >= 0.5 * (1 - *std::max_element(source.begin(), source.end())) &&
         tightest.amount >= source.entropy() * (1 - 1e-12));
    instance.allowances.push_back(tightest);
    instance.budgets.push_back(loose ? 2 * ceiling + 1 : tightest.amount);
  }
  return instance;
}

std::optional<Quantiser> quantise(const Instance& instance,
                                  const std::vector<Distribution>& sources, double gap,
                                  std::size_t most_outputs) {
  if (!split_is_within_budget(instance)) return std::nullopt;
  const Model& model = instance.model;
  const double enough = (1 - gap / 2) * model.form().value(model.full_utility());
  const ratios::Cells cells(sources);
  ratios::Grouping kept;
  double utility = 0;
  for (int halvings = 1; halvings < 50 && model.form().value(utility) < enough; ++halvings) {
    ratios::Grouping finer = cells.divide(std::ldexp(1.0, halvings));
    if (finer.count > most_outputs) break;
    if (finer.count == kept.count) continue;
    const std::vector<Distribution> outputs = ratios::pooled(sources, finer.groups, finer.count);
    for (std::size_t k = 0; k < outputs.size(); ++k) {
      if (outputs[k].entropy() > instance.budgets[k]) return std::nullopt;
    }
    kept = std::move(finer);
    utility = Model(outputs, model.pairs(), model.form()).full_utility();
  }
  // Few cells are not worth having unless they are enough.
  if (kept.count == 0 || (model.form().value(utility) < enough && 4 * kept.count < most_outputs)) {
    return std::nullopt;
  }
  Matrix mechanism(model.symbols(), kept.count);
  for (std::size_t i = 0; i < model.symbols(); ++i) mechanism(i, kept.groups[i]) = 1;
  return Quantiser{std::move(mechanism), utility};
}

}  // namespace hypriv::exact
