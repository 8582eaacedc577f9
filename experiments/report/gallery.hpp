#pragma once

#include <set>
#include <string>

#include "report/chart.hpp"
#include "report/figure_files.hpp"
#include "report/page.hpp"

namespace hypriv::report {

/// Writes figures into the folder `figures` beside a report, and shows them on its page.
class Gallery {
 public:
  /// Says on the page where gnuplot is missing.
  Gallery(const std::string& report_folder, Page& page);

  void add(const Chart& chart);

 private:
  void add(Figure figure);
  void write_script(const FigureFiles& files) const;
  void tell(const std::string& message);

  std::string folder_;
  Page& page_;
  bool drawing_;
  bool told_ = false;
  std::set<std::string> names_;
};

}  // namespace hypriv::report
