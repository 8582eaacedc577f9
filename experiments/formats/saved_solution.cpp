#include "formats/saved_solution.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/problem_text.hpp"
#include "formats/saved_metrics.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/mixture.hpp"
#include "text/json_reader.hpp"
#include "text/label_index.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

std::vector<Distribution> saved_distributions(const Value& list) {
  std::vector<Distribution> sources;
  for (const Value& source : list.list()) {
    at_place(fmt::format("source {}", sources.size() + 1), [&] {
      if (sources.emplace_back(source.numbers()).size() == sources[0].size()) return;
      throw InputError(fmt::format("found {} symbols; expected {}, as in source 1",
                                   sources.back().size(), sources[0].size()));
    });
  }
  if (sources.size() >= 2 && sources.size() <= kMaxHypotheses) return sources;
  throw InputError(fmt::format("found {}; expected from 2 to {}", sources.size(), kMaxHypotheses));
}

std::size_t saved_outputs(const Value& outputs) {
  const auto* number = outputs.get_if<double>();
  return parse_outputs(number == nullptr ? outputs.text() : text::format_number(*number));
}

Pair saved_pair(const Value::Numbers& numbers, std::size_t hypotheses) {
  const auto is_index = [&](double number) {
    return number >= 0 && number < static_cast<double>(hypotheses) && number == std::floor(number);
  };
  if (numbers.size() == 2 && std::ranges::all_of(numbers, is_index))
    return {static_cast<std::size_t>(numbers[0]), static_cast<std::size_t>(numbers[1])};
  throw InputError(fmt::format("expected each to be two numbers from 0 to {}", hypotheses - 1));
}

void check_protection(const Value& saved, const Problem& problem) {
  const std::string stated =
      saved.find("protect") == nullptr
          ? "sources"
          : read_member(saved, "protect", [](const Value& word) { return word.text(); });
  const char* actual = protects_mixture(problem) ? "mixture" : "sources";
  if (stated == actual) return;
  throw InputError(
      fmt::format("protect is {}, but the constraints are on the {}", text::shown(stated), actual));
}

}  // namespace

void check_solution_format(const Value& solution) {
  const Value* version = solution.find("format_version");
  if (version == nullptr || version->get_if<double>() == nullptr) {
    throw InputError(
        "found no number under format_version; expected the JSON of hypriv solve --format json");
  }
  if (version->number() == kSolutionFormat) return;
  throw InputError(fmt::format("the format_version is {}; this release of hypriv reads version {}",
                               version->number(), kSolutionFormat));
}

double saved_figure(const Value& figure) { return text::with_infinities(figure).number(); }

std::vector<double> saved_figures(const Value& figures) {
  return text::with_infinities(figures).numbers();
}

std::vector<std::string> saved_labels(const Value& list, std::size_t count) {
  if (list.is_null()) return {};
  text::LabelIndex labels;
  for (const Value& label : list.list()) {
    if (const std::size_t known = labels.size(); labels.add(text::composed(label.text())) < known) {
      throw InputError(fmt::format("{} is repeated", text::shown(label.text())));
    }
  }
  if (labels.size() == count) return std::move(labels).take_labels();
  throw InputError(fmt::format("found {} labels; expected {}", labels.size(), count));
}

Matrix saved_matrix(const Value& rows) {
  const auto* list = rows.get_if<Value::List>();
  if (list == nullptr) throw InputError("expected a list of rows, each a list of numbers");
  const auto* first = list->front().get_if<Value::Numbers>();
  const std::size_t width = first == nullptr ? 0 : first->size();
  for (std::size_t i = 0; i < list->size(); ++i) {
    const auto* row = (*list)[i].get_if<Value::Numbers>();
    if (row == nullptr) throw InputError(fmt::format("row {}: expected a list of numbers", i + 1));
    if (row->size() == width) continue;
    throw InputError(
        fmt::format("row {} has {} entries; expected {}, as in row 1", i + 1, row->size(), width));
  }
  check_mechanism_size(list->size(), width);
  Matrix matrix(list->size(), width);
  for (std::size_t i = 0; i < list->size(); ++i) {
    const Value::Numbers& row = (*list)[i].numbers();
    for (std::size_t j = 0; j < width; ++j) matrix(i, j) = row[j];
  }
  return matrix;
}

std::vector<double> saved_pilot_sizes(const Value& solution, std::size_t hypotheses) {
  if (solution.find("pilot_sizes") == nullptr) return {};
  return read_member(solution, "pilot_sizes", [&](const Value& sizes) {
    if (sizes.numbers().size() == hypotheses) return sizes.numbers();
    throw InputError("expected one for each source");
  });
}

SourceSet saved_sources(const Value& problem) {
  SourceSet set{read_member(problem, "sources", saved_distributions)};
  set.symbols = read_member(problem, "symbols", [&](const Value& list) {
    return saved_labels(list, set.sources[0].size());
  });
  set.hypotheses = read_member(problem, "hypotheses", [&](const Value& list) {
    return saved_labels(list, set.sources.size());
  });
  return set;
}

Balls saved_balls(const Value& problem, const std::vector<Distribution>& sources) {
  if (problem.find("balls") == nullptr) return {};
  return read_member(problem, "balls", [&](const Value& list) {
    if (list.list().size() != sources.size()) throw InputError("expected one for each source");
    Balls balls;
    for (const Value& ball : list.list()) {
      balls.emplace_back(sources[balls.size()], read_member(ball, "radius", saved_figure),
                         parse_ball_kind(text::printable(ball.at("kind").text())));
    }
    return balls;
  });
}

std::vector<double> saved_prior(const Value& owner, std::size_t hypotheses) {
  return read_member(owner, "prior", [&](const Value& weights) {
    if (weights.numbers().empty()) throw InputError("expected a weight for each source");
    return prior_weights(weights.numbers(), hypotheses);
  });
}

Contrast saved_contrast(const Value& problem) {
  const std::string name = read_member(
      problem, "contrast", [](const Value& word) { return text::printable(word.text()); });
  for (const auto& [key, owner] : {std::pair{"pairs", "pairs"}, {"prior", "average"}}) {
    if (problem.find(key) != nullptr && name != owner)
      throw InputError(
          fmt::format("found {}, which the contrast {} does not have", key, text::shown(name)));
  }
  const std::size_t count = problem.at("sources").list().size();
  if (name == "average") return average_contrast(saved_prior(problem, count));
  if (name != "pairs") return at_place("contrast", [&] { return parse_contrast(name); });
  return read_member(problem, "pairs", [&](const Value& list) {
    std::vector<Pair> pairs;
    for (const Value& pair : list.list()) pairs.push_back(saved_pair(pair.numbers(), count));
    return listed_contrast(std::move(pairs));
  });
}

Problem saved_problem(const Value& problem) {
  Problem result = problem_on(saved_sources(problem));
  result.utility = saved_utility(problem);
  result.constraints = saved_constraints(problem, result.sources);
  check_protection(problem, result);
  result.contrast = saved_contrast(problem);
  result.outputs = read_member(problem, "outputs", saved_outputs);
  result.validate();
  return result;
}

}  // namespace hypriv::formats
