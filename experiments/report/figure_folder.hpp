#pragma once

#include <string>

#include "plot/figure_files.hpp"
#include "report/page.hpp"
#include "summary/chart.hpp"

namespace hypriv::report {

/// Writes figures into the folder `figures` beside a report, and shows them on its page.
class FigureFolder {
 public:
  /// Says on the page where gnuplot is missing.
  FigureFolder(const std::string& report_folder, Page& page);

  void add(const summary::Chart& chart);

 private:
  void add(summary::Figure figure);
  void write_script(const plot::FigureFiles& files) const;
  void tell(const std::string& message);

  std::string folder_;
  Page& page_;
  bool drawing_;
  bool told_ = false;
  summary::FigureNames names_;
};

}  // namespace hypriv::report
