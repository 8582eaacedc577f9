#include <fmt/format.h>

#include <algorithm>
#include <vector>

#include "hypriv/error.hpp"
#include "hypriv/experiments/report.hpp"
#include "plot/figure_data.hpp"
#include "plot/gnuplot.hpp"
#include "summary/solution_figure.hpp"
#include "text/output_file.hpp"
#include "text/strings.hpp"

namespace hypriv::experiments {
namespace {

const std::vector<std::string> kPlotFormats{"svg", "pdf", "png"};

std::string plot_format(const std::string& file) {
  for (const std::string& format : kPlotFormats) {
    if (text::lower_case(file).ends_with("." + format)) return format;
  }
  throw InputError(fmt::format(
      "the plot file is {}; expected a name that ends in .svg, .pdf or .png", text::shown(file)));
}

void check_gnuplot() {
  if (plot::gnuplot_installed()) return;
  throw InputError(
      fmt::format("a plot needs gnuplot, which is not in PATH. {}", plot::kGnuplotAdvice));
}

}  // namespace

void check_plot_file(const std::string& file) {
  plot_format(file);
  const text::OutputFile writable(file);
  check_gnuplot();
}

std::string draw_solution(const Problem& problem, const Solution& solution,
                          const std::string& format) {
  if (std::count(kPlotFormats.begin(), kPlotFormats.end(), format) == 0) {
    throw InputError(unknown_name("format", text::printable(format), kPlotFormats));
  }
  if (!solution.mechanism) throw InputError("there is no mechanism to plot");
  check_gnuplot();
  const summary::Figure figure = summary::solution_figure(problem, solution);
  return plot::draw(plot::figure_files(figure, {format}), {format}).front();
}

Value solution_figure_data(const Problem& problem, const Solution& solution) {
  if (!solution.mechanism) throw InputError("there is no mechanism to plot");
  return plot::figure_data(summary::solution_figure(problem, solution));
}

void plot_solution(const Problem& problem, const Solution& solution, const std::string& file) {
  text::write_file(file, draw_solution(problem, solution, plot_format(file)));
}

}  // namespace hypriv::experiments
