#include "summary/chart.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "hypriv/spelling.hpp"
#include "summary/labels.hpp"
#include "text/strings.hpp"

namespace hypriv::summary {
namespace {

/// Figures that stand side by side are compared by eye, so a log scale in one goes to all.
void share_log_scales(std::vector<Figure>& figures) {
  bool across = false;
  std::map<std::size_t, std::vector<bool>> up;  // By the number of panels: an empty one is dropped.
  for (const Figure& figure : figures) {
    across = across || figure.x.log;
    std::vector<bool>& logs = up[figure.panels.size()];
    logs.resize(figure.panels.size());
    for (std::size_t n = 0; n < logs.size(); ++n) logs[n] = logs[n] || figure.panels[n].y.log;
  }
  for (Figure& figure : figures) {
    figure.x.log = across;
    const std::vector<bool>& logs = up[figure.panels.size()];
    for (std::size_t n = 0; n < logs.size(); ++n) figure.panels[n].y.log = logs[n];
  }
}

}  // namespace

Chart::Chart(store::Results& results, ChartOutline outline)
    : results_(results), outline_(std::move(outline)), facets_(results, outline_.facets) {
  for (const std::string& axis : outline_.facets) {
    if (is_budget(axis)) facets_.thin(axis, outline_.most_budgets);
  }
  limited_ = facets_.size() > outline_.most_facets;
  facets_.thin(outline_.most_facets);
  contexts_.resize(facets_.size());
  for (const auto& condition : outline_.where) {
    where_columns_.push_back(results.column(condition.first));
  }
}

std::string Chart::caption() const {
  std::string text = outline_.caption + remarks();
  if (facets_.size() < facets_.full_size()) {
    text += fmt::format(" The other axes have {} combinations; {} are drawn, evenly spread.",
                        with_commas(facets_.full_size()), facets_.size());
    if (limited_)
      text += " The option " + spell_setting("facets") + " of hypriv report draws more.";
  }
  return std::string(text::trim(text));
}

bool Chart::wanted(const store::Row& row) const {
  for (std::size_t n = 0; n < where_columns_.size(); ++n) {
    if (!same_value(row[where_columns_[n]], outline_.where[n].second)) return false;
  }
  return true;
}

bool Chart::mixes(const std::string& axis) const {
  return contains(swept_axes_but(results_.manifest(), outline_.facets), axis) &&
         std::none_of(outline_.where.begin(), outline_.where.end(),
                      [&](const auto& condition) { return condition.first == axis; });
}

std::string Chart::metric(const store::Row& row, const char* axis) const {
  const auto column = results_.find_column(axis);
  return column && !mixes(axis) ? row.text(*column) : "";
}

void Chart::add(const ProblemRows& problem) {
  for (const Entry& entry : problem.entries) {
    const auto facet = facets_.index(entry.row);
    if (!facet || !wanted(entry.row)) continue;
    Context& context = contexts_[*facet];
    if (!std::exchange(context.seen, true)) {
      context.metrics = {metric(entry.row, column::kPrivacyMetric),
                         metric(entry.row, column::kUtilityMetric)};
    }
    if (!problem.proven && std::isfinite(problem.best)) context.proven = false;
    add(*facet, problem, entry);
  }
}

std::string Chart::label(std::size_t facet, const std::string& name) const {
  if (name != column::kShare)
    return axis_label(results_.manifest(), name, contexts_[facet].metrics);
  return contexts_[facet].proven ? "share of the optimum" : "share of the best found";
}

std::vector<Figure> Chart::figures() const {
  std::vector<Figure> figures;
  for (std::size_t facet = 0; facet < facets_.size(); ++facet) {
    if (!contexts_[facet].seen) continue;
    Figure next = figure(facet);
    if (next.panels.empty()) continue;
    const std::string which = facets_.label(facet);
    next.name =
        facets_.size() == 1 ? outline_.name : fmt::format("{}-{}", outline_.name, facet + 1);
    next.title = which.empty() ? outline_.title : which;
    figures.push_back(std::move(next));
  }
  share_log_scales(figures);
  return figures;
}

}  // namespace hypriv::summary
