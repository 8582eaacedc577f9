#include "summary/curve_chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "summary/curve.hpp"
#include "summary/labels.hpp"

namespace hypriv::summary {
namespace {

constexpr std::size_t kMostSeries = 10;
constexpr std::size_t kMostPoints = 60;
constexpr std::size_t kMostCategories = 20;

bool is_text(const store::Results& results, const std::string& name) {
  const auto column = results.find_column(name);
  return column && results.columns()[*column].type == store::ColumnType::text;
}

/// Whether one coordinate of the panel's points asks for a log scale.
bool wants_log(const Panel& panel, double Point::*coordinate) {
  Sample values(0);
  for (const Trace& trace : panel.traces) {
    for (const Point& point : trace.points) values.add(point.*coordinate);
  }
  return spans_decades(values.least(), values.most());
}

class CurveChart : public Chart {
 public:
  CurveChart(store::Results& results, ChartOutline outline, CurveOutline curves)
      : Chart(results, std::move(outline)),
        outline_(std::move(curves)),
        categorical_(is_text(results, outline_.x)),
        series_(results, outline_.series),
        points_(results, outline_.along.empty() ? Names() : Names{outline_.along}),
        x_(results, outline_.x),
        planned_x_(results, outline_.x == column::kLeakage ? column::kBudget : outline_.x),
        swept_(swept_axes(results.manifest())) {
    series_.thin(kMostSeries);
    categorical_ ? points_.thin(kMostCategories) : points_.coarsen(kMostPoints);
    for (const CurvePanel& panel : outline_.panels) {
      ys_.emplace_back(results, panel.y);
      references_.emplace_back(results, panel.reference);
    }
    const Curve blank = outline_.along.empty() ? Curve::scatter() : Curve(points_.size());
    curves_.resize(facet_count() * ys_.size() * (series_.size() + 1), blank);
    latest_place_.resize(facet_count(), {UINT64_MAX, 0});
  }

 private:
  /// The series after the last is the reference.
  std::size_t slot(std::size_t facet, std::size_t panel, std::size_t series) const {
    return (facet * ys_.size() + panel) * (series_.size() + 1) + series;
  }

  void add(std::size_t facet, const ProblemRows& problem, const Entry& entry) override {
    const auto series = series_.index(entry.row);
    const auto point = points_.index(entry.row);
    if (!series || !point || entry.status == Status::unsupported) return;
    double x = categorical_ ? static_cast<double>(*point) : x_(problem, entry);
    if (std::isnan(x)) x = planned_x_(entry.row);
    if (std::isnan(x)) return;
    marks_ |= Marks::of(entry);
    const std::pair place{entry.row.problem(), *point};
    const bool first = std::exchange(latest_place_[facet], place) != place;
    for (std::size_t panel = 0; panel < ys_.size(); ++panel) {
      curves_[slot(facet, panel, *series)].add(*point, x, ys_[panel](problem, entry), entry);
      if (first && !outline_.panels[panel].reference.empty()) {
        add_reference(curves_[slot(facet, panel, series_.size())], *point, problem, panel);
      }
    }
  }

  void add_reference(Curve& curve, std::size_t point, const ProblemRows& problem,
                     std::size_t panel) {
    const Entry* least = nullptr;
    bool answered = false;
    for (const Entry& entry : problem.entries) {
      answered = answered || std::isfinite(entry.utility);
      if (entry.unchecked) continue;
      const double value = references_[panel](entry.row);
      // The matched solver was given another budget than the rest, so its bound is not theirs.
      if (!std::isfinite(value) || (entry.matched && problem.entries.size() > 1)) continue;
      if (least == nullptr || value < references_[panel](least->row)) least = &entry;
    }
    if (least != nullptr) {
      // A bound for a budget holds for any smaller leakage too, so it stands above its mechanism.
      const double x = std::fmin(x_(problem, *least), planned_x_(least->row));
      curve.add(point, categorical_ ? static_cast<double>(point) : x,
                references_[panel](least->row));
    } else if (answered) {
      curve.withhold(point);  // A median over some of the problems would not bound the others.
    }
  }

  /// Dots of several series stand side by side in their category.
  void make_categorical(Trace& trace) const {
    if (trace.style == Trace::Style::line) trace.style = Trace::Style::dots;
    const double place =
        (static_cast<double>(trace.colour) + 0.5) / static_cast<double>(series_.size());
    for (Point& point : trace.points) point.x += 0.6 * (place - 0.5);
  }

