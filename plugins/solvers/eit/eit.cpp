// The solvers `eit` and `eit-calibrated`: from a problem to the quadratic model, and back to W.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "hypriv/contrast.hpp"
#include "hypriv/euclidean.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/mixture.hpp"
#include "hypriv/spelling.hpp"
#include "hypriv/strength.hpp"
#include "output_frame.hpp"
#include "theorem.hpp"

namespace hypriv::eit {
namespace {

constexpr const char* kPaper =
    "Liao, Sankar, Tan and Calmon (2016), Theorem 2; for more hypotheses, their journal version "
    "(2018)";

std::optional<double> curvature_of(const Constraint& constraint) {
  const ProtectedMixture* mixture = protected_mixture(constraint);
  return (mixture != nullptr ? mixture->metric : constraint.metric)->curvature();
}

/// The law at which each source's budget holds.
std::vector<Distribution> protected_laws(const Problem& problem) {
  const ProtectedMixture* mixture = protected_mixture(problem.constraints.front());
  return mixture != nullptr ? std::vector(problem.sources.size(), mixture->law) : problem.sources;
}

/// The budgets of the quadratic constraints. Metrics without a curvature count only where no
/// metric has one.
std::vector<double> quadratic_budgets(const Problem& problem) {
  const bool curved =
      std::any_of(problem.constraints.begin(), problem.constraints.end(), curvature_of);
  std::vector<double> budgets(problem.sources.size(), kInfinity);
  for (const Constraint& constraint : problem.constraints) {
    const auto curvature = curvature_of(constraint);
    if (curved && !curvature) continue;
    for (std::size_t k = 0; k < budgets.size(); ++k) {
      budgets[k] = std::min(budgets[k], constraint.budgets[k] / curvature.value_or(1));
    }
  }
  // Without a limit, only the direction counts.
  if (std::ranges::min(budgets) == kInfinity) std::ranges::fill(budgets, 1.0);
  return budgets;
}

Direction many_direction(const Problem& problem, const std::vector<double>& budgets,
                         const SolveContext& context) {
  const Comparisons comparisons(problem);
  std::vector<bool> tells_apart(comparisons.objectives);
  for (const auto& [pair, weight, objective] : comparisons.all) {
    if (comparisons.laws[pair.first] != comparisons.laws[pair.second])
      tells_apart[objective] = true;
  }
  if (std::ranges::count(budgets, 0.0) == 0 &&
      std::count(tells_apart.begin(), tells_apart.end(), false) == 0) {
    return solve_many(protected_laws(problem), comparisons, budgets, context);
  }
  Direction none{Matrix(problem.alphabet_size(), 1), std::vector<double>(budgets.size())};
  for (const double budget : budgets) none.active.push_back(budget == 0);
  return none;
}

Value column_values(const Matrix& matrix) {
  Value::List columns;
  for (std::size_t n = 0; n < matrix.columns(); ++n) {
    columns.emplace_back(Value::Numbers(matrix.column(n).begin(), matrix.column(n).end()));
  }
  return columns;
}

double quadratic_utility(const Problem& problem, const Matrix& alpha) {
  if (!is_average(problem.contrast)) {  // Comparisons would copy sources of any size.
    double least = kInfinity;
    for (const auto [a, b] : problem.pairs())
      least = std::min(least, euclidean::objective(problem.sources[a], problem.sources[b], alpha));
    return least;
  }
  const Comparisons comparisons(problem);
  double average = 0;
  for (const auto& [pair, weight, objective] : comparisons.all) {
    average += weight * euclidean::objective(comparisons.laws[pair.first],
                                             comparisons.laws[pair.second], alpha);
  }
  return average;
}

Value describe_direction(const Problem& problem, const Direction& direction) {
  Value details;
  Value columns = column_values(direction.alpha);
  if (problem.sources.size() == 2) {
    details["alpha"] = columns.list().front();
    const bool first = direction.active[0];
    details["active"] = first == direction.active[1] ? "both" : (first ? "first" : "second");
  } else {
    details["alpha"] = std::move(columns);
    std::string names;
    for (std::size_t k = 0; k < direction.active.size(); ++k) {
      if (direction.active[k]) names += (names.empty() ? "" : ", ") + problem.hypothesis(k);
    }
    details["active"] = names;
  }
  if (protects_mixture(problem)) details["active"] = "mixture";
  details["approx_utility"] =
      quadratic_utility(problem, direction.alpha) * problem.utility->curvature().value_or(1);
  details["eta"] = direction.eta;
  return details;
}

/// W = 1 w0 + A diag(w0)^(1/2), and how far it departs from w0.
struct Perturbation {
  std::vector<double> w0;
  Matrix a;
  double rho = 0;   ///< The largest |W_ij - w0_j| / w0_j.
  double fall = 0;  ///< The largest (w0_j - W_ij) / w0_j: above 1, W has a negative entry.
  std::size_t falling_symbol = 0;
  bool converged = true;
  Proposal report;
};

class EuclideanSolver : public Solver {
 public:
  explicit EuclideanSolver(const Parameters& parameters)
      : frame_(parameters), general_(parameters.text("method") == "general") {}

