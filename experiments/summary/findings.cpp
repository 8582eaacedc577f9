#include "summary/findings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "summary/labels.hpp"

namespace hypriv::summary {
namespace {

constexpr std::size_t kRegimes = 3;
constexpr std::size_t kMostCases = 48;
constexpr std::size_t kMostSolversInWords = 8;

Names as_names(const std::string& name) { return name.empty() ? Names() : Names{name}; }

std::string duration(double seconds) {
  if (std::isnan(seconds)) return "–";
  if (seconds >= 0.9995) return fmt::format("{:.1f} s", seconds);
  return seconds >= 0.9995e-3 ? fmt::format("{:.3g} ms", 1e3 * seconds)
                              : fmt::format("{:.3g} µs", 1e6 * seconds);
}

}  // namespace

Findings::Findings(store::Results& results)
    : manifest_(results.manifest()),
      budget_(swept_budget(manifest_)),
      regimes_(results, as_names(budget_)),
      cases_(results, swept_axes_but(manifest_, {budget_, column::kSolver})),
      seconds_(results, column::kSeconds),
      gap_(results, column::kGap),
      records_(manifest_.solvers),
      overall_(manifest_.solvers, 100'000),
      by_regime_(regimes_.coarsen(kRegimes).size(), overall_),
      by_case_(cases_.thin(kMostCases).size() * regimes_.size(),
               Standings(manifest_.solvers, 4096)) {}

void Findings::add(const ProblemRows& problem) {
  ++problems_;
  proven_ += problem.proven ? 1 : 0;
  double least_gap = kAbsent;
  for (const Entry& entry : problem.entries) {
    Record& record = records_[entry.solver];
    ++record.statuses.at(static_cast<std::size_t>(entry.status));
    if (entry.status != Status::unsupported) record.seconds.add(seconds_(entry.row));
    if (!entry.unchecked) least_gap = std::fmin(least_gap, gap_(entry.row));
  }
  if (!problem.proven) open_gaps_.add(least_gap);
  if (!problem.proven && std::ranges::any_of(problem.entries, &Entry::unchecked)) ++unchecked_;
  overall_.add(problem);
  const store::Row& row = problem.entries.front().row;
  const std::size_t regime = regimes_.index(row).value();
  by_regime_[regime].add(problem);
  if (const auto each = cases_.index(row)) by_case_[*each * regimes_.size() + regime].add(problem);
}

std::string Findings::solver(std::size_t level) const {
  return store::text_of(manifest_.axis(column::kSolver)->values[level]);
}

std::string Findings::leaders(const Standings& standings) const {
  Names names;
  for (const std::size_t level : standings.leaders()) names.push_back(solver(level));
  if (names.size() > 4) {
    names[3] = fmt::format("{} more", names.size() - 3);
    names.resize(4);
  }
  return listed(names);
}

std::string Findings::regimes(std::size_t from, std::size_t to) const {
  const auto end = [this](const store::Cell& cell) {
    const double budget = store::number_of(cell).value_or(kAbsent);
    return relative_budgets(manifest_) ? fmt::format("{:.3g}%", 100 * budget)
                                       : fmt::format("{:.3g}", budget);
  };
  const std::string first = end(regimes_.first_value(from));
  const std::string last = end(regimes_.last_value(to));
  return first == last ? first : fmt::format("{} to {}", first, last);
}

std::string Findings::budget_unit() const {
  if (relative_budgets(manifest_)) return " (of the entropy)";
  const store::Axis* metrics = manifest_.axis(column::kPrivacyMetric);
  if (metrics == nullptr || metrics->distinct().size() != 1) return {};
  const std::string_view unit = store::fact(manifest_.units, store::text_of(metrics->values[0]));
  return unit.empty() ? "" : fmt::format(" ({})", unit);
}

std::string Findings::yardstick() const {
  return overall_.proven() == overall_.problems() ? "the optimum" : "the best found";
}

std::string Findings::proof_sentence() const {
  std::string text =
      fmt::format("The optimum is proven on {} of {}.",
                  proven_ == 0 ? "none" : with_commas(proven_), counted(problems_, "problem"));
  if (open_gaps_.count() > 0) {
    text += fmt::format(" {} more {} a bound, with a median gap of {}.",
                        with_commas(open_gaps_.count()), open_gaps_.count() == 1 ? "has" : "have",
                        percent(open_gaps_.median()));
  }
  if (unchecked_ > 0) {
    text += fmt::format(" On {}, a solver states a bound that is unchecked, and so proves nothing.",
                        counted(unchecked_, "problem"));
  }
  if (comparable() && overall_.proven() < overall_.problems()) {
    text += " Where there is no proof, shares are of the best that any solver found.";
  }
  return text;
}

std::string Findings::leader_sentence() const {
  Names parts;
  for (std::size_t from = 0, to = 0; from < by_regime_.size() && !budget_.empty(); from = ++to) {
    const std::vector<std::size_t> best = by_regime_[from].leaders();
    while (to + 1 < by_regime_.size() && by_regime_[to + 1].leaders() == best) ++to;
    if (best.empty()) continue;
    parts.push_back(fmt::format("{} at {}", leaders(by_regime_[from]), regimes(from, to)));
  }
  if (parts.size() <= 1) {
    return fmt::format("The best solver{}{}: {}.", overall_.leaders().size() > 1 ? "s" : "",
                       budget_.empty() ? "" : " in every regime", leaders(overall_));
  }
  std::string text = fmt::format("The best solver depends on the budget{}: ", budget_unit());
  for (const std::string& part : parts) text += part + (&part == &parts.back() ? "." : "; ");
  return text;
}

std::string Findings::solver_sentence(std::size_t level) const {
  const Sample& shares = overall_.shares(level);
  const bool matched = level == matched_solver(manifest_);
  std::string text = solver(level);
  if (shares.count() == 0) {
    text += " gives no mechanism within budget";
  } else if (percent(shares.least()) == percent(shares.most())) {
    text += fmt::format(" reaches {} of {}", percent(shares.median()), yardstick());
  } else {
    text += fmt::format(" reaches {} to {} of {}, with a median of {}", percent(shares.least()),
                        percent(shares.most()), yardstick(), percent(shares.median()));
  }
  if (matched && shares.count() > 0) text += ", at equal leakage";
  Names lapses;
  for (const auto& [status, words] :
       {std::pair{Status::over_budget,
                  matched ? "exceeds its nominal budget on" : "is over budget on"},
        {Status::out_of_regime, "is out of regime on"},
        {Status::unsupported, "does not support"},
        {Status::timeout, "runs out of time on"},
        {Status::failed, "fails on"}}) {
    const std::uint64_t count = records_[level].count(status);
    if (count == 0) continue;
    lapses.push_back(fmt::format("{} {}", words,
                                 lapses.empty() ? counted(count, "problem") : with_commas(count)));
  }
  return text + (lapses.empty() ? "." : fmt::format(". It {}.", listed(lapses)));
}

Table Findings::standings_table(const std::vector<Standings>& standings, bool by_case) const {
  const std::size_t solvers = std::min(records_.size(), kMostSolversInWords);
  Table table;
  if (!budget_.empty())
    table.head.push_back((budget_ == column::kEpsilon ? "budget" : budget_) + budget_unit());
  table.head.emplace_back("best");
  for (std::size_t level = 0; level < solvers; ++level) table.head.push_back(solver(level));
  const bool partly_proven = overall_.proven() > 0 && overall_.proven() < overall_.problems();
  if (partly_proven) table.head.emplace_back("proven");
  std::optional<std::size_t> latest_case;
  for (std::size_t n = 0; n < standings.size(); ++n) {
    const Standings& each = standings[n];
    if (each.problems() == 0) continue;
    const std::size_t this_case = n / regimes_.size();
    if (by_case && std::exchange(latest_case, this_case) != this_case) {
      table.rows.push_back({shortened(cases_.label(this_case), 160)});
    }
    Names& row = table.rows.emplace_back();
    if (!budget_.empty()) row.push_back(regimes(n % regimes_.size(), n % regimes_.size()));
    row.push_back(leaders(each));
    for (std::size_t level = 0; level < solvers; ++level) {
      row.push_back(percent(each.shares(level).median()));
    }
    if (!partly_proven) continue;
    row.push_back(
        fmt::format("{} of {}", with_commas(each.proven()), with_commas(each.problems())));
  }
  return table;
}

Table Findings::share_table() const {
  Table table{.head = {"solver", "least", "median", "most", "count", "median time"},
              .title = "Each solver's share of " + yardstick()};
  if (overall_.problems() < problems_) {
    table.remark =
        fmt::format("Left out: {} where the best utility is 0, unbounded or not yet known.",
                    counted(problems_ - overall_.problems(), "problem"));
  }
  for (std::size_t level = 0; level < records_.size(); ++level) {
    const Sample& shares = overall_.shares(level);
    table.rows.push_back({solver(level), percent(shares.least()), percent(shares.median()),
                          percent(shares.most()), with_commas(shares.count()),
                          duration(records_[level].seconds.median())});
  }
  return table;
}

Table Findings::status_table() const {
  Table table{.head = {"solver"}, .title = "Tasks by status"};
  for (std::size_t level = 0; level < records_.size(); ++level)
    table.rows.push_back({solver(level)});
  for (std::size_t n = 0; n < experiments::StatusCounts().size(); ++n) {
    const auto has = [n](const Record& record) { return record.statuses.at(n) > 0; };
    if (std::none_of(records_.begin(), records_.end(), has)) continue;
    table.head.emplace_back(to_string(static_cast<Status>(n)));
    for (std::size_t level = 0; level < records_.size(); ++level) {
      table.rows[level].push_back(with_commas(records_[level].statuses.at(n)));
    }
  }
  return table;
}

Names Findings::sentences() const {
  if (problems_ == 0) return {"No task has finished yet."};
  Names sentences{proof_sentence()};
  if (comparable()) sentences.push_back(leader_sentence());
  for (std::size_t n = 0; comparable() && n < std::min(records_.size(), kMostSolversInWords); ++n) {
    sentences.push_back(solver_sentence(n));
  }
  return sentences;
}

std::vector<Table> Findings::tables() const {
  if (problems_ == 0) return {};
  if (!comparable()) return {status_table()};
  std::vector<Table> tables{standings_table(by_regime_, false)};
  tables[0].title = "The best solver in each regime";
  tables[0].remark = fmt::format(
      "Each solver's median share of {}, over its mechanisms {}. The best has the highest mean "
      "share, with 0 for a problem on which it has no such mechanism.",
      yardstick(), matched_solver(manifest_) ? "at equal leakage" : "within budget");
  if (cases_.full_size() > 1) {
    tables.emplace_back(standings_table(by_case_, true)).title =
        fmt::format("The same for {} of {}",
                    cases_.size() < cases_.full_size() ? std::to_string(cases_.size()) : "each",
                    counted(cases_.full_size(), "case"));
  }
  tables.insert(tables.end(), {share_table(), status_table()});
  return tables;
}

}  // namespace hypriv::summary
