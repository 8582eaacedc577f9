// A worst-case design by any plain solver.
//
// The plain optimum at members bounds the worst case, and the members that make it least are a
// saddle point. Jumping to a mechanism's worst members overshoots that, since the next mechanism
// answers them alone. So the members move a share of the way, which halves whenever the bound fails
// to fall.
#include <algorithm>

#include "hypriv/audit.hpp"
#include "hypriv/design.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/proof.hpp"
#include "hypriv/uncertain.hpp"

namespace hypriv {
namespace {

constexpr int kMostMemberRounds = 8;

Distribution part_way(const SourceBall& ball, const Distribution& from, const Distribution& to,
                      double share) {
  std::vector<double> mixed(from.size());
  for (std::size_t i = 0; i < mixed.size(); ++i) mixed[i] = (1 - share) * from[i] + share * to[i];
  return ball.towards(Distribution(std::move(mixed)));
}

/// Each source takes its member from the weakest pair that it is part of.
template <class Least>
Members weakest_members(const Problem& problem, Least least) {
  Members members{problem.sources};
  std::vector<std::optional<double>> weakest(problem.sources.size());
  for (const auto [a, b] : problem.pairs()) {
    const LeastFavourable found = least(a, b);
    for (const auto& [k, member] : {std::pair{a, &found.first}, {b, &found.second}}) {
      if (weakest[k] && *weakest[k] <= found.bound) continue;
      weakest[k] = found.bound;
      members.sources[k] = *member;
    }
  }
  return members;
}

Members worst_members(const Problem& problem, const Balls& balls, const Mechanism& mechanism) {
  Members members = weakest_members(problem, [&](std::size_t a, std::size_t b) {
    return least_utility(*problem.utility, balls[a], balls[b], mechanism);
  });
  for (std::size_t c = 0; c < problem.constraints.size(); ++c) {
    const auto& [metric, budgets] = problem.constraints[c];
    for (std::size_t k = 0; k < balls.size() && !same_for_every_source(*metric); ++k) {
      if (std::isfinite(budgets[k]))
        members.budgets.push_back({c, k, greatest_leakage(*metric, balls[k], mechanism).member});
    }
  }
  return members;
}

Members moved(const Balls& balls, const Members& from, Members to, double share) {
  for (std::size_t k = 0; k < balls.size(); ++k)
    to.sources[k] = part_way(balls[k], from.sources[k], to.sources[k], share);
  for (std::size_t n = 0; n < std::min(from.budgets.size(), to.budgets.size()); ++n) {
    auto& [c, k, member] = to.budgets[n];
    member = part_way(balls[k], from.budgets[n].member, member, share);
  }
  return to;
}

class MemberSearch {
 public:
  MemberSearch(const Problem& problem, const Balls& balls, const Solver& solver,
               const SolveContext& context)
      : problem_(problem), balls_(balls), solver_(solver), context_(context) {}

  Proposal run() {
    Members members = starting_members(problem_, balls_);
    Members base = members;
    Members heading;
    double least = kInfinity;
    double share = 0.5;
    for (int round = 0; round < kMostMemberRounds; ++round) {
      const Problem plain = problem_at(problem_, members);
      Proposal proposal = solver_.solve(plain, context_);
      if (!proposal.mechanism && round == 0) return proposal;
      if (!proposal.mechanism) break;
      const Mechanism mechanism(std::move(*proposal.mechanism));
      const double reached = proposal.upper_bound.value_or(utility_of(plain, mechanism));
      keep(members, mechanism, std::move(proposal));
      if (closed() || context_.expired()) break;
      if (round == 0 || reached < least) {
        least = reached;
        base = members;
        heading = worst_members(problem_, balls_, mechanism);
        // Solvers for more hypotheses rest on the metrics' own forms, which a held metric has lost.
        if (balls_.size() > 2 || solver_.why_unsupported(problem_at(problem_, heading)))
          heading.budgets.clear();
      } else {
        share /= 2;
      }
      members = moved(balls_, base, heading, share);
      if (solver_.why_unsupported(problem_at(problem_, members))) break;
    }
    if (!closed() && context_.expired()) best_.ending = Proposal::Ending::timeout;
    return std::move(best_);
  }

 private:
  bool closed() const {
    return std::isinf(utility_) ||
           utility_ >= (1 - context_.gap()) * best_.upper_bound.value_or(kInfinity);
  }

  void keep(const Members& members, const Mechanism& mechanism, Proposal proposal) {
    const Value* certificate = certificate_in(proposal.details);
    if (proposal.upper_bound.value_or(kInfinity) < best_.upper_bound.value_or(kInfinity)) {
      best_.upper_bound = proposal.upper_bound;
      best_.details =
          certificate != nullptr
              ? Value(Value::Object{{"certificate", certificate_at(members, *certificate)}})
              : Value();
    }
    Mechanism shrunk(shrink_to_budget(problem_, balls_, mechanism.matrix()));
    const double utility = utility_of(problem_, balls_, shrunk);
    if (best_.mechanism && utility <= utility_) return;
    utility_ = utility;
    best_.mechanism = std::move(shrunk).release();
    best_.delegate = std::move(proposal.delegate);
  }

  const Problem& problem_;
  const Balls& balls_;
  const Solver& solver_;
  const SolveContext& context_;
  Proposal best_;
  double utility_ = 0;
};

}  // namespace

Members starting_members(const Problem& problem, const Balls& balls) {
  return weakest_members(problem, [&](std::size_t a, std::size_t b) {
    return least_utility(*problem.utility, balls[a], balls[b]);
  });
}

Proposal solve_at_members(const Problem& problem, const Balls& balls, const Solver& solver,
                          const SolveContext& context) {
  return MemberSearch(problem, balls, solver, context).run();
}

}  // namespace hypriv
