// The figures that a config asks for, in sections named `[figure]` or `[figure NAME]`.
#pragma once

#include "input/config.hpp"
#include "report/curve_chart.hpp"

namespace hypriv::report {

struct OwnChart {
  ChartOutline outline;
  CurveOutline curves;
};

/// Throws InputError that names the place of a key or a value that does not fit the campaign.
std::vector<OwnChart> own_charts(const input::Config& config, const store::Manifest& manifest);

}  // namespace hypriv::report
