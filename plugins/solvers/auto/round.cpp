#include "round.hpp"

#include <algorithm>

#include "hypriv/built_ins.hpp"
#include "hypriv/capabilities.hpp"
#include "hypriv/hypriv.hpp"
#include "ranking.hpp"
#include "search/climbing/climb.hpp"

namespace hypriv::dispatch {
namespace {

/// The seconds that the baselines have between them, however short the time limit is. An
/// earlier solver's overrun is taken from them, down to the second figure.
constexpr double kTimeOfBaselines = 0.4;
constexpr double kLeastTimeOfBaselines = 0.1;
/// Of the time that is left.
constexpr double kShareOfSlowProof = 0.5;
/// For a family of utilities. It takes three or four rounds as a rule.
constexpr int kMostAlternations = 12;

/// One member of a utility's family of column forms, as a utility of its own.
class TangentUtility final : public UtilityMetric {
 public:
  explicit TangentUtility(std::shared_ptr<const UtilityColumnForm> form) : form_(std::move(form)) {}

  double evaluate(const OutputPair& outputs) const override {
    return form_->value(form_->sum(outputs));
  }
  const UtilityColumnForm* column_form() const override { return form_.get(); }

 private:
  std::shared_ptr<const UtilityColumnForm> form_;
};

/// Whether one pair, Huber's, is the least favourable for the best mechanisms, so that the worst
/// case is a plain problem.
bool has_fixed_worst_pair(const RobustProblem& problem) {
  const auto by_distance = [](const SourceBall& ball) {
    return ball.kind() == SourceBall::Kind::total_variation;
  };
  const auto treats_symbols_alike = [](const Constraint& constraint) {
    const PrivacyCapabilities offered = capabilities(*constraint.metric);
    return offered.ignores_source && offered.has_closed_form;
  };
  return problem.balls.size() == 2 && std::ranges::all_of(problem.balls, by_distance) &&
         std::ranges::all_of(problem.nominal.constraints, treats_symbols_alike);
}

/// A traced term is recorded anew for each of its branches, and a gradient's cuts close in slowly.
bool may_be_slow_to_prove(const Constraint& constraint) {
  const PrivacyCapabilities offered = capabilities(*constraint.metric);
  return offered.traced_term != nullptr ||
         (offered.column_form == nullptr && offered.declared_limits == nullptr &&
          offered.supremum == nullptr);
}

/// A whole round as one solver, for the search at members of the balls.
class RoundSolver final : public Solver {
 public:
  explicit RoundSolver(Effort effort) : effort_(effort) {}

  Proposal solve(const Problem& problem, const SolveContext& context) const override {
    BestResult best(problem, context);
    run_round(problem, context, effort_, best);
    return std::move(best).finish();
  }

 private:
  Effort effort_;
};

class Round {
 public:
  Round(const RobustProblem& problem, const SolveContext& context, Effort effort, BestResult& best)
      : robust_(problem),
        problem_(problem.nominal),
        context_(context),
        effort_(effort),
        best_(best) {}

  bool run() {
    Ranking ranking = ranked_solvers(problem_);
    for (const auto& [solver, reason] : ranking.failures) best_.note_failure(solver, reason);
    if (robust_.is_uncertain()) start_over_balls(ranking);
    for (const Candidate& candidate : ranking.candidates) {
      if (best_.closed()) return true;
      if (candidate.is_baseline()) {
        give_turn(candidate, clock_of_baselines());
      } else if (candidate.strength.proof >= least_proof_ && may_go_on()) {
        give_fair_turn(candidate);
      }
    }
    if (robust_.is_uncertain()) return false;
    if (problem_.utility->column_form() == nullptr && !best_.closed()) alternate();
    if (!is_trusted() && !best_.closed() && !context_.expired()) climb();
    return is_trusted();
  }

 private:
  /// The first solver runs even where the time is up: it may have a result at once.
  bool may_go_on() const { return !context_.expired() || (!has_run_ && effort_.overtime); }

  const SolveContext& clock_of_baselines() {
    if (baseline_clock_) return *baseline_clock_;
    SolveOptions options = context_.options();
    const double left = options.time_limit - context_.seconds();
    options.time_limit =
        effort_.overtime
            ? std::max({left, kTimeOfBaselines + std::min(left, 0.0), kLeastTimeOfBaselines})
            : left;
    return baseline_clock_.emplace(options);
  }

  const Solver& solver_of(const Candidate& candidate) const {
    return effort_.brief ? *candidate.brief : *candidate.solver;
  }

  /// A proof that may not end in time leaves some to the searches.
  void give_fair_turn(const Candidate& candidate) {
    SolveOptions options = context_.options();
    if (std::isinf(options.time_limit) || candidate.strength.proof == Strength::Proof::none ||
        !is_built_in(*candidate.solver) ||
        std::ranges::none_of(problem_.constraints, may_be_slow_to_prove)) {
      give_turn(candidate, context_);
      return;
    }
    options.time_limit = kShareOfSlowProof * std::max(options.time_limit - context_.seconds(), 0.0);
    const SolveContext clock(options);
    give_turn(candidate, clock);
    if (clock.expired()) least_proof_ = Strength::Proof::none;
  }

