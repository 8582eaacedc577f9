#include "study.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>

#include "cuts.hpp"
#include "hypriv/budget.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/hypriv.hpp"

namespace hypriv::convex {

std::vector<double> symbol_weights(const Problem& problem) {
  std::vector<double> weights(problem.alphabet_size(),
                              1e-3 / static_cast<double>(problem.alphabet_size()));
  for (const Distribution& source : problem.sources) {
    for (std::size_t i = 0; i < weights.size(); ++i) weights[i] += source[i];
  }
  return Distribution::from_weights(std::move(weights)).values();
}

Budgets::Budgets(const Problem& problem) {
  for (std::size_t c = 0; c < problem.constraints.size(); ++c) {
    const auto& [metric, budgets] = problem.constraints[c];
    const std::size_t least = std::ranges::min_element(budgets) - budgets.begin();
    for (std::size_t k = 0; k < budgets.size(); ++k) {
      if (std::isinf(budgets[k]) || (k != least && ignores_source(*metric))) continue;
      if (auto limits = limits_of(*metric, problem.sources[k], budgets[k])) {
        known.push_back({c, k, std::move(*limits)});
      } else if (unknown == nullptr) {
        unknown = metric.get();
      }
    }
  }
}

Study::Study(const Problem& given, std::vector<Budget> budgets, const SolveContext& clock,
             double work)
    : problem(given),
      programme(std::move(budgets), symbol_weights(given)),
      context(clock),
      effort(work),
      mechanism_(constant_mechanism(given.alphabet_size())),
      bound_(kInfinity) {}

bool Study::has_zero_budget() const {
  return std::ranges::any_of(programme.budgets, [&](const Budget& budget) {
    return problem.constraints[budget.constraint].budgets[budget.source] == 0;
  });
}

void Study::offer(Matrix columns) {
  const auto within = [&](std::size_t outputs) {
    Matrix fewer = columns;
    if (fewer.columns() > outputs) {
      normalise_rows(fewer);
      fewer = merge_outputs(problem, std::move(fewer), outputs);
    }
    return repaired(problem, programme, std::move(fewer));
  };
  keep(Mechanism(within(problem.max_outputs())));
  if (betrayer_.columns() == 0) return;
  Matrix traced = within(problem.max_outputs() - 1);
  const double share = context.gap() / 100;
  traced.resize_columns(traced.columns() + 1);
  for (std::size_t i = 0; i < traced.rows(); ++i) {
    for (std::size_t j = 0; j < traced.columns(); ++j) traced(i, j) *= 1 - share;
    traced(i, 0) += share * betrayer_(i, 1);
    traced(i, traced.columns() - 1) = share * betrayer_(i, 0);
  }
  keep(Mechanism(std::move(traced)));
}

void Study::keep_betrayer(Matrix columns) {
  // Shrinking towards the second output keeps the first one's zeros.
  columns = shrink_to_budget(problem, columns, std::vector{0.0, 1.0});
  if (!(std::ranges::max(columns.column(0)) > 0)) return;
  betrayer_ = columns;
  keep(Mechanism(std::move(columns)));
}

void Study::keep(Mechanism candidate) {
  const double utility = utility_of(problem, candidate);
  if (!(utility > utility_) || !assess(problem, candidate).within_budget) return;
  utility_ = utility;
  mechanism_ = std::move(candidate).release();
}

void Study::certify(Value certificate) {
  double bound = kInfinity;
  try {
    bound = certified_bound(problem, certificate);
  } catch (const Rejection& fault) {
    throw Doubt(fault.what());
  }
  certify(std::move(certificate), bound);
}

void Study::certify(Value certificate, double bound) {
  if (!(bound < bound_)) return;
  bound_ = bound;
  certificate_ = std::move(certificate);
}

void Study::doubt(const std::string& reason) {
  bound_ = kInfinity;
  message = no_bound_because(reason);
}

std::string no_bound_because(const std::string& reason) {
  return "there is no bound: " + reason + "; try check-plugin";
}

std::string more_outputs_would_help(std::size_t outputs) {
  return "the bound is for any number of outputs, and a better mechanism has " +
         std::to_string(outputs) + "; --outputs free allows them";
}

/// The bound is for a leakage of exactly zero, so the mechanism gives up what it owes to the
/// allowance for rounding.
void Study::spend_no_allowance() {
  const Matrix found = mechanism_;
  const auto excess = [&](double kept) {
    for (std::size_t j = 0; j < found.columns(); ++j) {
      const double mean = problem.sources.front().mean(found.column(j));
      for (std::size_t i = 0; i < found.rows(); ++i)
        mechanism_(i, j) = kept * found(i, j) + (1 - kept) * mean;
    }
    return utility_of(problem, Mechanism(mechanism_)) - bound_;
  };
  std::uintmax_t steps = 60;
  excess(boost::math::tools::toms748_solve(excess, 0.0, 1.0, -bound_, utility_ - bound_,
                                           boost::math::tools::eps_tolerance<double>(45), steps)
             .first);
}

Proposal Study::proposal() && {
  if (bound_ == 0) {
    // What a mechanism shows beyond that comes from the allowance for rounding.
    mechanism_ = constant_mechanism(problem.alphabet_size());
  } else if (bound_ < utility_ && is_owed_to_rounding(problem, utility_ - bound_)) {
    spend_no_allowance();
  } else if (bound_ < utility_ * (1 - 10 * kBudgetTolerance)) {
    doubt(kBoundPassed);
  }
  Proposal result{.mechanism = std::move(mechanism_), .message = std::move(message)};
  if (std::isfinite(bound_)) {
    result.upper_bound = bound_;
    result.details["certificate"] = std::move(certificate_);
  }
  if (!closed() && context.expired()) result.ending = Proposal::Ending::timeout;
  return result;
}

}  // namespace hypriv::convex
