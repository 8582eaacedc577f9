// From records to decisions, and the figures of a mechanism. Each result is the command's JSON.
#include "calls.hpp"
#include "hypriv/experiments/power.hpp"
#include "hypriv/experiments/tests.hpp"
#include "module.hpp"

namespace hypriv::python {
namespace {

/// A column in memory comes as its distinct values, and the number of one for each record.
experiments::Records records_from(const Keywords& given) {
  experiments::Records records{.form = form_from(given)};
  given.read("column", records.columns);
  given.read("count", records.count);
  given.read("missing", records.missing);
  given.read("skip_missing", records.skip_missing);
  if (given["input"]) {
    records.source = input_from(given["input"]);
    return records;
  }
  auto& columns = records.source.emplace<1>();
  for (const py::handle item : given["columns"]) {
    const Keywords coded(item);
    const auto values = coded["values"].cast<Texts>();
    const Codes codes(coded["codes"]);
    auto& column = columns.emplace_back();
    coded.read("name", column.name);
    column.cells.reserve(codes.entries().size());
    for (const std::int64_t code : codes.entries()) {
      column.cells.push_back(values.at(code));
    }
  }
  return records;
}

experiments::Study study_from(const Keywords& keywords, const experiments::Settings& settings) {
  experiments::Study study{.smoothing = settings.get<double>("smoothing")};
  if (keywords["sources"]) study.sources = table_from(Keywords(keywords["sources"]));
  if (keywords["mechanism"]) study.mechanism = mechanism_from(keywords["mechanism"]);
  return study;
}

/// The same for a function that takes a contrast, which by default is that of a saved solution.
experiments::Study contrasted_study_from(const Keywords& keywords,
                                         const experiments::Settings& settings) {
  experiments::Study study = study_from(keywords, settings);
  set_contrast(study, settings);
  return study;
}

/// From a path, or from values with any symbols.
std::optional<experiments::Scores> scores_from(const Keywords& keywords) {
  if (!keywords["mean"]) return std::nullopt;
  const Keywords given(keywords["mean"]);
  if (given["input"]) {
    const experiments::Input input = input_from(given["input"]);
    const experiments::FileForm form = form_from(given);
    return at_place("mean", [&] { return unlocked([&] { return read_scores(input, form); }); });
  }
  experiments::Scores scores;
  given.read("symbols", scores.symbols);
  given.read("values", scores.values);
  given.read("name", scores.name);
  return scores;
}

std::optional<experiments::Records> other_records_from(const Keywords& keywords) {
  if (!keywords["versus"]) return std::nullopt;
  return records_from(Keywords(keywords["versus"]));
}

py::dict labelled(const experiments::NamedMechanism& mechanism) {
  py::dict result;
  result["matrix"] = to_python(mechanism.mechanism.matrix());
  result["symbols"] = mechanism.symbol_names();
  result["outputs"] = mechanism.output_names();
  return result;
}

py::object evaluate_given(const py::dict& given) {
  const Keywords keywords(given);
  const experiments::Settings settings = settings_from("evaluate", keywords);
  const experiments::Study study = contrasted_study_from(keywords, settings);
  experiments::EvaluateOptions options;
  for (const py::handle metric : keywords["privacy"]) {
    options.privacy.push_back(metric.cast<std::string>());
  }
  for (const py::handle metric : keywords["utility"]) {
    options.utility.push_back(metric.cast<std::string>());
  }
  options.units = experiments::parse_units(settings.get<std::string>("units"));
  experiments::OnlyMetrics only;
  keywords.read("only", only);
  const auto asked = statement_options(settings);
  const auto figures = [&] {
    Value json = to_value(evaluate(study, options, only));
    if (asked)
      json["statement"] = to_value(privacy_statement(study.mechanism.value().mechanism, *asked));
    return json;
  };
  return to_python(unlocked(figures, Faults::reported));
}

py::dict fit_given(const py::dict& given) {
  const Keywords keywords(given);
  const experiments::Records records = records_from(Keywords(keywords["records"]));
  experiments::FitOptions options;
  keywords.read("class_column", options.class_column);
  keywords.read("classes", options.classes);
  keywords.read("all_combinations", options.all_combinations);
  options.smoothing = settings_from("fit", keywords).get<double>("smoothing");
  experiments::ColumnLevels levels;
  keywords.read("levels", levels);
  return to_python(unlocked([&] { return fit(records, options, levels); }));
}

/// With `out`, the number of records written. With `codes`, the outputs' names and the number of
/// one for each code. Otherwise the columns by name.
py::object privatize_given(const py::dict& given) {
  const Keywords keywords(given);
  const experiments::Records records = records_from(Keywords(keywords["records"]));
  const experiments::NamedMechanism mechanism = mechanism_from(keywords["mechanism"]);
  experiments::PrivatizeOptions options;
  keywords.read("keep", options.keep);
  keywords.read("name", options.heading);
  options.seed = settings_from("privatize", keywords).find<std::uint64_t>("seed");
  if (keywords["out"]) {
    const auto path = keywords["out"].cast<std::string>();
    return py::int_(unlocked([&] { return privatize(records, mechanism, options, path); }));
  }
  if (keywords["codes"]) {
    const Codes codes(keywords["codes"]);
    const Codes drawn(codes.entries().size());
    run_unlocked(
        [&] { privatize_coded(records, codes.entries(), mechanism, options, drawn.entries()); });
    return py::make_tuple(mechanism.output_names(), drawn.array());
  }
  py::dict columns;
  for (const auto& column : unlocked([&] { return privatize(records, mechanism, options); })) {
    columns[to_python(column.name)] = column.cells;
  }
  return columns;
}

py::object test_given(const py::dict& given) {
  const Keywords keywords(given);
  const experiments::Records records = records_from(Keywords(keywords["records"]));
  const experiments::Settings settings = settings_from("test", keywords);
  const experiments::Study study = contrasted_study_from(keywords, settings);
  experiments::TestOptions options = test_options(settings);
  options.versus = other_records_from(keywords);
  const experiments::Question question = question_of(settings, scores_from(keywords));
  return to_python(unlocked([&] { return to_value(test(records, study, options, question)); }));
}

py::object estimate_given(const py::dict& given) {
  const Keywords keywords(given);
  const experiments::Records records = records_from(Keywords(keywords["records"]));
  const experiments::Settings settings = settings_from("estimate", keywords);
  const experiments::Study study = study_from(keywords, settings);
  const double confidence = settings.get<double>("confidence");
  const experiments::Quantity quantity = quantity_of(settings, scores_from(keywords));
  const auto others = other_records_from(keywords);
  return to_python(unlocked([&] {
    if (quantity.empty() && !others) return to_value(estimate(records, study, confidence));
    return to_value(estimate_quantity(records, study, quantity, confidence, others));
  }));
}

py::object power_given(const py::dict& given) {
  const Keywords keywords(given);
  const experiments::Settings settings = settings_from("power", keywords);
  const experiments::Study study = contrasted_study_from(keywords, settings);
  const experiments::PowerOptions options = power_options(settings);
  const experiments::PlannedStudy planned = planned_study(settings, scores_from(keywords));
  return to_python(unlocked([&] {
    return planned.empty() ? to_value(power(study, options))
                           : to_value(size_study(study, planned, options));
  }));
}

py::dict baseline_given(const py::dict& given) {
  const Keywords keywords(given);
  const experiments::BaselineOptions options =
      baseline_options(settings_from("baseline", keywords), scores_from(keywords));
  Texts symbols;
  keywords.read("symbols", symbols);
  return labelled(unlocked([&] { return baseline(symbols, options); }));
}

py::dict publish_given(py::handle given) {
  const experiments::NamedMechanism mechanism = mechanism_from(given);
  return labelled(unlocked([&] { return published(mechanism); }));
}

void save_mechanism(py::handle given, const std::string& path) {
  const experiments::NamedMechanism mechanism = mechanism_from(given);
  run_unlocked([&] { save(mechanism, path); });
}

}  // namespace

void bind_inference(py::module_& module) {
  module.def("evaluate", evaluate_given);
  module.def("fit", fit_given);
  module.def("privatize", privatize_given);
  module.def("test", test_given);
  module.def("estimate", estimate_given);
  module.def("power", power_given);
  module.def("baseline", baseline_given);
  module.def("publish", publish_given);
  module.def("save_mechanism", save_mechanism);
  module.def("mechanism_json",
             [](py::handle given) { return to_python(to_json(mechanism_from(given))); });
}

}  // namespace hypriv::python