  Panel panel(std::size_t facet, std::size_t n) const {
    const CurvePanel& outline = outline_.panels[n];
    Panel panel{.y = {.label = outline.label.empty() ? label(facet, outline.y) : outline.label}};
    Marks marks;
    for (std::size_t series = 0; series < series_.size(); ++series) {
      for (Trace& trace : curves_[slot(facet, n, series)].traces(marks)) {
        if (trace.style == Trace::Style::line || trace.style == Trace::Style::dots) {
          trace.label = series_.label(series, outline_.series_labels);
        }
        trace.colour = series;
        if (categorical_) make_categorical(trace);
        panel.traces.push_back(std::move(trace));
      }
    }
    Trace reference = curves_[slot(facet, n, series_.size())].medians();
    if (!reference.points.empty()) {
      reference.label = outline.reference_label;
      panel.traces.push_back(std::move(reference));
    }
    for (Trace& entry : marks.key()) panel.traces.push_back(std::move(entry));
    panel.y.log = outline.log.value_or(outline.y != column::kShare && wants_log(panel, &Point::y));
    if (outline.y == column::kShare && !panel.y.log) {
      panel.y.low = 0;
      panel.y.high = 1.08;
    }
    return panel;
  }

  Figure figure(std::size_t facet) const override {
    Figure figure{
        .x = {.label = outline_.x_label.empty() ? label(facet, outline_.x) : outline_.x_label}};
    for (std::size_t n = 0; n < ys_.size(); ++n) {
      Panel next = panel(facet, n);
      if (next.traces.empty() && n == 0) return {};
      if (!next.traces.empty()) figure.panels.push_back(std::move(next));
    }
    figure.x.log = outline_.log_x.value_or(wants_log(figure.panels[0], &Point::x));
    if (categorical_) {
      figure.x = {
          .label = figure.x.label, .low = -0.5, .high = static_cast<double>(points_.size()) - 0.5};
    }
    if (categorical_ || counts_few()) {
      for (std::size_t n = 0; n < points_.size(); ++n) {
        const store::Cell& value = points_.first_value(n);
        figure.x.ticks.emplace_back(
            categorical_ ? static_cast<double>(n) : *store::number_of(value),
            store::text_of(value));
      }
    }
    return figure;
  }

  /// Whether x takes a few small whole numbers, between which a tick would mean nothing.
  bool counts_few() const {
    if (outline_.along != outline_.x || points_.size() == 0) return false;
    const auto* first = std::get_if<std::int64_t>(&points_.first_value(0));
    const auto* last = std::get_if<std::int64_t>(&points_.last_value(points_.size() - 1));
    return first != nullptr && last != nullptr && *last - *first <= 16;
  }

  std::string remarks() const override {
    const auto any = [this](bool (Curve::*test)() const) {
      return std::any_of(curves_.begin(), curves_.end(), std::mem_fn(test));
    };
    std::string text;
    if (any(&Curve::pools)) {
      text += " Points are medians, and bands run from the 10th to the 90th percentile.";
      if (marks_.over_budget) text += " A ring means that some task there is over budget.";
      if (marks_.crossed()) {
        text +=
            " A cross means that some task there gave no mechanism. The median is then of the "
            "others, and can lie above that of a better solver.";
      }
    }
    if (any(&Curve::samples)) text += " A random sample of the rows is drawn.";
    std::string pooled;
    for (const std::string& axis : swept_) {
      if (!mixes(axis) || axis == outline_.along || contains(outline_.series, axis)) continue;
      pooled += (pooled.empty() ? "" : ", ") + axis;
    }
    if (!pooled.empty()) text += fmt::format(" Rows that differ in {} are taken together.", pooled);
    if (points_.size() < points_.full_size()) {
      text += fmt::format(" The {} values of {} are {} to {}.", with_commas(points_.full_size()),
                          outline_.along, categorical_ ? "thinned" : "joined", points_.size());
    }
    if (series_.size() < series_.full_size()) {
      text += fmt::format(" {} of {} series are drawn.", series_.size(),
                          with_commas(series_.full_size()));
    }
    return text;
  }

  CurveOutline outline_;
  bool categorical_;
  Partition series_;
  Partition points_;
  Quantity x_;
  Quantity planned_x_;  ///< Where a row that has no x of its own stands.
  Names swept_;
  std::vector<Quantity> ys_;
  std::vector<Quantity> references_;
  std::vector<Curve> curves_;
  Marks marks_;  ///< Of all figures.
  /// By facet, the problem and point of the latest row: a problem has one reference at a point.
  std::vector<std::pair<std::uint64_t, std::size_t>> latest_place_;
};

}  // namespace

std::unique_ptr<Chart> curve_chart(store::Results& results, ChartOutline outline,
                                   CurveOutline curves) {
  return std::make_unique<CurveChart>(results, std::move(outline), std::move(curves));
}

}  // namespace hypriv::summary
