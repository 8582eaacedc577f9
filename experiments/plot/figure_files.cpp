#include "plot/figure_files.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "plot/figure_layout.hpp"
#include "plot/figure_scales.hpp"
#include "plot/gnuplot.hpp"
#include "summary/labels.hpp"
#include "text/csv_writer.hpp"

namespace hypriv::plot {

using namespace summary;

namespace {

// Okabe and Ito's colours, which colour-blind readers tell apart; each series has a symbol too.
constexpr std::array kColours{"#0072B2", "#D55E00", "#009E73", "#CC79A7",
                              "#E69F00", "#56B4E9", "#882255"};
constexpr std::array kSymbols{7, 4, 9, 12, 11, 5, 6, 8};

/// The pixels of "1.23e-05" and a margin, in the figure's font.
constexpr double kWidestNumber = 76;
constexpr double kLargestTileFont = 0.8;

constexpr const char* kScriptOpening =
    R"(# Draws the data of {0}.csv. Edit it, then run: gnuplot {0}.gp
set encoding utf8
data = "{0}.csv"

do for [format in "{1}"] {{
if (format eq "svg") {{ set terminal svg size {2},{3} dynamic font "sans-serif,14" background "white" }}
if (format eq "pdf") {{ set terminal pdfcairo size {4}in,{5}in font "sans,13" }}
if (format eq "png") {{ set terminal pngcairo size {6},{7} font "sans,10" fontscale 2 linewidth 2 pointscale 2 }}
set output "{0}.".format
set multiplot
)";

constexpr const char* kBand =
    R"({} using 1:{}:4 with filledcurves fillcolor "{}" fillstyle transparent solid 0.16 noborder notitle)";
constexpr const char* kBars =
    R"({} using 1:2:{}:4 with yerrorbars linecolor "{}" pointtype 0 notitle)";

/// Builds the script and the data together. Each trace or map is one block of the data.
class FigureWriter {
 public:
  FigureWriter(const Figure& figure, std::string_view formats)
      : figure_(with_settled_scales(figure)), layout_(figure_) {
    script = fmt::format(fmt::runtime(kScriptOpening), figure.name, formats, Layout::kWidth,
                         layout_.height, Layout::kWidth / 100, layout_.height / 100,
                         2 * Layout::kWidth, 2 * layout_.height);
    for (std::size_t n = 0; n < figure_.panels.size(); ++n) {
      frame(n);
      plot(figure_.panels[n], n == keyed_panel(figure_));
    }
    script += "\nunset multiplot\nunset output\n}\n";
  }

  std::string script;
  std::string data = "x,y,low,high,value,left,right,series\n";

 private:
  double from_top(double pixels) const { return 1 - pixels / layout_.height; }

  /// Centred on `middle`. The lines of upright text follow each other from left to right.
  void write_text(const Layout::Text& text, double middle, bool upright = false) {
    double place = text.place;
    for (const std::string& line : text.lines) {
      script += fmt::format("set label {} at screen {:.4f}, {:.4f} center{} noenhanced\n",
                            gnuplot_string(line), (upright ? place : middle) / Layout::kWidth,
                            from_top(upright ? middle : place), upright ? " rotate by 90" : "");
      place += Layout::kLine;
    }
  }

  void frame(std::size_t n) {
    const Layout::Frame& frame = layout_.frames[n];
    script += fmt::format(
        "\nreset\nset datafile separator comma\n"
        "set margins at screen {:.4f}, at screen {:.4f}, at screen {:.4f}, at screen {:.4f}\n"
        "set border 3 linecolor \"#444444\"\nset tics nomirror out scale 0.6, 0.3\n"
        "set key Left reverse noenhanced samplen 1.5\n",
        layout_.left / Layout::kWidth, 1 - layout_.right / Layout::kWidth, from_top(frame.bottom),
        from_top(frame.top));
    script += scale_commands("x", figure_.x) + scale_commands("y", figure_.panels[n].y);
    if (n == 0) write_text(layout_.title, Layout::kWidth / 2);
    write_text(frame.y_label, (frame.top + frame.bottom) / 2, true);
    write_text(frame.colour_label, (frame.top + frame.bottom) / 2, true);
    if (n + 1 < figure_.panels.size()) {
      script += figure_.x.ticks.empty() ? "set format x \"\"\n" : "unset xtics\n";
      return;
    }
    script +=
        layout_.upright_ticks ? "set xtics rotate by 90 right\n" : "set xtics offset 0, 0.3\n";
    write_text(layout_.x_label, Layout::kWidth / 2);
  }

  /// How a plot command puts the next labelled trace into the key.
  std::string next_key_entry() {
    const Layout::KeyEntry& entry = layout_.key.at(key_entries_++);
    return fmt::format("title {} at screen {:.4f}, {:.4f}", gnuplot_string(entry.label),
                       entry.x / Layout::kWidth, from_top(entry.y));
  }

  void add_row(std::initializer_list<double> numbers, const std::string& label) {
    for (const double number : numbers) {
      if (std::isfinite(number)) text::append_number(data, number);
      data += ',';
    }
    text::append_label(data, shortened(label, 200));
    data += '\n';
  }

  /// Ends the rows added so far, and returns how a plot command names them.
  std::string end_block() {
    data += "\n\n";
    return fmt::format("data skip 1 index {}", blocks_++);
  }

  void plot_trace(const Trace& trace, const Scale& y, bool keyed) {
    const bool has_band = std::any_of(trace.points.begin(), trace.points.end(),
                                      [](const Point& point) { return std::isfinite(point.low); });
    for (const Point& point : trace.points) {
      add_row({point.x, point.y, point.low, point.high, kAbsent, kAbsent, kAbsent}, trace.label);
    }
    const std::string block = trace.points.empty() ? "keyentry" : end_block();
    const char* colour =
        trace.colour == kNeutralColour ? "#333333" : kColours.at(trace.colour % kColours.size());
    if (has_band) {
      const std::string low = y.log ? fmt::format("($3 > 0 ? $3 : {:.6g})", y.low) : "3";
      bands_.push_back(fmt::format(
          fmt::runtime(trace.style == Trace::Style::dots || trace.points.size() == 1 ? kBars
                                                                                     : kBand),
          block, low, colour));
    }
    std::string columns = " using 1:2";
    std::string style = fmt::format("{} linecolor \"{}\" linewidth 1.6 pointtype {} pointsize {}",
                                    trace.style == Trace::Style::dots ? "points" : "linespoints",
                                    colour, kSymbols.at(trace.colour % kSymbols.size()),
                                    trace.points.size() > 30 ? 0.35 : 0.6);
    if (trace.style == Trace::Style::bound) {
      style = "linespoints linecolor \"black\" linewidth 1.2 dashtype 2 pointtype 1 pointsize 0.4";
    } else if (trace.style == Trace::Style::rings) {
      style = fmt::format("points linecolor \"{}\" pointtype 6 pointsize 1.3", colour);
    } else if (trace.style == Trace::Style::marks) {
      // Each series has its own height at the foot, so that none hides another.
      const double rise = 0.025 * static_cast<double>(1 + trace.colour % 4);
      const double foot =
          y.log ? y.low * std::pow(y.high / y.low, rise) : y.low + rise * (y.high - y.low);
      if (!trace.points.empty() && std::isnan(trace.points[0].y)) {
        columns = fmt::format(" using 1:({:.6g})", foot);
      }
      style =
          fmt::format("points linecolor \"{}\" linewidth 1.8 pointtype 2 pointsize 0.9", colour);
    }
    lines_.push_back(fmt::format("{}{} with {} {}", block, trace.points.empty() ? "" : columns,
                                 style,
                                 keyed && !trace.label.empty() ? next_key_entry() : "notitle"));
  }

  void plot_map(const HeatMap& map) {
    for (const Tile& tile : map.tiles) {
      add_row({(tile.left + tile.right) / 2, (tile.bottom + tile.top) / 2, tile.bottom, tile.top,
               tile.value, tile.left, tile.right},
              map.colour.label);
    }
    const std::string block = end_block();
    script += scale_commands("cb", map.colour);
    if (map.colour.ticks.empty()) {
      // Viridis, whose lightness rises evenly.
      script +=
          "set palette defined (0 \"#440154\", 1 \"#3B528B\", 2 \"#21918C\", 3 \"#5EC962\", 4 "
          "\"#FDE725\")\n";
    } else {
      std::string colours;
      for (std::size_t n = 0; n < map.colour.ticks.size(); ++n) {
        colours += fmt::format("{0}{1} \"{3}\", {2} \"{3}\"", n == 0 ? "" : ", ", n, n + 1,
                               kColours.at(n % kColours.size()));
      }
      script += fmt::format("set palette defined ({})\n", colours);
    }
    script +=
        "set object rectangle from graph 0, 0 to graph 1, 1 behind fillcolor \"#E4E4E4\" fillstyle "
        "solid noborder\n";
    // The border, in the tile's own colour, closes the hairlines that viewers draw between tiles.
    bands_.push_back(
        fmt::format("{} using 1:2:6:7:3:4:($5 > {:.8g} ? $5 : $5 * 0 + {:.8g}) with boxxyerror "
                    "linecolor palette fillstyle solid notitle",
                    block, map.colour.low, map.colour.low));
    if (!map.numbered) return;
    const Scale& scale = map.colour;
    const double middle =
        scale.log ? std::sqrt(scale.low * scale.high) : (scale.low + scale.high) / 2;
    // The size is a multiple of the format's own font, so that it fits the tile in each of them.
    const auto across = std::ranges::count(map.tiles, map.tiles.front().bottom, &Tile::bottom);
    const double size = std::min(kLargestTileFont, (Layout::kWidth - layout_.left - layout_.right) /
                                                       static_cast<double>(across) / kWidestNumber);
    lines_.push_back(fmt::format(
        R"({} using 1:2:("{{/*{:.2f} ".sprintf($5 > 0.99 ? "%.5g" : "%.3g", $5)."}}"):)"
        "($5 > {:.6g} ? 0 : 0xFFFFFF) with labels enhanced textcolor rgb variable notitle",
        block, size, middle));
  }

  void plot(const Panel& panel, bool keyed) {
    bands_.clear();
    lines_.clear();
    if (panel.map.tiles.empty()) {
      script += "set grid linetype 1 linecolor \"#E4E4E4\"\n";
    } else {
      plot_map(panel.map);
    }
    for (const Trace& trace : panel.traces) plot_trace(trace, panel.y, keyed);
    bands_.insert(bands_.end(), lines_.begin(), lines_.end());
    if (bands_.empty()) bands_.emplace_back("NaN notitle");
    for (std::size_t n = 0; n < bands_.size(); ++n)
      script += (n == 0 ? "plot " : ", \\\n     ") + bands_[n];
    script += '\n';
  }

  Figure figure_;
  Layout layout_;
  std::size_t blocks_ = 0;
  std::size_t key_entries_ = 0;
  std::vector<std::string> bands_;  ///< The parts of a plot command that are drawn first.
  std::vector<std::string> lines_;
};

}  // namespace

FigureFiles figure_files(const Figure& figure, const std::vector<std::string>& formats) {
  std::string words;
  for (const std::string& format : formats) words += (words.empty() ? "" : " ") + format;
  FigureWriter writer(figure, words);
  return {figure.name, std::move(writer.data), std::move(writer.script)};
}

}  // namespace hypriv::plot
