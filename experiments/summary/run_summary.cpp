#include "summary/run_summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "hypriv/proof.hpp"
#include "summary/problem_rows.hpp"
#include "system/clock.hpp"
#include "text/strings.hpp"

namespace hypriv::summary {
namespace {

using experiments::TextTable;

constexpr std::size_t kMostShareLines = 30;
constexpr std::size_t kMostShareColumns = 12;
/// More source groups than this, and than budgets, get a line each in place of a column.
constexpr std::size_t kFewGroups = 4;
constexpr std::size_t kFailuresShown = 3;

std::string prefix_of(const store::Axis& axis) {
  if (axis.name == "sources" || axis.name == "generator") return "";
  if (axis.name == "alphabet_size") return "M=";
  return axis.name == "hypotheses" ? "K=" : axis.name.substr(axis.name.find('.') + 1) + "=";
}

TextTable transposed(const TextTable& table) {
  TextTable turned(table[0].size());
  for (const auto& line : table) {
    for (std::size_t n = 0; n < line.size(); ++n) turned[n].push_back(line[n]);
  }
  return turned;
}

}  // namespace

void RunSummary::Mean::add(double value) {
  sum += value;
  least = std::min(least, value);
  ++count;
}

RunSummary::RunSummary(const store::Manifest& manifest)
    : manifest_(manifest),
      utility_column_(store::column_named(manifest.columns(), "utility")),
      seconds_column_(store::column_named(manifest.columns(), "seconds")),
      message_column_(store::column_named(manifest.columns(), "message")),
      solvers_(manifest_.solvers) {
  const std::optional<std::size_t> matched = matched_solver(manifest_);
  matched_ = matched.has_value();
  featured_ = matched.value_or(0);
  const store::Axis* budgets = manifest_.axis("epsilon");
  const std::size_t groups = manifest_.axis("generator")->values.size();
  if (matched_ && budgets != nullptr &&
      std::max(budgets->values.size(), groups) <= kMostShareLines &&
      std::min(budgets->values.size(), groups) <= kMostShareColumns) {
    budgets_ = *budgets;
    shares_.assign(budgets_.values.size(), std::vector<Mean>(groups));
  }
}

void RunSummary::add(const store::Row& row) {
  const std::size_t solver = row.task() % solvers_.size();
  const Status status = row.status();
  SolverFigures& figures = solvers_[solver];
  ++figures.statuses.at(static_cast<std::size_t>(status));
  if (row.text(message_column_).find(kUncheckedBound) != std::string::npos) ++figures.unchecked;
  figures.seconds.add(row.number(seconds_column_).value_or(0));
  const bool counts = status != Status::over_budget || (matched_ && solver == featured_);
  figures.utility = counts ? row.number(utility_column_) : std::nullopt;
  if (store::is_failure(status) && failures_.size() < kFailuresShown) {
    failures_.push_back(fmt::format("task {} ({}) ended as {}: {}", row.task(),
                                    store::text_of(manifest_.axis("solver")->values[solver]),
                                    to_string(status), row.text(message_column_)));
  }
  if (solver + 1 == solvers_.size()) close_problem(row);
}

void RunSummary::close_problem(const store::Row& last_row) {
  double best = 0;
  std::size_t entrants = 0;
  for (const SolverFigures& figures : solvers_) {
    best = std::max(best, figures.utility.value_or(0));
    if (figures.utility) ++entrants;
  }
  for (std::size_t solver = 0; solver < solvers_.size(); ++solver) {
    const std::optional<double> utility = std::exchange(solvers_[solver].utility, std::nullopt);
    if (!utility || best == 0 || entrants < 2) continue;
    solvers_[solver].share.add(*utility / best);
    if (solver != featured_ || shares_.empty()) continue;
    shares_[budgets_.level(last_row.task(), 0)][last_row.source_group()].add(*utility / best);
  }
}

TextTable RunSummary::by_solver() const {
  TextTable table(solvers_.size() + 1);
  const auto add_column = [&](std::string_view heading, const auto& text) {
    table[0].emplace_back(heading);
    for (std::size_t n = 0; n < solvers_.size(); ++n) table[n + 1].push_back(text(solvers_[n]));
  };
  const auto any = [&](const auto& has) {
    return std::any_of(solvers_.begin(), solvers_.end(), has);
  };
  add_column("solver", [&](const SolverFigures& figures) {
    return text::printable(
        store::text_of(manifest_.axis("solver")->values[&figures - solvers_.data()]));
  });
  for (std::size_t status = 0; status < experiments::StatusCounts().size(); ++status) {
    if (!any([&](auto& figures) { return figures.statuses[status] > 0; })) continue;
    add_column(to_string(static_cast<Status>(status)),
               [&](auto& figures) { return std::to_string(figures.statuses[status]); });
  }
  if (any([](auto& figures) { return figures.unchecked > 0; }))
    add_column("of these, unchecked",
               [](auto& figures) { return std::to_string(figures.unchecked); });
  if (any([](auto& figures) { return figures.share.count > 0; })) {
    add_column("mean share of best", [](auto& figures) {
      return figures.share.count > 0 ? fmt::format("{:.3f}", figures.share.value()) : "-";
    });
    add_column("least", [](auto& figures) {
      return figures.share.count > 0 ? fmt::format("{:.3f}", figures.share.least) : "-";
    });
  }
  add_column("time per task", [](auto& figures) {
    return figures.seconds.count > 0 ? system::duration_text(figures.seconds.value()) : "-";
  });
  return table;
}

experiments::CampaignSummary RunSummary::tables() const {
  return {
      .by_solver = by_solver(),
      .matched_solver = matched_ ? store::text_of(manifest_.axis("solver")->values[featured_]) : "",
      .matched_shares = matched_shares(),
      .first_failures = failures_};
}

std::string RunSummary::group_label(std::size_t group) const {
  std::string label;
  for (const store::Axis& axis : manifest_.axes) {
    const bool tells = axis.distinct().size() > 1 || axis.name == "sources";
    if (axis.stride != 0 || !tells || axis.values[group] == store::Cell()) continue;
    label += (label.empty() ? "" : ", ") + prefix_of(axis) + store::text_of(axis.values[group]);
  }
  return label.empty() ? "share" : text::printable(label);
}

TextTable RunSummary::matched_shares() const {
  if (shares_.empty() || solvers_[featured_].share.count == 0) return {};
  const bool by_entropy = store::fact(manifest_.identity, "budget.scale") == "entropy";
  TextTable table{{by_entropy ? "epsilon / entropy" : "epsilon"}};
  for (std::size_t group = 0; group < shares_[0].size(); ++group) {
    table[0].push_back(group_label(group));
  }
  for (std::size_t level = 0; level < shares_.size(); ++level) {
    auto& line =
        table.emplace_back(1, fmt::format("{:.4g}", *store::number_of(budgets_.values[level])));
    for (const Mean& share : shares_[level]) {
      line.push_back(share.count > 0 ? fmt::format("{:.3f}", share.value()) : "-");
    }
  }
  return shares_[0].size() > std::max(shares_.size(), kFewGroups) ? transposed(table) : table;
}

}  // namespace hypriv::summary
