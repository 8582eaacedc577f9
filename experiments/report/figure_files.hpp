#pragma once

#include <string>
#include <string_view>

#include "report/figure.hpp"

namespace hypriv::report {

/// Writes NAME.csv with the figure's data, and NAME.gp, a gnuplot script that draws it in each of
/// `formats`: words out of "svg pdf png".
void write_figure_files(const Figure& figure, const std::string& folder, std::string_view formats);

}  // namespace hypriv::report
