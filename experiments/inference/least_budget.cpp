#include "inference/least_budget.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/least_budget.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/proof.hpp"
#include "hypriv/spelling.hpp"
#include "inference/sample_size.hpp"

#include <boost/math/tools/toms748_solve.hpp>

namespace hypriv::inference {
namespace {

/// The search starts at a usual budget, and moves by at most this factor until it has passed the
/// target. Outside the two limits, the solvers' digits give out.
constexpr double kFirstBudget = 0.1;
constexpr double kMostBudgetFactor = 30;
constexpr double kLeastBudget = 1e-14;
constexpr double kGreatestBudget = 1e6;
/// A utility grows about as the budget or its square. A step takes the first, and goes a little
/// further, so that it passes the target.
constexpr double kStepBeyondTarget = 0.1;
constexpr std::uintmax_t kMostBudgetSteps = 40;
/// One sample more or less moves the budget by about this share at ten thousand samples.
constexpr double kLeastWidthForSamples = 1e-4;
/// The proof is sought below the least budget by this multiple of the gap, and then by so much more
/// each time: near the raw data's utility, a budget buys little.
constexpr double kFirstStepBelow = 3;
constexpr double kGrowthOfStepBelow = 4;
/// A root finder needs finite values. A utility of zero counts as this logarithm of the target,
/// and an unbounded one as its negative.
constexpr double kLeastLogShare = -50;

/// Ends the search with the solve that has no mechanism to judge, or has met the time limit.
struct Unfinished {
  double budget;
  Solution solution;
};

class BudgetSearch {
 public:
  BudgetSearch(const settings::Posed& posed, const Solver& solver)
      : posed_(posed), target_(posed.target.value()), solver_(solver), clock_(posed.options) {}

  /// The least budget, and the solution there.
  std::pair<double, Solution> run() && {
    refuse_beyond_raw_data();
    try {
      search();
    } catch (Unfinished& stopped) {
      if (!reaching_) {
        stopped.solution.message += "; the search for the least budget has ended at this one";
        stopped.solution.seconds = clock_.seconds();
        return {stopped.budget, std::move(stopped.solution)};
      }
      is_cut_short_ = stopped.solution.status == Status::timeout;
    }
    return {least_reaching_, finished()};
  }

 private:
  bool is_for_utility() const { return target_.utility.has_value(); }
  double wanted() const { return target_.utility.value_or(target_.samples.value_or(0)); }
  RobustProblem problem() const { return {posed_.problem, posed_.balls}; }

  std::string figure_text(double figure) const {
    if (!is_for_utility()) return fmt::format("{:.0f} samples", figure);
    const double unit = experiments::unit_size(*posed_.problem.utility, posed_.units);
    return fmt::format("a utility of {:.10g}", figure / unit);
  }

  /// The utility or the samples needed: with the mechanism, or without any.
  double figure_of(const Mechanism* mechanism) const {
    if (!is_for_utility())
      return sample_size(posed_.problem, mechanism, target_.goal, posed_.balls).samples;
    return mechanism != nullptr ? utility_of(problem(), *mechanism) : raw_utility();
  }

  /// Over balls it is that of their centres, which is no less.
  double raw_utility() const {
    const Comparisons comparisons(posed_.problem);
    std::vector<double> objectives(comparisons.objectives);
    for (const auto& [pair, weight, objective] : comparisons.all) {
      const Distribution& p = comparisons.laws[pair.first];
      const Distribution& q = comparisons.laws[pair.second];
      objectives[objective] +=
          weight * posed_.problem.utility->evaluate({p.values(), q.values(), difference(p, q)});
    }
    return std::ranges::min(objectives);
  }

  bool reaches(double figure) const {
    return is_for_utility() ? figure >= wanted() : figure <= wanted();
  }

  void refuse_beyond_raw_data() const {
    // Pearson's test has fewer degrees of freedom on fewer outputs, so a design can beat the data.
    if (!is_for_utility() && is_average(posed_.problem.contrast)) return;
    const double raw = figure_of(nullptr);
    if (reaches(raw)) return;
    throw InputError(fmt::format("the target is {}, but the raw data {} {}", figure_text(wanted()),
                                 is_for_utility() ? "have" : "need", figure_text(raw)));
  }

  Solution solved_at(double budget) const {
    settings::Posed trial = posed_;
    trial.problem = formats::with_first_budget(std::move(trial.problem), budget);
    trial.options.time_limit = std::max(trial.options.time_limit - clock_.seconds(), 0.0);
    return trial.solved_by(solver_);
  }

  /// The logarithm of how far the design at a budget passes the target; negative short of it.
  double margin_at(double budget) {
    Solution solution = solved_at(budget);
    if (solution.status == Status::unbounded && is_for_utility()) {
      keep_if_least(budget, std::move(solution));
      return -kLeastLogShare;
    }
    const bool has_ended =
        solution.status == Status::optimal || solution.status == Status::feasible;
    if (!has_ended || !solution.mechanism) throw Unfinished{budget, std::move(solution)};
    last_figure_ = figure_of(&*solution.mechanism);
    // Half a sample puts the root between two whole numbers.
    const double margin =
        std::log(is_for_utility() ? last_figure_ / wanted() : (wanted() + 0.5) / last_figure_);
    if (!reaches(last_figure_)) {
      keep_if_below(budget, solution);
      return std::clamp(margin, kLeastLogShare, -std::numeric_limits<double>::epsilon());
    }
    keep_if_least(budget, std::move(solution));
    return std::max(margin, 0.0);
  }

