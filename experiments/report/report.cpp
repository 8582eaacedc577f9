// The rows are read once, a problem at a time, into the findings and into charts, which hold
// bounded memory. gnuplot then draws the charts' figures.
#include "hypriv/experiments/report.hpp"

#include <fmt/format.h>
#include <sys/stat.h>

#include "formats/metric_spec.hpp"
#include "hypriv/error.hpp"
#include "hypriv/experiments/settings.hpp"
#include "hypriv/spelling.hpp"
#include "monitor/messages.hpp"
#include "plot/figure_data.hpp"
#include "report/figure_folder.hpp"
#include "summary/failures.hpp"
#include "summary/findings.hpp"
#include "summary/labels.hpp"
#include "summary/own_charts.hpp"
#include "summary/standard_charts.hpp"
#include "text/output_file.hpp"

namespace hypriv::experiments {
namespace {

using namespace summary;
using report::Page;

constexpr std::size_t kMostConfigBytes = 100'000;

/// The folder itself, or that of a file.
std::string folder_at(std::string path) {
  struct stat status {};
  if (stat(path.c_str(), &status) == 0 && !S_ISDIR(status.st_mode)) {
    const std::size_t slash = path.rfind('/');
    return slash == std::string::npos ? "." : path.substr(0, slash);
  }
  while (path.ends_with('/')) path.pop_back();
  return path;
}

Charts all_charts(store::Results& results, const ReportOptions& options) {
  experiments::Config config =
      experiments::parse_config(results.manifest().config, "the campaign's config");
  config.take(options.figures);
  const std::vector<OwnChart> own = own_charts(config, results.manifest());
  Charts charts;
  for (OwnChart each : own) {
    each.outline.most_facets = options.facets;
    charts.push_back(curve_chart(results, std::move(each.outline), std::move(each.curves)));
  }
  for (auto& chart : standard_charts(results, options.facets)) charts.push_back(std::move(chart));
  return charts;
}

/// "240 tasks: 2 solvers on 120 problems. The sweep is over ...".
std::string scope(const store::Manifest& manifest) {
  Names axes;
  for (const std::string& axis : swept_axes_but(manifest, {column::kSolver})) {
    // A parameter of one generator is empty for the others, and that is no second value.
    const std::size_t values = manifest.axis(axis)->distinct().size();
    if (values > 1) axes.push_back(fmt::format("{} ({})", axis, counted(values, "value")));
  }
  if (manifest.most_sets > 1) axes.push_back(counted(manifest.most_sets, "source set"));
  return fmt::format("{}: {} on {}.{}", counted(manifest.tasks, "task"),
                     counted(manifest.solvers, "solver"),
                     counted(manifest.tasks / manifest.solvers, "problem"),
                     axes.empty() ? "" : fmt::format(" The sweep is over {}.", listed(axes)));
}

void write_failures(const Failures& failures, Page& page) {
  page.section("Failures");
  page.paragraph(failures.count() == 0 ? "No task failed or ran out of time."
                                       : "To try these again, run the campaign with " +
                                             spell_setting("retry-failed") + ".");
  page.table(failures.table(true));
  Table others = failures.table(false);
  others.title = "Other tasks without a mechanism";
  if (!others.rows.empty()) page.folded(others);
}

void write_provenance(const store::Results& results, Page& page) {
  page.section("Provenance");
  Table facts;
  for (const auto& [key, value] : results.provenance()) {
    facts.rows.push_back({shortened(key, 200), shortened(value, 200)});
  }
  page.table(facts);
  Table runs{{"started", "host", "version", "shard", "rank", "threads", "job"}};
  for (const store::Run& run : results.runs()) {
    runs.rows.push_back({run.started, run.host, run.version, run.shard, std::to_string(run.rank),
                         std::to_string(run.threads), run.job});
  }
  runs.title = counted(runs.rows.size(), "run");
  page.folded(runs);
  const std::string config = formats::without_table_numbers(results.manifest().config);
  page.folded("The resolved config", config.size() <= kMostConfigBytes
                                         ? config
                                         : config.substr(0, config.rfind('\n', kMostConfigBytes)) +
                                               "\n; It is cut here. The store holds all of it.");
}

}  // namespace

Value campaign_figure_data(const std::string& path, const ReportOptions& options) {
  check_setting("report", "facets", static_cast<double>(options.facets));
  store::Results results(path);
  const Charts charts = all_charts(results, options);
  const store::TaskRanges missing = for_each_problem(results, [&](const ProblemRows& problem) {
    for (const auto& chart : charts) chart->add(problem);
  });
  if (!missing.empty()) monitor::warn(store::missing_notice(missing, results.manifest().tasks));
  Value::List figures;
  FigureNames names;
  for (const auto& chart : charts) {
    for (Figure& figure : chart->figures()) {
      names.make_unique(figure);
      Value& data = figures.emplace_back(plot::figure_data(figure));
      data["chart"] = chart->name();
      data["caption"] = chart->caption();
    }
  }
  return figures;
}

std::string write_report(const std::string& path, const ReportOptions& options) {
  check_setting("report", "facets", static_cast<double>(options.facets));
  store::Results results(path);
  const store::Manifest& manifest = results.manifest();
  const Charts charts = all_charts(results, options);
  const std::string folder = folder_at(path);
  text::OutputFile file(folder + "/report.html");

  Findings findings(results);
  Failures failures(results);
  const store::TaskRanges missing = for_each_problem(results, [&](const ProblemRows& problem) {
    findings.add(problem);
    failures.add(problem);
    for (const auto& chart : charts) chart->add(problem);
  });

  Page page(manifest.name);
  page.paragraph(scope(manifest));
  page.contents({"Findings", "Figures", "Tables", "Failures", "Provenance"});
  if (!missing.empty()) {
    page.notice(store::missing_notice(missing, manifest.tasks) + ". All below is of the rest.");
  }
  if (failures.count() > 0) {
    page.notice(counted(failures.count(), "task") + " failed or ran out of time; see Failures.");
  }
  page.section("Findings");
  page.list(findings.sentences());
  page.section("Figures");
  report::FigureFolder figures(folder, page);
  for (const auto& chart : charts) figures.add(*chart);
  page.section("Tables");
  for (const Table& table : findings.tables()) page.folded(table);
  write_failures(failures, page);
  write_provenance(results, page);
  file.write(page.finish());
  file.commit();
  return folder + "/report.html";
}

}  // namespace hypriv::experiments
