#pragma once

#include "hypriv/value.hpp"
#include "summary/figure.hpp"

namespace hypriv::plot {

/// The figure for a plotter that sets its own ranges. A scale is logarithmic where gnuplot's is.
Value figure_data(const summary::Figure& figure);

}  // namespace hypriv::plot
