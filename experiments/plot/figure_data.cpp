#include "plot/figure_data.hpp"

#include <array>
#include <cmath>

#include "plot/figure_scales.hpp"
#include "text/strings.hpp"

namespace hypriv::plot {
namespace {

using summary::Point;
using summary::Tile;
using summary::Trace;

template <class Item>
Value::Numbers column_of(const std::vector<Item>& items, double Item::*member) {
  Value::Numbers numbers;
  numbers.reserve(items.size());
  for (const Item& item : items) numbers.push_back(item.*member);
  return numbers;
}

Value scale_data(const Scale& scale, const Scale& settled) {
  const auto end = [](double value) { return std::isnan(value) ? Value() : Value(value); };
  Value::Numbers ticks;
  Value::List labels;
  for (const auto& [place, label] : scale.ticks) {
    ticks.push_back(place);
    labels.emplace_back(text::printable(label));
  }
  return Value::Object{{"label", text::printable(scale.label)},
                       {"log", settled.log},
                       {"low", end(scale.low)},
                       {"high", end(scale.high)},
                       {"ticks", ticks},
                       {"tick_labels", labels}};
}

Value trace_data(const Trace& trace) {
  constexpr std::array kStyles{"line", "dots", "bound", "marks", "rings"};
  return Value::Object{
      {"label", text::printable(trace.label)},
      {"style", kStyles.at(static_cast<std::size_t>(trace.style))},
      {"series", trace.colour == summary::kNeutralColour ? Value() : Value(trace.colour)},
      {"x", column_of(trace.points, &Point::x)},
      {"y", column_of(trace.points, &Point::y)},
      {"low", column_of(trace.points, &Point::low)},
      {"high", column_of(trace.points, &Point::high)}};
}

Value map_data(const summary::HeatMap& map, const Scale& settled) {
  if (map.tiles.empty()) return {};
  return Value::Object{{"colour", scale_data(map.colour, settled)},
                       {"numbered", map.numbered},
                       {"left", column_of(map.tiles, &Tile::left)},
                       {"right", column_of(map.tiles, &Tile::right)},
                       {"bottom", column_of(map.tiles, &Tile::bottom)},
                       {"top", column_of(map.tiles, &Tile::top)},
                       {"value", column_of(map.tiles, &Tile::value)}};
}

}  // namespace

Value figure_data(const Figure& figure) {
  const Figure settled = with_settled_scales(figure);
  Value::List panels;
  for (std::size_t n = 0; n < figure.panels.size(); ++n) {
    const summary::Panel& panel = figure.panels[n];
    Value::List traces;
    for (const Trace& trace : panel.traces) traces.push_back(trace_data(trace));
    panels.emplace_back(Value::Object{{"y", scale_data(panel.y, settled.panels[n].y)},
                                      {"traces", traces},
                                      {"map", map_data(panel.map, settled.panels[n].map.colour)}});
  }
  return Value::Object{{"name", figure.name},
                       {"title", text::printable(figure.title)},
                       {"x", scale_data(figure.x, settled.x)},
                       {"panels", panels}};
}

}  // namespace hypriv::plot
