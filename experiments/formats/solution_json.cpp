#include "formats/solution_json.hpp"

#include "formats/saved_metrics.hpp"
#include "formats/saved_solution.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/mixture.hpp"
#include "hypriv/proof.hpp"
#include "hypriv/version.hpp"
#include "text/output_file.hpp"

namespace hypriv::formats {
namespace {

Value in_units(Value::Numbers figures, double unit) {
  for (double& figure : figures) figure /= unit;
  return figures;
}

Value in_units(std::optional<double> figure, double unit) {
  return figure ? Value(*figure / unit) : Value();
}

Value constraint_figures(const Problem& problem, const Solution& solution, Units units) {
  Value::List entries;
  for (const Constraint& constraint : problem.constraints) {
    const double unit = unit_size(*constraint.metric, units);
    const Value leakage = solution.assessment
                              ? in_units(solution.assessment->leakage[entries.size()], unit)
                              : Value();
    entries.emplace_back(Value::Object{{"metric", constraint.metric->spec()},
                                       {"budgets", in_units(constraint.budgets, unit)},
                                       {"leakage", leakage}});
    if (protected_mixture(constraint) != nullptr) entries.back()["protect"] = "mixture";
  }
  return entries;
}

Value pair_figures(const Problem& problem, const Assessment& assessment, double unit) {
  Value::List entries;
  for (const PairUtility& entry : assessment.pairs) {
    entries.emplace_back(Value::Object{{"first", problem.hypothesis(entry.pair.first)},
                                       {"second", problem.hypothesis(entry.pair.second)},
                                       {"utility", entry.utility / unit},
                                       {"in_contrast", entry.in_contrast},
                                       {"binding", entry.binding}});
  }
  return entries;
}

void write_labels(text::JsonWriter& json, const std::vector<std::string>& labels) {
  labels.empty() ? json.value({}) : json.texts(labels);
}

void write_contrast(text::JsonWriter& json, const Problem& problem) {
  json.key("contrast").value(std::string(to_string(problem.contrast)));
  if (is_average(problem.contrast))
    json.key("prior").numbers(prior_weights(prior_of(problem.contrast), problem.sources.size()));
  if (!is_listed(problem.contrast)) return;
  json.key("pairs").begin_list();
  for (const auto [a, b] : problem.pairs())
    json.numbers(Value::Numbers{static_cast<double>(a), static_cast<double>(b)});
  json.end_list();
}

void write_problem(text::JsonWriter& json, const Problem& problem, const Balls& balls) {
  json.begin_object();
  json.key("utility").value(problem.utility->spec());
  write_contrast(json, problem);
  if (protects_mixture(problem)) json.key("protect").value("mixture");
  json.key("outputs").value(problem.outputs == kFreeOutputs ? Value("free")
                                                            : Value(problem.max_outputs()));
  json.key("constraints").begin_list();
  for (const Constraint& constraint : problem.constraints) json.value(saved_form(constraint));
  json.end_list();
  if (const auto names = replaceable_metrics(problem); !names.empty()) {
    json.key("built_in").texts(names);
  }
  if (Value::List plugins = outside_metrics(problem); !plugins.empty())
    json.key("plugins").value(std::move(plugins));
  write_labels(json.key("hypotheses"), problem.hypotheses);
  write_labels(json.key("symbols"), problem.symbols);
  json.key("sources").begin_list();
  for (const Distribution& source : problem.sources) json.numbers(source.values());
  json.end_list();
  if (!balls.empty()) {
    json.key("balls").begin_list();
    for (const SourceBall& ball : balls)
      json.value(
          Value::Object{{"kind", std::string(to_string(ball.kind()))}, {"radius", ball.radius()}});
    json.end_list();
  }
  json.end_object();
}

void write_details(text::JsonWriter& json, const Value& details, double unit) {
  if (details.get_if<Value::Object>() == nullptr) {
    json.value(details.is_null() ? Value(Value::Object()) : details);
    return;
  }
  json.begin_object();
  for (const auto& [key, member] : details.object()) {
    const auto* utility = key == "approx_utility" ? member.get_if<double>() : nullptr;
    utility == nullptr ? json.key(key).value(member) : json.key(key).value(*utility / unit);
  }
  json.end_object();
}

}  // namespace

Value worst_case_figures(const WorstCase& worst, Units units) {
  return Value::Object{{"local-dp", worst.local_dp / unit_size(units)},
                       {"maximal-leakage", worst.maximal_leakage / unit_size(units)}};
}

Value::Object mechanism_figures(const Problem& problem, const Solution& solution, Units units) {
  const Value constraints = constraint_figures(problem, solution, units);
  Value figures = Value::Object{{"utility", {}},
                                {"leakage", constraints.list().front().at("leakage")},
                                {"worst_case", {}},
                                {"constraints", constraints},
                                {"pairs", {}}};
  if (solution.mechanism && solution.assessment) {
    const double unit = unit_size(*problem.utility, units);
    figures["utility"] = solution.assessment->utility / unit;
    figures["worst_case"] = worst_case_figures(worst_case(*solution.mechanism), units);
    figures["pairs"] = pair_figures(problem, *solution.assessment, unit);
  }
  return figures.object();
}

void write_solution(text::JsonWriter& json, const Solved& solved) {
  const Problem& problem = solved.problem;
  const Solution& solution = solved.solution;
  const double unit = unit_size(*problem.utility, solved.units);
  const Value figures = to_value(solved);
  json.begin_object();
  for (const auto& [key, figure] : figures.object()) json.key(key).value(figure);
  write_problem(json.key("problem"), problem, solved.balls);
  json.key("mechanism");
  solution.mechanism ? json.matrix(solution.mechanism->matrix()) : json.value({});
  write_details(json.key("details"), solution.details, unit);
  json.end_object();
}

}  // namespace hypriv::formats

namespace hypriv::experiments {

Value to_value(const Solved& solved) {
  const Solution& solution = solved.solution;
  const double unit = unit_size(*solved.problem.utility, solved.units);
  Value json = Value::Object{{"format_version", formats::kSolutionFormat},
                             {"hypriv_version", std::string(version())},
                             {"status", std::string(to_string(solution.status))},
                             {"message", solution.message},
                             {"solver", solution.solver},
                             {"units", std::string(to_string(solved.units))}};
  for (auto& [key, figure] : formats::mechanism_figures(solved.problem, solution, solved.units)) {
    json[key] = std::move(figure);
  }
  json["upper_bound"] = formats::in_units(solution.upper_bound, unit);
  // No check can recompute the bound, and a change of units loses its last bit.
  if (unit != 1) json["upper_bound_nats"] = formats::in_units(solution.upper_bound, 1);
  json["gap"] = formats::in_units(solution.gap, 1);
  json["gap_target"] = solved.gap_target;
  const std::optional<Proof> proof = proof_of(solution);
  json["proof"] = proof ? Value(std::string(to_string(*proof))) : Value();
  json["seconds"] = solution.seconds;
  if (!solved.pilot_sizes.empty()) json["pilot_sizes"] = solved.pilot_sizes;
  if (solved.confidence) json["confidence"] = *solved.confidence;
  return json;
}

std::string to_json(const Solved& solved) {
  std::string text;
  text::JsonWriter json([&](std::string_view piece) { text += piece; });
  formats::write_solution(json, solved);
  return text += '\n';
}

void save(const Solved& solved, const std::string& path) {
  text::OutputFile file(path);
  text::JsonWriter json([&](std::string_view piece) { file.write(piece); });
  formats::write_solution(json, solved);
  file.write("\n");
  file.commit();
}

}  // namespace hypriv::experiments
