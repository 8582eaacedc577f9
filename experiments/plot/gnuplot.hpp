#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "plot/figure_files.hpp"

namespace hypriv::plot {

/// Text as a gnuplot string, in which no character ends the string or runs a command.
std::string gnuplot_string(std::string_view text);

/// Whether PATH holds gnuplot.
bool gnuplot_installed();
/// What to do where it is not.
inline constexpr std::string_view kGnuplotAdvice =
    "Install it (on Debian, gnuplot-nox; without root, gnuplot from conda-forge), or name it in "
    "HYPRIV_GNUPLOT. From Python, the method `plot` of a solution or a campaign draws with "
    "Matplotlib instead.";

/// Runs the script in a folder of its own, and returns the bytes of its drawing in each of
/// `formats`. Throws std::runtime_error with gnuplot's message where it fails.
std::vector<std::string> draw(const FigureFiles& files, const std::vector<std::string>& formats);

}  // namespace hypriv::plot
