#include <fmt/format.h>

#include <cmath>

#include "formats/least_budget.hpp"
#include "formats/saved_solution.hpp"
#include "formats/solution_json.hpp"
#include "hypriv/robust_problem.hpp"
#include "hypriv/uncertain.hpp"
#include "monitor/messages.hpp"
#include "text/json_reader.hpp"
#include "text/limits.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

/// Another machine's logarithms may differ in the last bits.
constexpr double kFigureTolerance = 1e-9;

/// The outputs of a very wide mechanism are pooled in the search for that pair.
constexpr double kLeastFavourableShare = 1e-3;

using Mismatch = std::optional<std::string>;

bool figures_agree(double stated, double actual) {
  return stated == actual || (std::isfinite(actual) &&
                              std::abs(stated - actual) <= kFigureTolerance * std::abs(actual));
}

bool leaves_agree(const Value& stated, const Value& actual) {
  const Value figures = text::with_infinities(stated);
  if (const auto* number = actual.get_if<double>()) {
    return figures.get_if<double>() != nullptr && figures_agree(figures.number(), *number);
  }
  if (const auto* numbers = actual.get_if<Value::Numbers>()) {
    const auto* given = figures.get_if<Value::Numbers>();
    return given != nullptr && std::equal(given->begin(), given->end(), numbers->begin(),
                                          numbers->end(), figures_agree);
  }
  return text::to_json(stated) == text::to_json(actual);
}

/// The first place at which a stated tree departs from the recomputed one.
Mismatch first_mismatch(const std::string& place, const Value& stated, const Value& actual) {
  if (const auto* members = actual.get_if<Value::Object>()) {
    for (const auto& [key, member] : *members) {
      const std::string inner = place.empty() ? key : fmt::format("{}.{}", place, key);
      const Value* given = stated.find(key);
      if (given == nullptr) return inner + " is missing";
      if (Mismatch mismatch = first_mismatch(inner, *given, member)) return mismatch;
    }
    return std::nullopt;
  }
  if (const auto* items = actual.get_if<Value::List>()) {
    const auto* given = stated.get_if<Value::List>();
    if (given == nullptr || given->size() != items->size()) {
      return fmt::format("{} should have {} entries", place, items->size());
    }
    for (std::size_t i = 0; i < items->size(); ++i) {
      const std::string inner = fmt::format("{}[{}]", place, i);
      if (Mismatch mismatch = first_mismatch(inner, (*given)[i], (*items)[i])) return mismatch;
    }
    return std::nullopt;
  }
  if (leaves_agree(stated, actual)) return std::nullopt;
  return fmt::format("{} is stated as {}, but it is {}", place,
                     text::printable(text::to_json(stated)),
                     text::printable(text::to_json(actual)));
}

std::optional<double> optional_figure(const Value& figure) {
  return figure.is_null() ? std::nullopt : std::optional(saved_figure(figure));
}

std::vector<std::vector<double>> stated_leakage(const Value& constraints, const Problem& problem,
                                                Units units) {
  if (constraints.list().size() != problem.constraints.size()) {
    throw InputError(fmt::format("expected {}, as in the problem", problem.constraints.size()));
  }
  std::vector<std::vector<double>> leakage;
  for (const Value& entry : constraints.list()) {
    const double unit = unit_size(*problem.constraints[leakage.size()].metric, units);
    leakage.push_back(read_member(entry, "leakage", saved_figures));
    for (double& figure : leakage.back()) figure *= unit;
  }
  return leakage;
}

Status stated_status(const Value& saved) {
  return read_member(saved, "status",
                     [](const Value& name) { return parse_status(text::printable(name.text())); });
}

Units stated_units(const Value& saved) {
  return read_member(saved, "units", [](const Value& name) { return parse_units(name.text()); });
}

Claim stated_claim(const Value& saved, const Problem& problem, Units units) {
  const double unit = unit_size(*problem.utility, units);
  const Value* certificate = saved.at("details").find("certificate");
  return {.status = stated_status(saved),
          .mechanism = read_member(saved, "mechanism", saved_matrix),
          .utility = unit * read_member(saved, "utility", saved_figure),
          .leakage =
              read_member(saved, "constraints",
                          [&](const Value& list) { return stated_leakage(list, problem, units); }),
          .upper_bound =
              read_member(saved, unit == 1 ? "upper_bound" : "upper_bound_nats", optional_figure),
          .gap = read_member(saved, "gap", optional_figure),
          .gap_target = read_member(saved, "gap_target", saved_figure),
          .certificate = certificate == nullptr ? Value() : text::with_infinities(*certificate)};
}

