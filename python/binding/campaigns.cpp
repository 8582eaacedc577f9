// Running campaigns, and reading and reporting what they stored.
#include "calls.hpp"
#include "hooks.hpp"
#include "hypriv/experiments/campaign.hpp"
#include "hypriv/experiments/report.hpp"
#include "hypriv/experiments/results.hpp"
#include "module.hpp"

namespace hypriv::python {
namespace {

/// From the path `config` or the JSON `config_text`, with the assignments of `set` applied.
experiments::Config config_from(const Keywords& keywords) {
  std::string path;
  std::string text;
  Texts assignments;
  keywords.read("config", path);
  keywords.read("config_text", text);
  keywords.read("set", assignments);
  return unlocked([&] {
    experiments::Config config;
    if (!path.empty()) config = experiments::read_config(path);
    if (!text.empty()) config = experiments::parse_config(text, "config");
    for (const std::string& assignment : assignments) config.assign(assignment);
    return config;
  });
}

experiments::RunOptions run_options_from(const Keywords& keywords) {
  experiments::RunOptions options = run_options(settings_from("run", keywords));
  keywords.read("config", options.config_file);
  keywords.read("out", options.folder);
  keywords.read("report", options.report);
  return options;
}

py::object run_given(const py::dict& given) {
  const Keywords keywords(given);
  const experiments::Config config = config_from(keywords);
  const experiments::RunOptions options = run_options_from(keywords);
  Interpreter own = this_interpreter();
  if (!keywords["processes"].cast<bool>()) own.fork = nullptr;
  const InterpreterScope scope(own);
  const auto result = unlocked([&] { return share_campaign(config, options); }, Faults::reported,
                               keywords["progress"]);
  return py::make_tuple(py::bytes(result.folder), result.solved, result.failures);
}

py::object plan_given(const py::dict& given) {
  const Keywords keywords(given);
  const experiments::Config config = config_from(keywords);
  const experiments::RunOptions options = run_options_from(keywords);
  const InterpreterScope scope(this_interpreter());
  const auto plan = unlocked([&] { return plan_run(config, options); }, Faults::reported);
  return to_python(Value::Object{{"campaign", plan.campaign},
                                 {"folder", plan.folder},
                                 {"tasks", plan.tasks},
                                 {"sweep", plan.sweep},
                                 {"to_do", plan.to_do},
                                 {"seconds", plan.seconds},
                                 {"cut_short", plan.cut_short},
                                 {"store_bytes", plan.store_bytes},
                                 {"csv_bytes", plan.csv_bytes}});
}

py::dict read_columns(const std::string& path, const Texts& names) {
  const auto table = unlocked([&] { return experiments::read_results(path, names); });
  py::dict columns;
  for (std::size_t c = 0; c < table.columns.size(); ++c) {
    py::list cells;
    for (const experiments::Cell& cell : table.cells[c]) {
      const auto* text = std::get_if<std::string>(&cell);
      cells.append(text != nullptr ? to_python(*text) : py::cast(cell));
    }
    const bool numeric = table.columns[c].type != experiments::ColumnType::text;
    columns[to_python(table.columns[c].name)] = py::make_tuple(numeric, cells);
  }
  return columns;
}

experiments::ReportOptions report_options_from(const Keywords& keywords) {
  experiments::ReportOptions options{.figures = config_from(keywords)};
  options.facets = settings_from("report", keywords).get<std::uint64_t>("facets");
  return options;
}

py::bytes report_given(const py::dict& given) {
  const Keywords keywords(given);
  const experiments::ReportOptions options = report_options_from(keywords);
  const auto path = keywords["path"].cast<std::string>();
  return unlocked([&] { return write_report(path, options); });
}

py::object figures_given(const py::dict& given) {
  const Keywords keywords(given);
  const experiments::ReportOptions options = report_options_from(keywords);
  const auto path = keywords["path"].cast<std::string>();
  return to_python(unlocked([&] { return campaign_figure_data(path, options); }));
}

}  // namespace

void bind_campaigns(py::module_& module) {
  module.def("run", run_given);
  module.def("plan", plan_given);
  module.def("report", report_given);
  module.def("figures", figures_given);
  module.def("read_results", read_columns);
  module.def("campaign_status", [](const std::string& path) {
    return to_python(unlocked([&] { return experiments::campaign_status(path).figures(); }));
  });
  module.def("stored_solution", [](const std::string& path, std::uint64_t task) {
    return py::bytes(unlocked([&] { return experiments::stored_solution(path, task); }));
  });
  module.def("merge", [](const std::string& folder) {
    run_unlocked([&] { experiments::merge_campaign(folder); });
  });
  module.def("export", [](const std::string& path, bool csv, py::handle write) {
    using experiments::ExportFormat;
    run_unlocked([&] {
      export_results(path, csv ? ExportFormat::csv : ExportFormat::jsonl, [&](auto piece) {
        in_python([&] { call(write, py::make_tuple(py::bytes(piece))); });
      });
    });
  });
}

}  // namespace hypriv::python
