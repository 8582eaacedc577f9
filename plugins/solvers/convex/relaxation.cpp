#include "relaxation.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <map>

#include "design.hpp"
#include "hypriv/capabilities.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/relaxation.hpp"
#include "hypriv/robust_problem.hpp"
#include "interior/work.hpp"

namespace hypriv::convex {
namespace {

/// A relaxation is solved to this share of the gap that is still open, and in the end to the second
/// share of the gap that is wanted. Closer solves only chase what the next members cut off.
constexpr double kShareOfOpenGap = 0.2;
constexpr double kShareOfWantedGap = 0.4;
/// Members are sought this share of the way from the relaxation's mechanism to the one within
/// budget. What is mended sooner, as a rare output's leakage is, costs too little to matter yet.
constexpr double kShareTowardsBudget = 0.2;
/// Near the end they are sought further in, where the mixing has cost this share of the wanted gap.
constexpr double kMendedShareOfGap = 0.5;
/// A member leaves once it has had more slack than the open gap for so many rounds.
constexpr int kMostIdleRounds = 3;
/// The constant row that a mechanism is mixed with has its outputs' chances to one of these powers.
/// Its own chances cost the least utility, but a metric that watches rare outputs needs them
/// evened.
constexpr std::array kPowersOfChances{1.0, 0.5, 0.0};

/// At an effort of 1: about a minute. A gap that is too narrow to be reached as a rule, such as the
/// default, gets a share, so that a caller who has asked for nothing has an answer within seconds.
constexpr double kWorkOfRelaxations = 4e10;
constexpr double kNarrowestReachableGap = 1e-5;
constexpr double kShareOfWorkForDefaultGap = 0.05;
/// A solve takes about so many steps, on so many columns for each output of the one before.
constexpr double kStepsOfRelaxation = 50;
constexpr std::size_t kColumnsPerOutput = 8;
/// Of the members that a metric offers in one round, the first so many join.
constexpr std::size_t kMostNewMembers = 5000;
/// A gradient's cut gets the pieces of the latest mechanisms, up to so many outputs. Each is mixed
/// in at a share that hardly moves the cut, and leaves its outputs their digits.
constexpr std::size_t kMostEarlierOutputs = 100;
constexpr double kTraceOfEarlier = 1e-5;

Matrix between(Matrix from, const Matrix& to, double share) {
  for (std::size_t j = 0; j < from.columns(); ++j) {
    for (std::size_t i = 0; i < from.rows(); ++i) from(i, j) += share * (to(i, j) - from(i, j));
  }
  return from;
}

/// A gradient's cut has a piece for each output of its mechanism. Where the metric is a sum, every
/// piece is a tangent of one term, and one cut with them all is far stronger than the cuts apart.
Matrix with_traces_of(const std::deque<Matrix>& earlier, Matrix mechanism) {
  for (const Matrix& other : earlier) {
    const std::size_t first = mechanism.columns();
    if (first > kMostEarlierOutputs) break;
    mechanism.resize_columns(first + other.columns());
    std::transform(other.data(), other.data() + other.rows() * other.columns(),
                   mechanism.column(first).data(), [](double x) { return kTraceOfEarlier * x; });
  }
  normalise_rows(mechanism);
  return mechanism;
}

struct WithinBudget {
  Matrix mechanism;
  double utility = -kInfinity;
};

WithinBudget mixed_into_budget(const Problem& problem, const Matrix& outside) {
  WithinBudget best;
  for (const double power : kPowersOfChances) {
    std::vector<double> row = mean_outputs(problem, outside);
    for (double& chance : row) chance = std::pow(chance, power);
    Matrix inside = shrink_to_budget(problem, outside, Distribution::from_weights(row).values());
    const double utility = utility_of(problem, Mechanism(inside));
    if (utility > best.utility) best = {std::move(inside), utility};
  }
  return best;
}

/// The members that stand for one budget, from round to round.
class MemberPool {
 public:
  MemberPool(const Problem& problem, std::size_t constraint, std::size_t source)
      : metric_(*problem.constraints[constraint].metric),
        source_(problem.sources[source]),
        budget_(problem.constraints[constraint].budgets[source]),
        all_members_(members_of(metric_, source_)),
        chosen_{constraint, source} {}

  const RelaxedBudget& chosen() const { return chosen_; }

  void drop_idle(const Mechanism& solution, double open_gap) {
    std::erase_if(chosen_.members, [&](const std::shared_ptr<const NamedMember>& member) {
      int& rounds = idle_rounds_[member->name()];
      rounds = member->use(solution) < 1 - open_gap ? rounds + 1 : 0;
      return rounds >= kMostIdleRounds && idle_rounds_.erase(member->name()) > 0;
    });
  }

  /// Returns how many have joined.
  std::size_t add_broken_by(const Matrix& probe, const std::deque<Matrix>& earlier) {
    const bool takes_cuts = capabilities(metric_).supremum == nullptr;
    const Mechanism mechanism(takes_cuts ? with_traces_of(earlier, probe) : probe);
    if (!(metric_.evaluate(source_, mechanism) > budget_)) return 0;
    std::size_t added = 0;
    for (MemberName& name : all_members_->worst_members(source_, mechanism, budget_)) {
      if (added == kMostNewMembers || !idle_rounds_.try_emplace(name, 0).second) continue;
      chosen_.members.push_back(
          std::make_shared<NamedMember>(*all_members_, source_, budget_, std::move(name)));
      ++added;
    }
    return added;
  }

