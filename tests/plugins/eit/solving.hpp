#pragma once

#include <boost/test/unit_test.hpp>

#include "benchmarks/seeded_problems.hpp"
#include "support/reference.hpp"
#include "support/refusal.hpp"

namespace hypriv::test {

inline Solution solved(std::string_view solver, const Problem& problem,
                       const SolveOptions& options = {}) {
  return solve(problem, *registry().make<Solver>(solver), options);
}

inline double reached(const Solution& solution) { return solution.assessment.value().utility; }

inline double modelled(const Solution& solution) {
  return solution.details.at("approx_utility").number();
}

inline double used(const Problem& problem, const Solution& solution) {
  return budget_use(problem, solution.mechanism.value());
}

inline std::vector<std::string> plugin_names(PluginKind kind) {
  std::vector<std::string> names;
  for (const Registry::Entry& entry : registry().entries()) {
    if (entry.kind == kind) names.push_back(entry.description.name);
  }
  return names;
}

/// Sources without rare symbols, on which eit is in its regime at small budgets.
inline Problem mild_problem(std::uint64_t seed, std::size_t hypotheses, std::size_t size,
                            double budget, std::string_view privacy = "mutual-information",
                            std::string_view utility = "relative-entropy") {
  Random random(Random::derive(hypotheses, seed));
  std::vector<Distribution> sources;
  std::vector<double> budgets;
  for (std::size_t k = 0; k < hypotheses; ++k) {
    sources.push_back(seeded::dirichlet(random, size, 5));
    budgets.push_back(budget * (1 + random.uniform() / 2));
  }
  return seeded::problem_of(std::move(sources), budgets, privacy, utility);
}

}  // namespace hypriv::test
