#include <fmt/format.h>

#include <stdexcept>

#include "hypriv/audit.hpp"
#include "hypriv/table.hpp"
#include "trials.hpp"

namespace hypriv::conformance {
namespace {

/// Draws problems that the solver supports, and solves them.
class SolverTrial {
 public:
  SolverTrial(const Solver& solver, ConformanceOptions options)
      : solver_(solver), options_(std::move(options)) {}

  Problem draw(Trials& trials, std::size_t largest_size) const {
    std::string reason;
    // Small binary problems come first, since every solver is quick on them.
    for (std::size_t attempt = 0; attempt < 30; ++attempt) {
      const std::size_t drawn = std::min(trials.size(), largest_size + attempt / 10);
      const std::size_t size =
          has_tables(*options_.privacy) ? table_rows(*options_.privacy) : drawn;
      Problem problem{.utility = options_.utility};
      while (problem.sources.size() < (attempt < 25 ? 2 : 3)) {
        problem.sources.push_back(trials.distribution(size));
      }
      const double budget = 0.002 + 0.1 * trials.uniform();
      problem.constraints = {{options_.privacy, budgets_for({budget}, problem.sources.size())}};
      const auto objection = solver_.why_unsupported(problem);
      if (!objection) return problem;
      if (reason.empty()) reason = *objection;
    }
    skip(fmt::format("it supports no trial under {} and {}: {}", options_.privacy->spec(),
                     options_.utility->spec(), reason));
  }

  /// The audited solution. A failure fails the check.
  Solution run(const Problem& problem, SolveOptions settings = {}) const {
    settings.seed = options_.seed;
    Solution solution = solve(problem, solver_, settings);
    if (solution.status != Status::failed) return solution;
    throw std::runtime_error(solution.message + ": " + where(problem));
  }

  static std::string where(const Problem& problem) {
    std::string text;
    for (std::size_t k = 0; k < problem.sources.size(); ++k) {
      text += fmt::format("p{} = {}, ", k + 1, shown(problem.sources[k].values()));
    }
    return text + fmt::format("budget {:.6g}", problem.constraints[0].budgets[0]);
  }

 private:
  const Solver& solver_;
  ConformanceOptions options_;
};

void results_pass_the_audit(const SolverTrial& trial, Trials& trials) {
  trial.run(trial.draw(trials, 3));
}

void edge_cases_pass_the_audit(const SolverTrial& trial, Trials& trials) {
  const Problem problem = trial.draw(trials, 2);
  for (const double budget : {0.0, 10.0}) {
    Problem extreme = problem;
    extreme.constraints[0].budgets.assign(problem.sources.size(), budget);
    trial.run(extreme);
  }
  for (const Distribution& first :
       {problem.sources[1], trials.distribution_without(0, problem.alphabet_size())}) {
    Problem degenerate = problem;
    degenerate.sources[0] = first;
    trial.run(degenerate);
  }
}

/// A random mechanism, moved towards a constant one until it is within budget.
Mechanism random_rival(const Problem& problem, Trials& trials) {
  const std::size_t size = problem.alphabet_size();
  const Mechanism constant = trials.constant(size, size);
  const Mechanism sharp = trials.function(size, size);
  double share = 0;
  for (int bit = 1; bit <= 20; ++bit) {
    const double larger = share + 1.0 / (1 << bit);
    if (budget_use(problem, blended(constant, sharp, larger)) <= 1) share = larger;
  }
  return blended(constant, sharp, share);
}

void no_rival_beats_the_bound(const SolverTrial& trial, Trials& trials) {
  bool bounded = false;
  for (int n = 0; n < 4; ++n) {
    const Problem problem = trial.draw(trials, 3);
    const auto bound = trial.run(problem).upper_bound;
    if (!bound) continue;
    bounded = true;
    for (int attempt = 0; attempt < 200; ++attempt) {
      const Mechanism rival = random_rival(problem, trials);
      expect_at_most(
          utility_of(problem, rival), *bound,
          fmt::format("the utility of W = {}, which is within budget, against the bound at {}",
                      shown(rival), SolverTrial::where(problem)));
    }
  }
  if (!bounded) skip("it gives no bound");
}

void expiry_is_no_failure(const SolverTrial& trial, Trials& trials) {
  trial.run(trial.draw(trials, 3), {.time_limit = 0});
}

}  // namespace

std::vector<ConformanceCheck> solver_checks(const Solver& solver,
                                            const ConformanceOptions& options) {
  const SolverTrial trial(solver, options);
  const auto check = [&](const char* name, const char* property,
                         void (*body)(const SolverTrial&, Trials&), int count) {
    return repeated(
        name, property, options.seed, [trial, body](Trials& trials) { body(trial, trials); },
        count);
  };
  std::vector<ConformanceCheck> checks{
      check("valid-result", "its results pass the audit", results_pass_the_audit, 4),
      check("edge-cases", "copes with budgets of 0 and 10, equal sources and a zero",
            edge_cases_pass_the_audit, 2),
      check("bound", "no random mechanism within budget beats its bound", no_rival_beats_the_bound,
            1),
      check("time-limit", "does not fail when its time is up", expiry_is_no_failure, 2)};
  add_purity_checks(checks, options.seed, [trial](Trials& trials) -> Call {
    return [trial, problem = trial.draw(trials, 2)] {
      const Solution solution = trial.run(problem);
      std::vector<double> figures{static_cast<double>(solution.status),
                                  solution.upper_bound.value_or(-1)};
      if (solution.mechanism) {
        const Matrix& matrix = solution.mechanism->matrix();
        figures.insert(figures.end(), matrix.data(),
                       matrix.data() + matrix.rows() * matrix.columns());
      }
      return figures;
    };
  });
  return checks;
}

}  // namespace hypriv::conformance