  static std::vector<Parameter> parameters() {
    std::vector<Parameter> list = OutputFrame::parameters();
    list.push_back({.name = "method",
                    .type = ParameterType::choice,
                    .fallback = "auto",
                    .help = "general uses the many-hypothesis method for two hypotheses too",
                    .choices = {"auto", "general"}});
    return list;
  }

  std::optional<std::string> why_unsupported(const Problem& problem) const override {
    for (std::size_t k = 0; k < problem.sources.size(); ++k) {
      std::vector<std::size_t> zeros;
      for (std::size_t i = 0; i < problem.alphabet_size(); ++i) {
        if (problem.sources[k][i] == 0) zeros.push_back(i);
      }
      if (zeros.empty()) continue;
      return fmt::format(
          "the Euclidean approximation divides by every probability, but {} never emits the "
          "symbol{} {}; use {} to give every symbol some probability",
          problem.hypothesis(k), zeros.size() > 1 ? "s" : "", problem.symbol_list(zeros),
          spell_setting("smoothing"));
    }
    const std::size_t outputs = frame_.outputs().value_or(2);
    if (outputs > problem.max_outputs()) {
      return fmt::format("it needs {} outputs, but {} allows {}", outputs, spell_setting("outputs"),
                         problem.max_outputs());
    }
    if (outputs * problem.alphabet_size() > kMaxMechanismEntries) {
      return fmt::format("the mechanism would pass the limit of {} entries", kMaxMechanismEntries);
    }
    if (frame_.has_v() && problem.sources.size() > 2) return "v applies to two hypotheses only";
    return std::nullopt;
  }

 protected:
  Perturbation perturbation(const Problem& problem, const SolveContext& context) const {
    const std::vector<double> budgets = quadratic_budgets(problem);
    Direction direction =
        problem.sources.size() == 2 && !general_ && !protects_mixture(problem)
            ? solve_binary(problem.sources[0], problem.sources[1], budgets[0], budgets[1])
            : many_direction(problem, budgets, context);
    Perturbation result;
    result.converged = direction.converged;
    const std::size_t most = frame_.outputs().value_or(problem.max_outputs());
    if (direction.alpha.columns() >= most) {
      result.report.message =
          fmt::format("the quadratic optimum found has {} outputs; this projects it on {}",
                      direction.alpha.columns() + 1, most);
      direction.alpha = lower_rank(protected_laws(problem), Comparisons(problem), direction.alpha,
                                   most - 1, budgets);
    }
    if (!result.converged) {
      result.report.message = "the semidefinite programme did not converge";
      if (context.expired()) result.report.ending = Proposal::Ending::timeout;
    }
    Matrix& alpha = direction.alpha;
    for (double& entry : std::span(alpha.data(), alpha.rows() * alpha.columns())) {
      if (entry != 0) entry *= frame_.sign();
    }
    result.w0 = frame_.base(alpha.columns());
    result.a = frame_.spread(alpha, result.w0);
    for (std::size_t j = 0; j < result.w0.size(); ++j) {
      const double root = std::sqrt(result.w0[j]);
      for (std::size_t i = 0; i < alpha.rows(); ++i) {
        const double change = result.a(i, j) / root;
        result.rho = std::max(result.rho, std::abs(change));
        if (-change > result.fall) {
          result.fall = -change;
          result.falling_symbol = i;
        }
      }
    }
    result.report.details = describe_direction(problem, direction);
    result.report.details["rho"] = result.rho;
    result.report.details["w0"] = result.w0;
    return result;
  }

