// The plain problem at members of the balls, and the certificate that names them.
#include "src/uncertain/members.hpp"

#include <fmt/format.h>

#include <stdexcept>

#include "hypriv/design.hpp"
#include "hypriv/error.hpp"
#include "hypriv/numerics.hpp"
#include "src/held_metric.hpp"

namespace hypriv {
namespace {

std::size_t certified_index(const Value& entry, const char* key, std::size_t count) {
  const double number = entry.at(key).number();
  if (number >= 0 && number < static_cast<double>(count) && number == std::floor(number))
    return static_cast<std::size_t>(number);
  throw InputError(fmt::format("it names the {} {}; there are {}", key, number, count));
}

}  // namespace

Problem problem_at(const Problem& problem, const Members& members) {
  Problem plain = problem;
  plain.sources = members.sources;
  if (members.budgets.empty()) return plain;
  std::erase_if(plain.constraints, [](const Constraint& constraint) {
    return !capabilities(*constraint.metric).ignores_source;
  });
  for (const auto& [c, k, member] : members.budgets) {
    const Constraint& constraint = problem.constraints.at(c);
    std::vector<double> budgets(problem.sources.size(), kInfinity);
    budgets.at(k) = constraint.budgets[k];
    plain.constraints.push_back(
        {std::make_shared<HeldMetric>(constraint.metric, member), std::move(budgets)});
  }
  return plain;
}

Value certificate_at(const Members& members, Value certificate) {
  Value::List sources;
  for (const Distribution& source : members.sources) sources.emplace_back(source.values());
  Value json = Value::Object{{"method", "members"}, {"sources", std::move(sources)}};
  Value::List budgets;
  for (const auto& [c, k, member] : members.budgets) {
    budgets.emplace_back(
        Value::Object{{"constraint", c}, {"source", k}, {"member", member.values()}});
  }
  if (!budgets.empty()) json["budgets"] = std::move(budgets);
  json["certificate"] = std::move(certificate);
  return json;
}

Members uncertain::certified_members(const RobustProblem& problem, const Value& certificate) {
  const auto member_of = [&](std::size_t k, const Value& numbers) {
    Distribution member(numbers.numbers());
    if (problem.balls[k].contains(member)) return member;
    throw InputError(fmt::format("it names a source that lies outside the ball of {}",
                                 problem.nominal.hypothesis(k)));
  };
  const Value::List& sources = certificate.at("sources").list();
  if (sources.size() != problem.balls.size())
    throw InputError("it should name a member of each ball");
  Members members;
  for (std::size_t k = 0; k < problem.balls.size(); ++k)
    members.sources.push_back(member_of(k, sources[k]));
  if (const Value* budgets = certificate.find("budgets")) {
    for (const Value& entry : budgets->list()) {
      const std::size_t k = certified_index(entry, "source", problem.balls.size());
      members.budgets.push_back(
          {certified_index(entry, "constraint", problem.nominal.constraints.size()), k,
           member_of(k, entry.at("member"))});
    }
  }
  return members;
}

std::optional<Proposal> uncertain::where_balls_meet(const RobustProblem& problem) {
  for (const auto [a, b] : problem.nominal.pairs()) {
    const auto shared = common_member(problem.balls[a], problem.balls[b]);
    if (!shared) continue;
    Members members{problem.nominal.sources};
    members.sources[a] = members.sources[b] = *shared;
    const Value raw_data =
        Value::Object{{"method", "raw-data"},
                      {"pair", Value::Numbers{static_cast<double>(a), static_cast<double>(b)}}};
    return Proposal{
        .mechanism = constant_mechanism(problem.nominal.alphabet_size()),
        .upper_bound = 0,
        .message = fmt::format("{} and {} may be the same source, for all that is "
                               "known of them, so no test is sure to tell them apart",
                               problem.nominal.hypothesis(a), problem.nominal.hypothesis(b)),
        .details = Value::Object{{"certificate", certificate_at(members, raw_data)}}};
  }
  return std::nullopt;
}

}  // namespace hypriv