 private:
  const PrivacyMetric& metric_;
  const Distribution& source_;
  double budget_;
  std::shared_ptr<const SupremumOfSums> all_members_;
  RelaxedBudget chosen_;
  std::map<MemberName, int> idle_rounds_;  ///< Of each chosen member.
};

class Relaxations {
 public:
  explicit Relaxations(SolveState& state)
      : state_(state),
        problem_(state.problem),
        wanted_gap_(state.context.gap()),
        outside_(problem_.alphabet_size(), problem_.alphabet_size()),
        work_left_(state.effort * kWorkOfRelaxations *
                   (wanted_gap_ < kNarrowestReachableGap ? kShareOfWorkForDefaultGap : 1)) {
    for (const auto& [c, k] : Budgets(problem_).without_limits) pools_.emplace_back(problem_, c, k);
    // Without any members, the best mechanism tells the symbol.
    for (std::size_t i = 0; i < outside_.rows(); ++i) outside_(i, i) = 1;
  }

  void run() {
    do {
      const WithinBudget inside = mixed_into_budget(problem_, outside_);
      state_.offer(inside.mechanism);
      if (inside.utility > best_.utility) best_ = inside;
      if (is_closed() || state_.context.expired() || !renew_members(inside.mechanism)) break;
    } while (solve_relaxation());
    if (state_.closed() || !state_.message.empty()) return;
    const bool lacks_outputs = best_.utility > closing_bound(state_.best.utility(), wanted_gap_) &&
                               best_.mechanism.columns() > problem_.max_outputs();
    state_.message =
        lacks_outputs ? more_outputs_would_help(best_.mechanism.columns()) : limit_of_proof_met();
  }

 private:
  /// With any number of outputs.
  bool is_closed() const { return state_.bound() <= closing_bound(best_.utility, wanted_gap_); }
  double open_gap() const { return 1 - best_.utility / state_.bound(); }
  double next_gap() const {
    return std::max(kShareOfWantedGap * wanted_gap_, kShareOfOpenGap * open_gap());
  }

  /// False where the next relaxation would only repeat the last.
  bool renew_members(const Matrix& inside) {
    const Mechanism solution(outside_);
    const double share =
        std::max(kShareTowardsBudget, kMendedShareOfGap * wanted_gap_ / open_gap());
    const Matrix probe = between(outside_, inside, share);
    std::size_t added = 0;
    for (MemberPool& pool : pools_) {
      // While the bound stands still, members that left would only come back.
      if (has_bound_fallen_) pool.drop_idle(solution, open_gap());
      added += pool.add_broken_by(probe, earlier_);
    }
    earlier_.push_front(inside);
    if (earlier_.size() > kMostEarlierOutputs) earlier_.pop_back();
    return added > 0 || next_gap() < last_gap_ / 2;
  }

  /// False where it is past the work allowed, or has no bound.
  bool solve_relaxation() {
    std::vector<RelaxedBudget> budgets;
    budgets.reserve(pools_.size());
    for (const MemberPool& pool : pools_) budgets.push_back(pool.chosen());
    Problem relaxed = relaxed_problem(problem_, budgets);
    // Two outputs have a proof of their own. Any other limit leaves the bound as it is.
    if (problem_.max_outputs() != 2 || problem_.sources.size() > 2) relaxed.outputs = kFreeOutputs;
    SolveOptions options = state_.context.options();
    options.gap = next_gap();
    options.time_limit -= state_.context.seconds();
    const SolveContext clock(options);
    SolveState inner(relaxed, clock, std::min(work_left_ / kWorkOfRelaxations, state_.effort));
    inner.is_relaxed = true;
    const auto columns = static_cast<double>(kColumnsPerOutput * outside_.columns());
    const bool is_first = std::isinf(std::exchange(last_gap_, options.gap));
    if (!is_first) work_left_ -= kStepsOfRelaxation * columns * work_of_column(inner.programme);
    if (work_left_ <= 0) return false;
    design(inner);
    work_left_ -= inner.work_of_boxes;
    if (std::isinf(inner.bound())) {
      state_.message = std::isinf(inner.best.utility()) ? ratios_have_no_end() : inner.message;
      return false;
    }
    has_bound_fallen_ = inner.bound() < state_.bound();
    state_.certify(relaxation_certificate(budgets, inner.best.certificate()), inner.bound());
    outside_ = inner.mechanism();
    return true;
  }

  SolveState& state_;
  const Problem& problem_;
  double wanted_gap_;
  std::vector<MemberPool> pools_;
  Matrix outside_;              ///< The last relaxation's mechanism.
  WithinBudget best_;           ///< With any number of outputs.
  std::deque<Matrix> earlier_;  ///< Each round's mechanism within budget, the latest first.
  bool has_bound_fallen_ = false;
  double last_gap_ = kInfinity;
  double work_left_;
};

}  // namespace

void design_by_relaxations(SolveState& state) { Relaxations(state).run(); }

}  // namespace hypriv::convex
