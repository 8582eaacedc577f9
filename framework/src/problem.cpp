#include "hypriv/problem.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hypriv/contrast.hpp"
#include "hypriv/error.hpp"
#include "hypriv/mixture.hpp"
#include "hypriv/table.hpp"

namespace hypriv {
namespace {

void check_budgets(const std::vector<double>& budgets, std::size_t hypotheses) {
  if (budgets.size() != hypotheses) {
    throw InputError(fmt::format("{} budgets for {} sources; expected one, or one for each source",
                                 budgets.size(), hypotheses));
  }
  for (const double budget : budgets) {
    if (std::isnan(budget) || budget < 0) {
      throw InputError(
          fmt::format("the budget is {}; expected a number that is not negative, or inf", budget));
    }
  }
}

void check_labels(const std::vector<std::string>& labels, std::size_t count, const char* what) {
  if (!labels.empty() && labels.size() != count) {
    throw InputError(fmt::format("{} labels for {} {}", labels.size(), count, what));
  }
}

}  // namespace

std::string Problem::symbol(std::size_t i) const {
  return symbols.empty() ? std::to_string(i + 1) : symbols[i];
}

std::string Problem::hypothesis(std::size_t k) const {
  return hypotheses.empty() ? fmt::format("p{}", k + 1) : hypotheses[k];
}

std::string Problem::symbol_list(const std::vector<std::size_t>& indices) const {
  constexpr std::size_t kShown = 8;
  std::string list;
  for (std::size_t n = 0; n < std::min(indices.size(), kShown); ++n) {
    list += fmt::format("{}'{}'", n == 0 ? "" : ", ", symbol(indices[n]));
  }
  if (indices.size() > kShown) list += fmt::format(" and {} more", indices.size() - kShown);
  return list;
}

void Problem::validate() const {
  if (sources.size() < 2 || sources.size() > kMaxHypotheses) {
    throw InputError(fmt::format("the number of sources is {}; expected from 2 to {}",
                                 sources.size(), kMaxHypotheses));
  }
  if (alphabet_size() > kMaxAlphabetSize) {
    throw InputError(fmt::format("the sources have {} symbols; the limit is {}", alphabet_size(),
                                 kMaxAlphabetSize));
  }
  for (std::size_t k = 1; k < sources.size(); ++k) {
    if (sources[k].size() != alphabet_size()) {
      throw InputError(fmt::format("source {} has {} symbols; expected {}, as in source 1", k + 1,
                                   sources[k].size(), alphabet_size()));
    }
  }
  check_labels(symbols, alphabet_size(), "symbols");
  check_labels(hypotheses, sources.size(), "sources");
  require_contrast_fits(contrast, sources.size());
  if (!utility) throw InputError("the problem has no utility metric");
  if (constraints.empty()) throw InputError("the problem has no privacy constraint");
  for (const Constraint& constraint : constraints) {
    if (!constraint.metric) throw InputError("a constraint has no privacy metric");
    check_budgets(constraint.budgets, sources.size());
    require_tables_fit(*constraint.metric, alphabet_size(), symbols);
    const ProtectedMixture* mixture = protected_mixture(constraint);
    if (mixture != nullptr && mixture_of(sources, mixture->prior) != mixture->law)
      throw InputError("a constraint is on the mixture of other sources than the problem's");
  }
}

std::vector<double> budgets_for(std::vector<double> budgets, std::size_t hypotheses) {
  if (budgets.size() == 1) budgets = std::vector<double>(hypotheses, budgets.front());
  check_budgets(budgets, hypotheses);
  return budgets;
}

}  // namespace hypriv