  void give_turn(const Candidate& candidate, const SolveContext& clock) {
    if (candidate.is_baseline() && clock.expired()) return;
    const bool first_bound = !bounded_;
    const bool gave_bound =
        best_.take(candidate.solver->spec(), clock, [&]() -> std::optional<Proposal> {
          auto outcome = propose(robust_, solver_of(candidate), clock);
          if (std::holds_alternative<std::string>(outcome)) return std::nullopt;
          has_run_ = has_run_ || !candidate.is_baseline();
          Proposal proposal = std::get<Proposal>(std::move(outcome));
          // What a baseline says is about its own mechanism, which is seldom the result.
          if (!candidate.is_baseline() || proposal.upper_bound) return proposal;
          return Proposal{.mechanism = std::move(proposal.mechanism), .ending = proposal.ending};
        });
    if (!gave_bound) return;
    bounded_ = true;
    if (!first_bound || candidate.strength.proof != Strength::Proof::optimum) return;
    // Where the limit on outputs binds, no solver has more than a local search.
    const bool binds =
        best_.mechanism() == nullptr || best_.mechanism()->outputs() == problem_.max_outputs();
    if (robust_.is_uncertain() || !binds) least_proof_ = Strength::Proof::bound;
    if (!robust_.is_uncertain() && !binds && !candidate.strength.improvable)
      least_proof_ = Strength::Proof::optimum;
  }

  bool is_trusted() const { return least_proof_ == Strength::Proof::optimum; }

  /// A solver's own search over balls is stronger than any at members of them, unless the worst
  /// members are known. The solvers with one have their turn here, and leave the ranking.
  void start_over_balls(Ranking& ranking) {
    const bool members_first = has_fixed_worst_pair(robust_);
    if (members_first) search_at_members();
    const auto has_own_search = [&](const Candidate& candidate) {
      const auto* own = dynamic_cast<const WorstCaseSolver*>(candidate.solver.get());
      bool supports = false;
      best_.take(candidate.solver->spec(), context_, [&] {
        supports = own != nullptr && !own->why_unsupported_over(problem_, robust_.balls);
        return std::nullopt;
      });
      return supports;
    };
    for (std::vector<Candidate>* list : {&ranking.candidates, &ranking.reluctant}) {
      std::erase_if(*list, [&](const Candidate& candidate) {
        if (best_.closed() || !may_go_on() || !has_own_search(candidate)) return false;
        give_turn(candidate, context_);
        return true;
      });
    }
    if (!members_first) search_at_members();
  }

  void search_at_members() {
    if (best_.closed() || !may_go_on()) return;
    has_run_ = true;
    best_.take("auto", context_, [&] {
      return solve_at_members(robust_, RoundSolver({.brief = effort_.brief}), context_);
    });
  }

  /// For a utility that is the largest of a family: solves for one member, moves to the member that
  /// is largest at the result, and repeats. No round loses utility.
  void alternate() {
    Matrix mechanism = bounded_ && best_.mechanism() != nullptr
                           ? best_.mechanism()->matrix()
                           : constant_mechanism(problem_.alphabet_size());
    double reached = 0;
    for (int round = 0; round < kMostAlternations && !context_.expired(); ++round) {
      double utility = 0;
      best_.take("auto", context_, [&] {
        utility = solve_for_member(mechanism);
        return std::nullopt;
      });
      if (!(utility > reached * (1 + context_.gap())) || std::isinf(utility)) return;
      reached = utility;
    }
  }

  /// Replaces the mechanism by the best for its own member. Returns the utility of that.
  double solve_for_member(Matrix& mechanism) {
    const Mechanism current(std::move(mechanism));
    const auto outputs_of = [&](Pair pair) {
      return output_pair(problem_.sources[pair.first], problem_.sources[pair.second], current);
    };
    const Pair weakest = std::ranges::min(problem_.pairs(), {}, [&](Pair pair) {
      return problem_.utility->evaluate(outputs_of(pair));
    });
    auto member = problem_.utility->tangent(outputs_of(weakest));
    if (!member) return 0;
    Problem version = problem_;
    version.utility = std::make_shared<TangentUtility>(std::move(member));
    std::vector<Candidate> ranking = ranked_solvers(version).candidates;
    std::stable_partition(ranking.begin(), ranking.end(),
                          [](const Candidate& one) { return !one.is_baseline(); });
    const auto first = std::ranges::find_if(ranking, [&](const Candidate& candidate) {
      return !candidate.solver->why_unsupported(version);
    });
    // The solver that gave the bound has alternated by itself.
    if (first == ranking.end() || (bounded_ && first->solver->spec() == best_.finder())) return 0;
    Proposal proposal = solver_of(*first).solve(version, context_);
    if (!proposal.mechanism) return 0;
    mechanism = *proposal.mechanism;
    return best_.offer(std::move(*proposal.mechanism), first->solver->spec());
  }

  void climb() {
    best_.take("local-search", context_, [&] {
      if (auto witness = infinite_mechanism(problem_)) return Proposal{std::move(witness)};
      BestSoFar climbed(problem_);
      if (best_.mechanism() != nullptr) climbed.offer(best_.mechanism()->matrix());
      climbing::improve(problem_, {}, context_, climbed);
      return std::move(climbed).proposal();
    });
  }

  RobustProblem robust_;
  const Problem& problem_;  ///< The nominal one.
  const SolveContext& context_;
  Effort effort_;
  BestResult& best_;
  std::optional<SolveContext> baseline_clock_;
  bool has_run_ = false;
  bool bounded_ = false;
  /// After a solver that finds optima, a dear one needs to offer this much to have a turn.
  Strength::Proof least_proof_ = Strength::Proof::none;
};

}  // namespace

bool run_round(const RobustProblem& problem, const SolveContext& context, Effort effort,
               BestResult& best) {
  return Round(problem, context, effort, best).run();
}

}  // namespace hypriv::dispatch
