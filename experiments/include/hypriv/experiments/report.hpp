// Reports and figures, which gnuplot draws, and the figures as data for other plotters.
#pragma once

#include <cstddef>
#include <string>

#include "hypriv/experiments/config.hpp"
#include "hypriv/solution.hpp"

namespace hypriv::experiments {

struct ReportOptions {
  std::size_t facets = 12;  ///< The most figures of one kind, from 1 to 200.
  Config figures;  ///< Its [figure NAME] sections add to the campaign's, or change their keys.
};

/// Writes report.html and figures/ into a campaign's folder, or beside a store file, and returns
/// the path of the page. Where gnuplot is missing or fails, the page and a warning say so.
std::string write_report(const std::string& path, const ReportOptions& options = {});

/// The bytes of a heat map of the solution's mechanism, as "svg", "pdf" or "png". Throws InputError
/// where it has no mechanism.
std::string draw_solution(const Problem& problem, const Solution& solution,
                          const std::string& format = "svg");
/// The same into a file, whose ending chooses the format.
void plot_solution(const Problem& problem, const Solution& solution, const std::string& file);
/// Throws InputError where `plot_solution` could not write that file. Call it before a long solve.
void check_plot_file(const std::string& file);

/// The figures of that report and that heat map as data, in the shape that docs/reports.md gives.
/// They write nothing, and need no gnuplot.
Value campaign_figure_data(const std::string& path, const ReportOptions& options = {});
Value solution_figure_data(const Problem& problem, const Solution& solution);

}  // namespace hypriv::experiments
