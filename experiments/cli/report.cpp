#include "hypriv/experiments/report.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/setting_options.hpp"
#include "summary/own_charts.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

experiments::Config figure_sections(const Arguments& arguments) {
  experiments::Config config;
  if (arguments.has("figures")) {
    config.take(experiments::read_config(arguments.text("figures")), "figure");
    if (config.tree().empty()) {
      throw InputError(
          fmt::format("{}: no figure is in this file; expected a [figure NAME] section",
                      text::printable(arguments.text("figures"))));
    }
  }
  for (const std::string& assignment : arguments.texts("set")) {
    config.assign(assignment);
    if (summary::is_figure_section(config.tree().back().first)) continue;
    throw InputError(
        fmt::format("--set: found {}; expected a key of a figure, such as figure.x=epsilon",
                    text::shown(assignment)));
  }
  return config;
}

int make_report(const Arguments& arguments) {
  const experiments::ReportOptions options{
      .facets = read_settings(arguments).get<std::uint64_t>("facets"),
      .figures = figure_sections(arguments)};
  fmt::print("{}\n", experiments::write_report(arguments.text("dir"), options));
  return 0;
}

const bool added_report = add_command(
    {.name = "report",
     .summary = "write a campaign's findings and figures as one HTML page",
     .description =
         "Writes DIR/report.html, which opens offline, and each figure into DIR/figures as SVG and "
         "PDF, with its data and its gnuplot script. It works during a run too, and says what is "
         "missing. Without gnuplot, the page keeps its tables.\n\n"
         "A [figure NAME] section of a config adds a figure. Its keys are x, y, series, facet, "
         "where, log and title; the columns are those of `hypriv export`, and share.",
     .operands = {{.name = "dir",
                   .value = "DIR",
                   .help = "the campaign's folder, or one store file",
                   .required = true}},
     .options = {{"figures", "CONFIG", "also draw the [figure NAME] sections of this file"},
                 {.name = "set",
                  .value = "FIGURE.KEY=VALUE",
                  .help = "set a key of a figure",
                  .repeatable = true}},
     .examples = {{"the report of a campaign", "hypriv report results/paper"},
                  {"with a figure of your own",
                   "hypriv report results/paper --set figure.x=leakage --set figure.y=local_dp"}},
     .run = make_report});

}  // namespace
}  // namespace hypriv::cli
