#pragma once

#include <optional>

#include "summary/chart.hpp"

namespace hypriv::summary {

struct CurvePanel {
  std::string y;
  std::optional<bool> log;  ///< Where it is not given, the data decide.
  /// A column whose least value on each problem is drawn as a dashed line, and that line's label.
  std::string reference;
  std::string reference_label;
  std::string label;  ///< Of its axis. Where it is empty, the column says.
};

/// Lines through the medians of the rows at each value of a column, with quantile bands.
struct CurveOutline {
  std::string x;
  std::optional<bool> log_x;
  /// The column whose values make the points: x itself, or the budget where x is the leakage. Where
  /// it is empty, each row is a point.
  std::string along;
  Names series;
  std::vector<CurvePanel> panels;
  std::string x_label;  ///< Where it is empty, the column says.
  ValueLabels series_labels;
};

std::unique_ptr<Chart> curve_chart(store::Results& results, ChartOutline outline,
                                   CurveOutline curves);

}  // namespace hypriv::summary
