#include "campaign/result_row.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "formats/worst_case.hpp"
#include "hypriv/mixture.hpp"
#include "hypriv/proof.hpp"

namespace hypriv::campaign {
namespace {

/// A budget counts as active where no more than this share of it is left.
constexpr double kActiveSlack = 1e-4;

/// Adding 0 turns -0 into 0, as the store does.
Cell in_unit(std::optional<double> value, double unit = 1) {
  return value && !std::isnan(*value) ? Cell(*value / unit + 0.0) : Cell();
}

Cell text_cell(const std::string& text) { return text.empty() ? Cell() : Cell(text); }

std::optional<double> detail(const Solution& solution, std::string_view key) {
  const Value* value = solution.details.find(key);
  const double* number = value != nullptr ? value->get_if<double>() : nullptr;
  return number != nullptr ? std::optional(*number) : std::nullopt;
}

/// What the solver says, as `eit` does; or else which budgets the exact leakage meets.
Cell active_budgets(const Problem& problem, const Solution& solution) {
  if (const Value* own = solution.details.find("active"); own && own->get_if<std::string>()) {
    return text_cell(own->text());
  }
  if (!solution.assessment) return {};
  const auto active = [&](std::size_t k) {
    return solution.assessment->leakage[0][k] >=
           (1 - kActiveSlack) * problem.constraints[0].budgets[k];
  };
  if (protected_mixture(problem.constraints[0]) != nullptr) return active(0) ? "mixture" : "none";
  if (problem.sources.size() == 2) {
    return active(0) ? (active(1) ? "both" : "first") : (active(1) ? "second" : "none");
  }
  std::string names;
  for (std::size_t k = 0; k < problem.sources.size(); ++k) {
    if (active(k)) names += (names.empty() ? "" : ", ") + problem.hypothesis(k);
  }
  return names.empty() ? "none" : names;
}

std::optional<double> largest(const std::vector<double>& values) {
  if (values.empty()) return std::nullopt;
  return *std::max_element(values.begin(), values.end());
}

void append_mechanism_cells(const Solution& solution, formats::Units units,
                            std::vector<Cell>& cells) {
  if (!solution.mechanism) return cells.resize(cells.size() + 3);
  const double unit = units == formats::Units::bits ? std::numbers::ln2 : 1;
  const formats::WorstCase worst = formats::worst_case(*solution.mechanism);
  cells.push_back(in_unit(worst.local_dp, unit));
  cells.push_back(in_unit(worst.maximal_leakage, unit));
  cells.emplace_back(static_cast<std::int64_t>(solution.mechanism->outputs()));
}

void append_sample_cells(const TaskResult& result, std::vector<Cell>& cells) {
  const auto& samples = result.samples;
  const auto& open = result.samples_without_privacy;
  cells.push_back(samples ? in_unit(samples->samples) : Cell());
  cells.push_back(open ? in_unit(open->samples) : Cell());
  cells.push_back(samples ? in_unit(samples->chernoff_stein) : Cell());
  cells.push_back(samples ? Cell(samples->exact ? "exact" : "approximate") : Cell());
}

}  // namespace

RowLayout::RowLayout(const Campaign& campaign)
    : campaign_(campaign), sample_sizes_(campaign.sweep.tasks_per_test > 0) {
  for (const SourceGroup& group : campaign.sources.groups) {
    hypotheses_ = std::max(hypotheses_, group.hypotheses);
    binary_ = binary_ && group.alphabet_size == 2;
  }
}

std::vector<Column> RowLayout::columns() const {
  std::vector<Column> all{
      {"status", ColumnType::text}, {"utility"}, {"upper_bound"}, {"gap"}, {"budget"}, {"leakage"}};
  for (std::size_t k = 1; k <= hypotheses_; ++k) all.push_back({fmt::format("leakage{}", k)});
  all.insert(all.end(), {{"local_dp"},
                         {"maximal_leakage"},
                         {"outputs_used", ColumnType::integer},
                         {"active", ColumnType::text},
                         {"approx_utility"},
                         {"rho"}});
  for (std::size_t k = 1; binary_ && k <= hypotheses_; ++k) all.push_back({fmt::format("p{}", k)});
  if (sample_sizes_) {
    all.insert(all.end(), {{"samples"},
                           {"samples_without_privacy"},
                           {"samples_chernoff_stein"},
                           {"samples_method", ColumnType::text}});
  }
  if (!campaign_.sweep.pilot.values.empty())
    all.insert(all.end(), {{"true_utility"}, {"true_leakage"}});
  all.insert(all.end(), {{"solver_used", ColumnType::text},
                         {"seconds"},
                         {"message", ColumnType::text},
                         {kProofColumn, ColumnType::text}});
  return all;
}

void RowLayout::append(std::uint64_t task, const TaskResult& result,
                       std::vector<Cell>& cells) const {
  const std::size_t end = cells.size() + campaign_.manifest.stored_cells();
  const std::uint64_t set = task / campaign_.sweep.tasks_per_set;
  const std::size_t group = campaign_.sources.group_of(set);
  cells.emplace_back(static_cast<std::int64_t>(task));
  cells.emplace_back(static_cast<std::int64_t>(group));
  cells.emplace_back(static_cast<std::int64_t>(set - campaign_.sources.groups[group].first));
  cells.emplace_back(std::string(to_string(result.solution.status)));
  if (result.problem != nullptr) append_figures(result, cells);
  const bool with_proof = campaign_.manifest.results.back().name == kProofColumn;
  cells.resize(end - (with_proof ? 4 : 3));
  cells.push_back(text_cell(result.solution.solver));
  cells.emplace_back(result.solution.seconds);
  cells.push_back(text_cell(result.solution.message));
  const std::optional<Proof> proof = proof_of(result.solution);
  if (with_proof) cells.push_back(proof ? Cell(std::string(to_string(*proof))) : Cell());
}

void RowLayout::append_figures(const TaskResult& result, std::vector<Cell>& cells) const {
  const Problem& problem = *result.problem;
  const Solution& solution = result.solution;
  const double utility_unit = formats::unit_size(*problem.utility, campaign_.units);
  const double privacy_unit = formats::unit_size(*problem.constraints[0].metric, campaign_.units);
  const std::vector<double> none;
  const std::vector<double>& leakage = solution.assessment ? solution.assessment->leakage[0] : none;
  cells.push_back(solution.assessment ? in_unit(solution.assessment->utility, utility_unit)
                                      : Cell());
  cells.push_back(in_unit(solution.upper_bound, utility_unit));
  cells.push_back(in_unit(solution.gap));
  cells.push_back(in_unit(largest(problem.constraints[0].budgets), privacy_unit));
  cells.push_back(in_unit(largest(leakage), privacy_unit));
  for (std::size_t k = 0; k < hypotheses_; ++k) {
    cells.push_back(k < leakage.size() ? in_unit(leakage[k], privacy_unit) : Cell());
  }
  append_mechanism_cells(solution, campaign_.units, cells);
  cells.push_back(active_budgets(problem, solution));
  cells.push_back(in_unit(detail(solution, "approx_utility"), utility_unit));
  cells.push_back(in_unit(detail(solution, "rho")));
  for (std::size_t k = 0; binary_ && k < hypotheses_; ++k) {
    cells.push_back(k < problem.sources.size() ? Cell(problem.sources[k][0]) : Cell());
  }
  if (sample_sizes_) append_sample_cells(result, cells);
  if (!result.truth) return;
  cells.push_back(in_unit(result.truth->utility, utility_unit));
  cells.push_back(in_unit(largest(result.truth->leakage[0]), privacy_unit));
}

}  // namespace hypriv::campaign