/// The figures that a solution with this claim would be saved with.
Value due_figures(const Problem& problem, const Balls& balls, Claim claim, Units units) {
  Solution solution{.mechanism = Mechanism(std::move(claim.mechanism))};
  solution.assessment = assess(problem, balls, *solution.mechanism);
  Value figures = mechanism_figures(problem, solution, units);
  const double unit = unit_size(*problem.utility, units);
  figures["upper_bound"] = claim.upper_bound ? Value(*claim.upper_bound / unit) : Value();
  return figures;
}

Balls stated_balls(const Value& saved, const Problem& problem) {
  return read_member(saved, "problem",
                     [&](const Value& own) { return saved_balls(own, problem.sources); });
}

std::optional<double> stated_confidence(const Value& saved) {
  return saved.find("confidence") != nullptr ? read_member(saved, "confidence", optional_figure)
                                             : std::nullopt;
}

/// The balls are wide enough for the stated confidence, and the stated pair is the least
/// favourable.
Mismatch uncertainty_mismatch(const Value& saved, const Problem& problem, const Balls& balls,
                              const Claim& claim) {
  if (const auto confidence = stated_confidence(saved)) {
    const Balls due = at_place("confidence", [&] {
      return confidence_balls(problem.sources, saved_pilot_sizes(saved, problem.sources.size()),
                              *confidence);
    });
    const auto agree = [](const SourceBall& one, const SourceBall& other) {
      return one.kind() == other.kind() && figures_agree(one.radius(), other.radius());
    };
    if (!std::ranges::equal(balls, due, agree))
      return "the balls are not those of the stated confidence and pilot sizes";
  }
  const Value* least = saved.at("details").find("least_favourable");
  if (least == nullptr || !is_uncertain(balls)) return std::nullopt;
  return at_place("least_favourable", [&]() -> Mismatch {
    const Distribution first(least->at("first").numbers());
    const Distribution second(least->at("second").numbers());
    for (const auto [a, b] : problem.pairs()) {
      if (least->at("pair").numbers() !=
          Value::Numbers{static_cast<double>(a), static_cast<double>(b)})
        continue;
      if (!balls[a].contains(first) || !balls[b].contains(second)) break;
      const double utility =
          problem.utility->evaluate(output_pair(first, second, Mechanism(claim.mechanism)));
      if (utility <= claim.utility * (1 + kLeastFavourableShare) + 1e-12) return std::nullopt;
    }
    return "the stated pair of sources is not the least favourable in the balls";
  });
}

Mismatch target_mismatch(const Value& saved, const RobustProblem& problem, const Claim& claim,
                         Verdict& verdict) {
  try {
    if (const std::optional<LeastBudget> found = least_budget_in(saved.at("details")))
      check_least_budget(*found, problem, claim, verdict.findings);
    return std::nullopt;
  } catch (const std::runtime_error& fault) {
    return std::string("the least budget: ") + fault.what();
  }
}

/// What a solution states that follows from nothing else in it.
std::vector<std::string> unconfirmed_keys(const Value& saved, const Problem& problem) {
  std::vector<std::string> keys;
  if (!problem.symbols.empty()) keys.emplace_back("problem.symbols");
  if (!problem.hypotheses.empty()) keys.emplace_back("problem.hypotheses");
  if (saved.at("problem").find("plugins") != nullptr) keys.emplace_back("problem.plugins");
  if (saved.find("pilot_sizes") != nullptr && !stated_confidence(saved))
    keys.emplace_back("pilot_sizes");
  if (const auto found = least_budget_in(saved.at("details")); found && found->samples)
    keys.emplace_back("details.least_budget");
  keys.insert(keys.end(), {"solver", "message", "seconds", "hypriv_version"});
  return keys;
}

