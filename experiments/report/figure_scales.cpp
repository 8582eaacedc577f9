#include "report/figure_scales.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "report/figure_layout.hpp"
#include "report/gnuplot.hpp"
#include "report/labels.hpp"

namespace hypriv::report {
namespace {

struct Extent {
  void add(double value) {
    if (!std::isfinite(value)) return;
    low = std::fmin(low, value);
    high = std::fmax(high, value);
  }

  double low = kAbsent;
  double high = kAbsent;
};

/// `margin` is the share of the span that stays free at an end that follows the data.
void settle(Scale& scale, Extent extent, double margin) {
  extent.add(scale.low);
  extent.add(scale.high);
  if (std::isnan(extent.low)) extent = {0, 1};
  if (extent.low <= 0) scale.log = false;
  const double low = scale.log ? std::log(extent.low) : extent.low;
  const double high = scale.log ? std::log(extent.high) : extent.high;
  const bool flat = high - low <= 1e-6 * std::abs(high);
  const double pad = !flat                    ? margin * (high - low)
                     : scale.log || high == 0 ? 1
                                              : 0.1 * std::abs(high);
  const auto back = [&](double end) { return scale.log ? std::exp(end) : end; };
  scale.low = scale.low == extent.low ? extent.low : back(low - pad);
  scale.high = scale.high == extent.high && !flat ? extent.high : back(high + pad);
}

/// At most seven round ticks, so that their labels stay apart on a low panel.
std::string linear_tick_commands(const std::string& axis, const Scale& scale) {
  const double least = (scale.high - scale.low) / 6.5;
  const double unit = std::pow(10, std::floor(std::log10(least)));
  const double steps = least / unit;
  return fmt::format("set {}tics autofreq {:g}\n", axis,
                     unit * (steps <= 2   ? 2
                             : steps <= 5 ? 5
                                          : 10));
}

/// Ticks that suit the span of a log scale: gnuplot's own leave a short span without a label.
std::string log_tick_commands(const std::string& axis, const Scale& scale) {
  const double decades = std::log10(scale.high / scale.low);
  if (decades >= 2) {
    return fmt::format("set {0}tics autofreq {1:g}\nset format {0} \"10^{{%T}}\"\n", axis,
                       std::pow(10, std::ceil(decades / 7)));
  }
  const auto steps =
      decades > 0.8 ? std::vector{1.0, 2.0, 5.0} : std::vector{1.0, 1.5, 2.0, 3.0, 5.0, 7.0};
  std::string ticks;
  const int first = static_cast<int>(std::floor(std::log10(scale.low)));
  for (int power = first; power <= first + 2; ++power) {
    for (const double step : steps)
      ticks += fmt::format("{}{}e{}", ticks.empty() ? "" : ", ", step, power);
  }
  return fmt::format("set {}tics ({})\n", axis, ticks);
}

}  // namespace

Figure with_settled_scales(Figure figure) {
  Extent across;
  bool tiled = false;
  for (Panel& panel : figure.panels) {
    Extent up;
    Extent colour;
    for (const Trace& trace : panel.traces) {
      for (const Point& point : trace.points) {
        across.add(point.x);
        up.add(point.y);
        up.add(point.high);
        if (!panel.y.log || point.low > 0) up.add(point.low);
      }
    }
    for (const Tile& tile : panel.map.tiles) {
      for (const double edge : {tile.left, tile.right}) across.add(edge);
      for (const double edge : {tile.bottom, tile.top}) up.add(edge);
      if (!panel.map.colour.log || tile.value > 0) colour.add(tile.value);
    }
    tiled = tiled || !panel.map.tiles.empty();
    settle(panel.y, up, panel.map.tiles.empty() ? 0.07 : 0);
    settle(panel.map.colour, colour, 0);
  }
  settle(figure.x, across, tiled ? 0 : 0.04);
  return figure;
}

std::string scale_commands(const std::string& axis, const Scale& scale) {
  std::string commands = fmt::format("set {}range [{:.8g}:{:.8g}]\n", axis, scale.low, scale.high);
  if (scale.log) commands += fmt::format("set logscale {}\n", axis);
  if (scale.ticks.empty())
    return commands + (scale.log ? log_tick_commands : linear_tick_commands)(axis, scale);
  std::string ticks;
  for (const auto& [place, label] : scale.ticks) {
    std::string format;  // A tick's label is a format for its value.
    for (const char letter : shortened(label, Layout::kTickLetters))
      format.append(letter == '%' ? 2 : 1, letter);
    ticks += fmt::format("{}{} {}", ticks.empty() ? "" : ", ", gnuplot_string(format), place);
  }
  return commands + fmt::format("set {}tics noenhanced ({})\n", axis, ticks);
}

}  // namespace hypriv::report
