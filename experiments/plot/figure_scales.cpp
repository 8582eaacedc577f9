#include "plot/figure_scales.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "plot/gnuplot.hpp"
#include "summary/labels.hpp"

namespace hypriv::plot {

using namespace summary;

namespace {

constexpr std::size_t kTickLetters = 24;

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
  // Over a short span, a log scale has no round ticks, and looks like a linear one.
  if (extent.low <= 0 || extent.high < 2 * extent.low) scale.log = false;
  const double low = scale.log ? std::log(extent.low) : extent.low;
  const double high = scale.log ? std::log(extent.high) : extent.high;
  const bool flat = !scale.log && high - low <= 1e-4 * std::abs(high);
  const double flat_pad = high == 0 ? 1 : 0.1 * std::abs(high);
  const double pad = flat ? flat_pad : margin * (high - low);
  const auto back = [&](double end) { return scale.log ? std::exp(end) : end; };
  scale.low = scale.low == extent.low ? extent.low : back(low - pad);
  scale.high = scale.high == extent.high && !flat ? extent.high : back(high + pad);
}

/// The step of at most seven round ticks, whose labels stay apart on a low panel.
double linear_step(const Scale& scale) {
  const double least = (scale.high - scale.low) / 6.5;
  const double unit = std::pow(10, std::floor(std::log10(least)));
  for (const double step : {2 * unit, 5 * unit}) {
    if (least <= step) return step;
  }
  return 10 * unit;
}

double decades(const Scale& scale) { return std::log10(scale.high / scale.low); }

/// Whether the ticks are powers of ten. A shorter log scale would have too few of those.
bool ticks_by_decade(const Scale& scale) { return scale.log && decades(scale) >= 2; }

/// The ticks of any other scale that names none.
std::vector<double> round_ticks(const Scale& scale) {
  std::vector<double> ticks;
  if (scale.log) {
    const double unit = std::pow(10, std::floor(std::log10(scale.low)));
    for (const double power : {unit, 10 * unit, 100 * unit}) {
      for (const double step : decades(scale) > 0.8 ? std::vector{1.0, 2.0, 5.0}
                                                    : std::vector{1.0, 1.5, 2.0, 3.0, 5.0, 7.0}) {
        ticks.push_back(step * power);
      }
    }
  } else {
    const double step = linear_step(scale);
    for (int n = 0; n < 8; ++n) ticks.push_back((std::ceil(scale.low / step) + n) * step);
  }
  std::erase_if(ticks, [&](double tick) { return tick < scale.low || tick > scale.high; });
  return ticks;
}

std::string automatic_tick_commands(const std::string& axis, const Scale& scale) {
  if (ticks_by_decade(scale)) {
    // Without a start, gnuplot may put the ticks at 700 and 7000, and label them as powers of ten.
    const double step = std::ceil(decades(scale) / 7);
    const double first = std::max(step * std::floor(std::log10(scale.low) / step), -300.0);
    return fmt::format("set {0}tics 1e{1:.0f}, 1e{2:.0f}\nset format {0} \"10^{{%T}}\"\n", axis,
                       first, step);
  }
  std::string ticks = fmt::format("autofreq {:g}", linear_step(scale));
  if (scale.log) {
    ticks.clear();
    for (const double tick : round_ticks(scale)) ticks += fmt::format(", {:g}", tick);
    ticks = "(" + ticks.erase(0, 2) + ")";
  }
  return fmt::format("set {0}tics {1}\nset format {0} \"%g\"\n", axis, ticks);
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

std::size_t longest_tick(const Scale& scale) {
  std::size_t longest = 0;
  for (const auto& tick : scale.ticks) {
    longest = std::max(longest, characters(shortened(tick.second, kTickLetters)));
  }
  if (!scale.ticks.empty()) return longest;
  if (ticks_by_decade(scale)) return 4;
  for (const double tick : round_ticks(scale)) {
    longest = std::max(longest, fmt::format("{:g}", tick).size());
  }
  return longest;
}

std::string scale_commands(const std::string& axis, const Scale& scale) {
  std::string commands = fmt::format("set {}range [{:.8g}:{:.8g}]\n", axis, scale.low, scale.high);
  if (scale.log) commands += fmt::format("set logscale {}\n", axis);
  if (scale.ticks.empty()) return commands + automatic_tick_commands(axis, scale);
  std::string ticks;
  for (const auto& [place, label] : scale.ticks) {
    std::string format;  // A tick's label is a format for its value.
    for (const char letter : shortened(label, kTickLetters))
      format.append(letter == '%' ? 2 : 1, letter);
    ticks += fmt::format("{}{} {}", ticks.empty() ? "" : ", ", gnuplot_string(format), place);
  }
  return commands + fmt::format("set {}tics noenhanced ({})\n", axis, ticks);
}

}  // namespace hypriv::plot