experiments::Recheck recheck(const Value& saved, const Problem& problem) {
  const Units units = stated_units(saved);
  if (saved.at("mechanism").is_null()) {
    return {{{false, {"the solution holds no mechanism, so there is nothing to accept"}}}};
  }
  Claim claim = stated_claim(saved, problem, units);
  const Balls balls = stated_balls(saved, problem);
  experiments::Recheck verdict{{verify(RobustProblem(problem, balls), claim)}};
  if (!verdict.accepted) return verdict;
  Mismatch mismatch = uncertainty_mismatch(saved, problem, balls, claim);
  if (!mismatch) mismatch = target_mismatch(saved, RobustProblem(problem, balls), claim, verdict);
  if (!mismatch)
    mismatch = first_mismatch("", saved, due_figures(problem, balls, std::move(claim), units));
  verdict.accepted = !mismatch;
  if (verdict.accepted) {
    verdict.status = stated_status(saved);
    verdict.not_checked = unconfirmed_keys(saved, problem);
  }
  verdict.findings.push_back(
      mismatch.value_or("the worst case, the budgets and the utility of every pair are as stated"));
  return verdict;
}

Solved stated_solution(const Value& saved, Problem problem) {
  const auto words = [](const Value& value) { return value.text(); };
  Solved solved{std::move(problem),
                {.status = stated_status(saved),
                 .message = read_member(saved, "message", words),
                 .solver = read_member(saved, "solver", words),
                 .gap = read_member(saved, "gap", optional_figure),
                 .details = text::with_infinities(saved.at("details")),
                 .seconds = read_member(saved, "seconds", saved_figure)},
                read_member(saved, "gap_target", saved_figure),
                stated_units(saved)};
  solved.pilot_sizes = saved_pilot_sizes(saved, solved.problem.sources.size());
  solved.balls = stated_balls(saved, solved.problem);
  solved.confidence = stated_confidence(saved);
  Solution& solution = solved.solution;
  const double unit = unit_size(*solved.problem.utility, solved.units);
  solution.upper_bound =
      read_member(saved, unit == 1 ? "upper_bound" : "upper_bound_nats", optional_figure);
  if (const Value* figure = solution.details.find("approx_utility");
      figure != nullptr && figure->get_if<double>() != nullptr) {
    solution.details["approx_utility"] = figure->number() * unit;
  }
  if (!saved.at("mechanism").is_null()) {
    solution.mechanism = read_member(
        saved, "mechanism", [](const Value& rows) { return Mechanism(saved_matrix(rows)); });
    solution.mechanism->require_fit(solved.problem.sources[0]);
    solution.assessment = assess(solved.problem, solved.balls, *solution.mechanism);
  }
  return solved;
}

/// `use(json, problem)`, with the file in front of any InputError.
template <class Use>
auto with_saved(const experiments::Input& input, Use use) {
  text::TextStream stream(input, text::kMaxFileBytes);
  if (const std::string_view start = stream.peek(4096); !text::starts_as_json(start)) {
    throw InputError(fmt::format("{}: found {}; expected the JSON of hypriv solve --save",
                                 stream.name(), text::shown(start.substr(0, start.find('\n')))));
  }
  const Value saved = read_json(stream);
  return at_place(stream.name(), [&] {
    check_solution_format(saved);
    return monitor::stoppable(
        [&] { return use(saved, read_member(saved, "problem", saved_problem)); });
  });
}

}  // namespace
}  // namespace hypriv::formats

namespace hypriv::experiments {

Solved read_solution(const Input& input) {
  return formats::with_saved(input, formats::stated_solution);
}

Recheck recheck(const Input& input) { return formats::with_saved(input, formats::recheck); }

Recheck recheck(const Solved& solved) {
  const Value saved = text::parse_json(to_json(solved), "the solution");
  return monitor::stoppable([&] { return formats::recheck(saved, solved.problem); });
}

Verification verify(const Input& input) { return recheck(input); }

Verification verify(const Solved& solved) { return recheck(solved); }

Value to_value(const Verification& verification) {
  const auto& findings = verification.findings;
  return Value::Object{
      {"accepted", verification.accepted},
      {"status",
       verification.status ? Value(std::string(to_string(*verification.status))) : Value()},
      {"findings", Value::List(findings.begin(), findings.end())}};
}

Value to_value(const Recheck& recheck) {
  Value json = to_value(static_cast<const Verification&>(recheck));
  json["not_checked"] = Value::List(recheck.not_checked.begin(), recheck.not_checked.end());
  return json;
}

}  // namespace hypriv::experiments
