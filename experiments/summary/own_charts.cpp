#include "summary/own_charts.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hypriv/error.hpp"
#include "summary/labels.hpp"
#include "text/numbers.hpp"
#include "text/numeral.hpp"
#include "text/strings.hpp"

namespace hypriv::summary {
namespace {

constexpr std::string_view kSectionPrefix = "figure";
constexpr std::size_t kMostOwnPanels = 4;
/// In a message.
constexpr std::size_t kMostListedValues = 50;

/// Reads one section against the campaign's columns.
class FigureSection {
 public:
  FigureSection(const experiments::Config& config, const std::string& section,
                const store::Manifest& manifest)
      : config_(config), section_(section), manifest_(manifest), columns_(manifest.columns()) {
    const Names keys{"x",   "y",     "series",  "facet",   "where",
                     "log", "title", "x_label", "y_label", "series_labels"};
    for (const auto& [key, node] : config.tree().find(section)->second) {
      if (contains(keys, key)) continue;
      throw InputError(config.place(section, key) + ": " + unknown_name("key", key, keys));
    }
    for (const char* key : {"x", "y"}) {
      if (config.find(section, key) != nullptr) continue;
      throw InputError(fmt::format("{}: [{}] has no {}; expected the name of a column",
                                   config.place(section), section, key));
    }
  }

  OwnChart chart() const {
    OwnChart chart;
    CurveOutline& curves = chart.curves;
    read("x", [&](const std::string& text) { read_x(text, curves); });
    read("y", [&](const std::string& text) { read_panels(text, curves); });
    read("log", [&](const std::string& text) { read_log(text, curves); });
    read("facet", [&](const std::string& text) { chart.outline.facets = groups(text); });
    read("where", [&](const std::string& text) { read_conditions(text, chart.outline); });
    if (curves.x != column::kSolver && !contains(chart.outline.facets, column::kSolver)) {
      curves.series = {column::kSolver};
    }
    read("series", [&](const std::string& text) { curves.series = groups(text); });
    chart.outline.title = fmt::format("{} against {}", *config_.find(section_, "y"), curves.x);
    read("title", [&](const std::string& text) { chart.outline.title = text; });
    read("x_label", [&](const std::string& text) { curves.x_label = text::unquoted(text); });
    read("y_label", [&](const std::string& text) { read_y_labels(text, curves); });
    read("series_labels", [&](const std::string& text) {
      for (const std::string& item : text::split_list(text)) read_series_label(item, curves);
    });
    chart.outline.name = slug(section_);
    return chart;
  }

 private:
  template <class Action>
  void read(const char* key, Action action) const {
    const std::string* value = config_.find(section_, key);
    if (value == nullptr) return;
    at_place(fmt::format("{}: {}.{}", config_.place(section_, key), section_, key),
             [&] { action(*value); });
  }

  store::Column find(std::string_view typed, bool or_share) const {
    const std::string name = text::lower_case(text::trim(typed));
    Names names;
    for (const store::Column& each : columns_) {
      if (text::lower_case(each.name) == name) return each;
      names.push_back(each.name);
    }
    if (or_share && name == column::kShare) return {name};
    if (or_share) names.emplace_back(column::kShare);
    throw InputError(unknown_name("column", text::printable(name), names));
  }

  Names groups(const std::string& text) const {
    Names names;
    if (text.empty() || text::lower_case(text) == "none") return names;
    for (const std::string& item : text::split_list(text)) {
      const std::string name = find(item, false).name;
      if (!contains(names, name)) names.push_back(name);
    }
    return names;
  }

  void read_x(const std::string& text, CurveOutline& curves) const {
    const store::Column x = find(text, true);
    curves.x = x.name;
    if (manifest_.axis(x.name) != nullptr || x.type == store::ColumnType::text)
      curves.along = x.name;
  }

  void read_panels(const std::string& text, CurveOutline& curves) const {
    for (const std::string& item : text::split_list(text)) {
      const store::Column y = find(item, true);
      if (y.type == store::ColumnType::text) {
        throw InputError(fmt::format("the column {} holds text; expected one of numbers", y.name));
      }
      curves.panels.push_back({.y = y.name});
    }
    if (curves.panels.empty() || curves.panels.size() > kMostOwnPanels) {
      throw InputError(fmt::format("found {}; expected 1 to {}",
                                   counted(curves.panels.size(), "column"), kMostOwnPanels));
    }
  }

