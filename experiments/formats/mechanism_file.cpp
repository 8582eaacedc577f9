#include <fmt/format.h>

#include "formats/labels.hpp"
#include "formats/mechanism_table.hpp"
#include "formats/problem_text.hpp"
#include "formats/saved_solution.hpp"
#include "hypriv/experiments/solutions.hpp"
#include "text/csv_writer.hpp"
#include "text/json_reader.hpp"
#include "text/json_writer.hpp"
#include "text/limits.hpp"
#include "text/output_file.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

Mechanism mechanism_of_rows(const Value& rows) { return Mechanism(saved_matrix(rows)); }

/// The key that marks an exported mechanism, and the version under it.
constexpr const char* kExportMark = "hypriv_mechanism";
constexpr int kExportFormat = 1;

/// Without the mark, a member "outputs" or "symbols" may mean anything, and is not read.
experiments::NamedMechanism mechanism_of_members(const Value& json) {
  experiments::NamedMechanism file{read_member(json, "mechanism", mechanism_of_rows)};
  if (json.find(kExportMark) == nullptr) {
    if (json.find("symbols") != nullptr || json.find("outputs") != nullptr) {
      monitor::warn(fmt::format("the mechanism's labels are read only beside \"{}\": {}",
                                kExportMark, kExportFormat));
    }
    return file;
  }
  read_member(json, kExportMark, [](const Value& version) {
    if (version.number() == kExportFormat) return;
    throw InputError(fmt::format("found version {}; this release of hypriv reads version {}",
                                 version.number(), kExportFormat));
  });
  file.symbols = read_member(json, "symbols", [&](const Value& list) {
    return saved_labels(list, file.mechanism.inputs());
  });
  file.outputs = read_member(json, "outputs", [&](const Value& list) {
    return saved_labels(list, file.mechanism.outputs());
  });
  return file;
}

experiments::NamedMechanism mechanism_of_json(const Value& json) {
  if (json.get_if<Value::Object>() == nullptr) return {mechanism_of_rows(json)};
  if (json.find("problem") == nullptr) return mechanism_of_members(json);
  check_solution_format(json);
  const std::string status = read_member(json, "status", [](const Value& v) { return v.text(); });
  if (json.at("mechanism").is_null()) {
    throw InputError("the solution holds no mechanism; its status is " + text::shown(status));
  }
  experiments::NamedMechanism file{read_member(json, "mechanism", mechanism_of_rows)};
  file.problem = problem_on(read_member(json, "problem", saved_sources));
  file.problem->contrast = read_member(json, "problem", saved_contrast);
  file.symbols = file.problem->symbols;
  file.pilot_sizes = saved_pilot_sizes(json, file.problem->sources.size());
  file.balls = read_member(json, "problem", [&](const Value& problem) {
    return saved_balls(problem, file.problem->sources);
  });
  file.over_budget = status == "over-budget";
  if (file.mechanism.inputs() == file.problem->alphabet_size()) return file;
  throw InputError(fmt::format("the mechanism has {} rows; expected {}, one for each symbol",
                               file.mechanism.inputs(), file.problem->alphabet_size()));
}

}  // namespace
}  // namespace hypriv::formats

namespace hypriv::experiments {

std::vector<std::string> NamedMechanism::symbol_names() const {
  if (symbols.empty() || symbols.size() == mechanism.inputs())
    return formats::labels_or_numbers(symbols, mechanism.inputs());
  throw InputError(fmt::format("{}: found {} symbols; expected one for each of {} rows", name,
                               symbols.size(), mechanism.inputs()));
}

// Unlike numbers, y1 and y2 cannot be taken for the symbols.
std::vector<std::string> NamedMechanism::output_names() const {
  if (outputs.empty() || outputs.size() == mechanism.outputs())
    return formats::labels_or_numbers(outputs, mechanism.outputs(), "y");
  throw InputError(fmt::format("{}: found {} outputs; expected one for each of {} columns", name,
                               outputs.size(), mechanism.outputs()));
}

NamedMechanism read_mechanism(const Input& input, const FileForm& form, std::size_t symbols) {
  text::TextStream stream(input, text::kMaxFileBytes, form.encoding);
  NamedMechanism file = [&] {
    if (!text::starts_as_json(stream.peek(4096)))
      return formats::read_mechanism_table(stream, form, symbols);
    const Value json = text::read_json(stream);
    return at_place(stream.name(), [&] { return formats::mechanism_of_json(json); });
  }();
  file.name = stream.name();
  file.outputs = file.output_names();
  return file;
}

NamedMechanism mechanism_of(const Solved& solved) {
  const Solution& solution = solved.solution;
  if (!solution.mechanism) {
    throw InputError("the solution holds no mechanism; its status is " +
                     text::shown(to_string(solution.status)));
  }
  return {.mechanism = *solution.mechanism,
          .symbols = solved.problem.symbols,
          .problem = solved.problem,
          .pilot_sizes = solved.pilot_sizes,
          .over_budget = solution.status == Status::over_budget,
          .balls = solved.balls};
}

std::string to_csv(const NamedMechanism& mechanism) {
  std::string csv = "symbol";
  for (const std::string& name : mechanism.output_names()) text::append_heading(csv += ',', name);
  for (std::size_t i = 0; const std::string& symbol : mechanism.symbol_names()) {
    text::append_label(csv += '\n', symbol);
    for (const double entry : mechanism.mechanism.matrix().row(i++))
      text::append_number(csv += ',', entry);
  }
  return csv += '\n';
}

std::string to_json(const NamedMechanism& mechanism) {
  std::string text;
  text::JsonWriter json([&](std::string_view piece) { text += piece; });
  json.begin_object();
  json.key(formats::kExportMark).value(formats::kExportFormat);
  json.key("symbols").texts(mechanism.symbol_names());
  json.key("outputs").texts(mechanism.output_names());
  json.key("mechanism").matrix(mechanism.mechanism.matrix());
  json.end_object();
  return text += '\n';
}

void save(const NamedMechanism& mechanism, const std::string& path) {
  const bool as_csv = text::lower_case(path).ends_with(".csv");
  text::write_file(path, as_csv ? to_csv(mechanism) : to_json(mechanism));
}

Mechanism mechanism_for(const Problem& problem, const NamedMechanism& file) {
  if (file.mechanism.inputs() != problem.alphabet_size()) {
    throw InputError(fmt::format("{}: the mechanism has {} rows; expected {}, one for each symbol",
                                 file.name, file.mechanism.inputs(), problem.alphabet_size()));
  }
  if (file.symbols.empty() || problem.symbols.empty() || file.symbols == problem.symbols) {
    return file.mechanism;
  }
  const formats::LabelFinder rows(file.symbol_names());
  Matrix ordered(file.mechanism.inputs(), file.mechanism.outputs());
  for (std::size_t i = 0; i < ordered.rows(); ++i) {
    const std::size_t row = rows.find(problem.symbols[i]);
    if (row == text::LabelIndex::kAbsent) {
      throw InputError(
          fmt::format("{}: the mechanism has no row for the symbol {}; its rows are named {}, ...",
                      file.name, text::shown(problem.symbols[i]), text::shown(file.symbols[0])));
    }
    for (std::size_t j = 0; j < ordered.columns(); ++j) ordered(i, j) = file.mechanism(row, j);
  }
  return Mechanism(std::move(ordered));
}

}  // namespace hypriv::experiments