 private:
  OutputFrame frame_;
  bool general_;
};

class Eit final : public EuclideanSolver {
 public:
  using EuclideanSolver::EuclideanSolver;

  static Description describe() {
    return {.name = "eit",
            .summary = "The Euclidean approximation as published; it can miss the real budget",
            .source = kPaper,
            .parameters = parameters()};
  }

  std::optional<std::string> why_unsupported(const Problem& problem) const override {
    for (const Constraint& constraint : problem.constraints) {
      if (!curvature_of(constraint)) return no_curvature(*constraint.metric);
    }
    if (!problem.utility->curvature()) return no_curvature(*problem.utility);
    if (std::ranges::all_of(problem.constraints, [](const Constraint& constraint) {
          return std::isinf(std::ranges::min(constraint.budgets));
        })) {
      return "the approximation is for small budgets, and all are infinite; use auto";
    }
    const auto law_of = [](const Constraint& constraint) {
      const ProtectedMixture* mixture = protected_mixture(constraint);
      return mixture != nullptr ? mixture->prior : std::vector<double>();
    };
    if (std::ranges::adjacent_find(problem.constraints, std::not_equal_to(), law_of) !=
        problem.constraints.end()) {
      return "its constraints should all protect the sources, or all one mixture; use auto";
    }
    return EuclideanSolver::why_unsupported(problem);
  }

  Proposal solve(const Problem& problem, const SolveContext& context) const override {
    Perturbation found = perturbation(problem, context);
    if (!found.converged) return {.ending = found.report.ending, .message = found.report.message};
    Matrix w = euclidean::perturbed(found.w0, found.a);
    const double lowest = *std::min_element(w.data(), w.data() + w.rows() * w.columns());
    if (lowest < 0) {
      found.report.ending = Proposal::Ending::out_of_regime;
      found.report.message = fmt::format(
          "the approximation gives the symbol '{}' a negative probability: it needs rho = {:.4g}, "
          "and holds for rho < 1; use a smaller budget, eit-calibrated or exact",
          problem.symbol(found.falling_symbol), found.rho);
    } else {
      found.report.mechanism = std::move(w);
    }
    return std::move(found.report);
  }

 private:
  static std::string no_curvature(const Plugin& metric) {
    return metric.spec() + " declares no local curvature; eit-calibrated needs none";
  }
};

class EitCalibrated final : public EuclideanSolver, public DeclaredStrength {
 public:
  using EuclideanSolver::EuclideanSolver;

  static Description describe() {
    return {.name = "eit-calibrated",
            .summary = "The direction of eit, scaled to the exact budget or the simplex's edge",
            .source = kPaper,
            .parameters = parameters()};
  }

  Strength strength(const Problem& /*problem*/) const override { return {.cost = 5}; }

  Proposal solve(const Problem& problem, const SolveContext& context) const override {
    Perturbation found = perturbation(problem, context);
    const double reach = found.fall > 0 ? 1 / found.fall : 0;
    double scale = 0;
    found.report.mechanism = calibrate(problem, [&](double t) {
      scale = t * reach;
      Matrix w(found.a.rows(), found.a.columns());
      for (std::size_t j = 0; j < w.columns(); ++j) {
        const double step = scale * std::sqrt(found.w0[j]);
        for (std::size_t i = 0; i < w.rows(); ++i) {
          // At the edge, rounding alone can leave an entry below zero.
          w(i, j) = std::max(found.w0[j] + step * found.a(i, j), 0.0);
        }
      }
      return w;
    });
    found.report.details["scale"] = scale;
    found.report.details["at_edge"] = reach > 0 && scale == reach;
    return std::move(found.report);
  }
};

HYPRIV_PLUGIN(Eit);
HYPRIV_PLUGIN(EitCalibrated);

}  // namespace
}  // namespace hypriv::eit