  /// The label of a single panel may hold commas.
  static void read_y_labels(const std::string& text, CurveOutline& curves) {
    const Names labels =
        curves.panels.size() == 1 ? Names{text::unquoted(text)} : text::split_list(text);
    if (labels.size() != curves.panels.size()) {
      throw InputError(fmt::format("found {}; expected {}, one for each column of y",
                                   counted(labels.size(), "label"), curves.panels.size()));
    }
    for (std::size_t n = 0; n < labels.size(); ++n) curves.panels[n].label = labels[n];
  }

  /// "value = label". Either may hold an equals sign, as "renyi:order=2" and "ε = 1" do, so the
  /// value ends at the last one that leaves a value of the series.
  void read_series_label(const std::string& item, CurveOutline& curves) const {
    for (std::size_t sign = item.rfind('='); sign != std::string::npos && sign > 0;
         sign = item.rfind('=', sign - 1)) {
      const std::string value = text::unquoted(text::trim(item.substr(0, sign)));
      const std::string label = text::unquoted(text::trim(item.substr(sign + 1)));
      const bool is_first = item.find('=') == sign;
      const std::size_t before = curves.series_labels.size();
      for (const std::string& name : curves.series) {
        const auto cell = value_of(name, value, is_first);
        if (cell) curves.series_labels.push_back({name, *cell, label});
      }
      if (curves.series_labels.size() > before) return;
    }
    Names values;
    for (const std::string& name : curves.series) {
      if (const store::Axis* axis = manifest_.axis(name)) add_values(*axis, values);
    }
    throw InputError(fmt::format("found {}; expected value = label, with a value of the series{}",
                                 text::shown(item), values.empty() ? "" : ": " + listed(values)));
  }

  /// The column's value that is typed so. Those of a column that is no axis are not known yet, so
  /// it takes any where `may_guess`.
  std::optional<store::Cell> value_of(const std::string& name, const std::string& typed,
                                      bool may_guess) const {
    store::Cell cell = typed;
    const store::Axis* axis = manifest_.axis(name);
    if (text::read_numeral(typed).is_number()) cell = text::parse_number(typed);
    if (axis == nullptr) return may_guess ? std::optional(cell) : std::nullopt;
    for (const store::Cell& value : axis->distinct()) {
      if (same_value(value, cell) || store::text_of(value) == typed) return value;
    }
    return std::nullopt;
  }

  static void add_values(const store::Axis& axis, Names& values) {
    for (const store::Cell& value : axis.distinct()) {
      if (values.size() < kMostListedValues) values.push_back(short_text(value));
    }
  }

  static void read_log(const std::string& text, CurveOutline& curves) {
    const Names choices{"x", "y", "both", "none"};
    const Names chosen = text::split_list(text::lower_case(text));
    for (const std::string& each : chosen) {
      if (!contains(choices, each)) {
        throw InputError(unknown_name("value", text::printable(each), choices));
      }
    }
    curves.log_x = contains(chosen, "x") || contains(chosen, "both");
    for (CurvePanel& panel : curves.panels) {
      panel.log = contains(chosen, "y") || contains(chosen, "both");
    }
  }

  void read_conditions(const std::string& text, ChartOutline& outline) const {
    for (const std::string& item : text::split_list(text)) {
      const std::size_t sign = item.find('=');
      if (sign == std::string::npos) {
        throw InputError(fmt::format("found {}; expected column = value", text::shown(item)));
      }
      const store::Column column = find(item.substr(0, sign), false);
      const std::string value = text::unquoted(text::trim(std::string_view(item).substr(sign + 1)));
      store::Cell cell = value;
      if (column.type != store::ColumnType::text) cell = text::parse_number(value);
      check_occurs(column.name, cell);
      outline.where.emplace_back(column.name, cell);
      outline.caption += fmt::format(" Only the rows with {} = {} are drawn.", column.name, value);
    }
  }

  void check_occurs(const std::string& name, const store::Cell& typed) const {
    const store::Axis* axis = manifest_.axis(name);
    if (axis == nullptr) return;
    for (const store::Cell& value : axis->distinct()) {
      if (same_value(value, typed)) return;
    }
    Names values;
    add_values(*axis, values);
    throw InputError(unknown_name(name, text::printable(store::text_of(typed)), values));
  }

  const experiments::Config& config_;
  const std::string& section_;
  const store::Manifest& manifest_;
  std::vector<store::Column> columns_;
};

}  // namespace

bool is_figure_section(std::string_view name) { return name.starts_with(kSectionPrefix); }

std::vector<OwnChart> own_charts(const experiments::Config& config,
                                 const store::Manifest& manifest) {
  std::vector<OwnChart> charts;
  for (const auto& [section, keys] : config.tree()) {
    if (is_figure_section(section))
      charts.push_back(FigureSection(config, section, manifest).chart());
  }
  return charts;
}

}  // namespace hypriv::summary