  void keep_if_least(double budget, Solution solution) {
    if (budget >= least_reaching_) return;
    least_reaching_ = budget;
    reaching_ = std::move(solution);
  }

  void keep_if_below(double budget, const Solution& solution) {
    const Value* certificate = certificate_in(solution.details);
    const double bound = solution.upper_bound.value_or(kInfinity);
    if (!is_for_utility() || certificate == nullptr || !(bound < wanted())) return;
    if (!below_ || budget > below_->budget) below_ = {budget, bound, *certificate};
  }

  void refuse_beyond_any_budget() {
    if (margin_at(kGreatestBudget) >= 0) return;
    throw InputError(fmt::format(
        "the target is {}, but the best design found at a budget of {:g} {} {}, under the other "
        "constraints and the outputs allowed",
        figure_text(wanted()), kGreatestBudget, is_for_utility() ? "has" : "needs",
        figure_text(last_figure_)));
  }

  void search() {
    // In logarithms of the budget: two ends, and the margin at each.
    double near = std::log(kFirstBudget);
    double at_near = margin_at(kFirstBudget);
    const bool rises = at_near < 0;
    double far = near;
    double at_far = at_near;
    for (int steps = 0; (at_far < 0) == rises; ++steps) {
      // A second step shows that the utility hardly follows the budget, as at either end.
      if (steps == 1 && rises) refuse_beyond_any_budget();
      if (steps == 1 && !rises && margin_at(0) >= 0) return;
      near = far;
      at_near = at_far;
      const double step = std::min(std::ldexp(std::abs(at_near) + kStepBeyondTarget, steps),
                                   std::log(kMostBudgetFactor));
      far = near + (rises ? step : -step);
      if (far < std::log(kLeastBudget) || far > std::log(kGreatestBudget)) return;
      at_far = margin_at(std::exp(far));
    }
    if (!rises) {
      std::swap(near, far);
      std::swap(at_near, at_far);
    }
    narrow_down(near, far, at_near, at_far);
    if (is_for_utility()) prove_below();
  }

  /// A design is known only to its gap, and so is the budget.
  double width() const {
    const double gap = std::max(posed_.options.gap, reaching_ ? reaching_->gap.value_or(0) : 0);
    return is_for_utility() ? gap : std::max(posed_.options.gap, kLeastWidthForSamples);
  }

  void narrow_down(double low, double high, double at_low, double at_high) {
    const auto margin = [&](double log_budget) { return margin_at(std::exp(log_budget)); };
    const double least_width = is_for_utility() ? posed_.options.gap : width();
    const auto is_narrow = [&](double one, double other) { return other - one <= least_width; };
    std::uintmax_t steps = kMostBudgetSteps;
    boost::math::tools::toms748_solve(margin, low, high, at_low, at_high, is_narrow, steps);
  }

  void prove_below() {
    if (!reaching_ || !reaching_->upper_bound) return;  // The solver gives no bounds.
    for (double share = kFirstStepBelow * width(); share < 1; share *= kGrowthOfStepBelow) {
      const double budget = least_reaching_ * (1 - share);
      if (below_ && below_->budget >= budget) return;
      margin_at(budget);
    }
  }

  Solution finished() {
    Solution solution = std::move(reaching_.value());
    solution.seconds = clock_.seconds();
    if (solution.status == Status::unbounded) {
      solution.message += "; no smaller budget that was tried reaches the target";
      return solution;
    }
    if (below_ && below_->budget >= least_reaching_) below_.reset();
    if (is_cut_short_) {
      solution.status = Status::timeout;
      solution.message = fmt::format(
          "stopped at the time limit with a budget that reaches the target; a longer {} may find a "
          "smaller one",
          spell_setting("time-limit"));
    } else if (is_for_utility() &&
               !formats::is_proven_least(least_reaching_, below_, posed_.options.gap)) {
      solution.status = Status::feasible;
      solution.message =
          "the budget is not proven to be the least; the design is " + solution.message;
    }
    formats::add_least_budget(solution.details,
                              {target_.utility, target_.samples, target_.goal, std::move(below_)});
    return solution;
  }

  const settings::Posed& posed_;
  settings::Target target_;
  const Solver& solver_;
  SolveContext clock_;
  std::optional<Solution> reaching_;  ///< The design at the least budget that reaches the target.
  double least_reaching_ = kInfinity;
  std::optional<formats::LeastBudget::Below> below_;  ///< The greatest that is proven not to.
  double last_figure_ = 0;
  bool is_cut_short_ = false;
};

}  // namespace

Solution solve_for_least_budget(settings::Posed& posed, const Solver& solver) {
  auto [budget, solution] = BudgetSearch(posed, solver).run();
  posed.problem = formats::with_first_budget(std::move(posed.problem), budget);
  return std::move(solution);
}

}  // namespace hypriv::inference
