#pragma once

#include <string>

#include "hypriv/solution.hpp"
#include "report/figure.hpp"

namespace hypriv::report {

/// Throws InputError unless the file ends in .svg, .pdf or .png and can be written, and gnuplot is
/// installed.
void check_plot_file(const std::string& file);

/// The mechanism as a heat map, symbols and outputs in the order of their likelihood ratio. Where
/// the solver's details hold "w0", a second panel shows how each row departs from it.
Figure solution_figure(const Problem& problem, const Solution& solution);

/// Draws that figure. The solution must hold a mechanism.
void plot_solution(const Problem& problem, const Solution& solution, const std::string& file);

}  // namespace hypriv::report
