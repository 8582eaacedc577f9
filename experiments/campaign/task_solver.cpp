#include "campaign/task_solver.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "campaign/given_sources.hpp"
#include "formats/solution_json.hpp"
#include "hypriv/audit.hpp"
#include "hypriv/contrast.hpp"
#include "hypriv/mixture.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/random.hpp"
#include "hypriv/spelling.hpp"
#include "inference/least_budget.hpp"
#include "inference/pilot.hpp"

namespace hypriv::campaign {
namespace {

/// Scales the budgets by one factor, to the least that the leakage meets. Where they are equal,
/// each becomes the largest leakage.
void fit_budgets(std::vector<double>& budgets, const std::vector<double>& leakage) {
  double budget = 1;
  double reached = 0;
  for (std::size_t k = 0; k < budgets.size(); ++k) {
    if (budgets[k] > 0 && leakage[k] / budgets[k] > reached / budget) {
      budget = budgets[k];
      reached = leakage[k];
    }
  }
  for (double& each : budgets) {
    if (std::isfinite(each)) each = reached * (each / budget);
  }
}

/// A constraint on the mixture moves to that of the new sources.
Problem on_sources(Problem problem, const std::vector<Distribution>& sources) {
  problem.sources = sources;
  for (Constraint& constraint : problem.constraints) {
    if (const ProtectedMixture* mixture = protected_mixture(constraint))
      constraint =
          mixture_constraint(mixture->metric, constraint.budgets[0], sources, mixture->prior);
  }
  return problem;
}

std::string what_was_thrown() {
  try {
    throw;
  } catch (const std::bad_alloc&) {
    return "out of memory";
  } catch (const std::exception& error) {
    return error.what();
  } catch (...) {
    return "a plugin threw something that is no std::exception";
  }
}

}  // namespace

TaskSolver::TaskSolver(const Campaign& campaign, const std::atomic<bool>& cancel)
    : campaign_(campaign),
      cancel_(cancel),
      layout_(campaign),
      settings_(campaign.settings),
      positions_(campaign.sweep.settings.size()) {}

std::optional<Status> TaskSolver::solve(std::uint64_t task, Batch& batch) {
  // A row is the same on every thread and through every front, and as earlier releases stored it.
  const SpellingScope spelling(nullptr);
  const std::size_t start = batch.cells.size();
  try {
    const TaskResult result = find(task);
    // A solver that is cancelled may return less than it would have, whatever its status.
    if (cancel_) return std::nullopt;
    layout_.append(task, result, batch.cells);
    if (campaign_.keeps_mechanisms) batch.solutions.emplace_back(task, saved_form(result));
    return result.solution.status;
  } catch (...) {
    batch.cells.resize(start);
    if (cancel_) return std::nullopt;
    layout_.append(task, {.solution = {.message = what_was_thrown()}}, batch.cells);
    return Status::failed;
  }
}

TaskResult TaskSolver::find(std::uint64_t task) {
  const Sweep& sweep = campaign_.sweep;
  pose(task);
  TaskResult result{&posed_.problem};
  if (posed_.target) {
    result.solution = inference::solve_for_least_budget(posed_, *sweep.solver.at(task));
  } else {
    result.solution = sweep.match ? solve_matched(task) : posed_.solved_by(*sweep.solver.at(task));
  }
  if (sweep.tasks_per_test > 0) add_sample_sizes(task, result);
  if (!truth_.empty() && result.solution.mechanism) {
    result.truth = assess(on_sources(posed_.problem, truth_), *result.solution.mechanism);
  }
  return result;
}

void TaskSolver::load_sources(std::uint64_t set) {
  if (loaded_set_ == set) return;
  const SourceGroup& group = campaign_.sources.groups[campaign_.sources.group_of(set)];
  SourceSet made = campaign_.sources.make(group, set - group.first);
  posed_.problem.sources = std::move(made.sources);
  posed_.problem.symbols = std::move(made.symbols);
  posed_.problem.hypotheses = std::move(made.hypotheses);
  loaded_set_ = set;
  if (!campaign_.sweep.pilot.values.empty()) truth_ = posed_.problem.sources;
  if (!campaign_.sweep.by_entropy) return;
  double least_entropy = kInfinity;
  for (const Distribution& source : posed_.problem.sources) {
    least_entropy = std::min(least_entropy, source.entropy());
  }
  facts_.epsilon_unit = least_entropy;
}

/// Sets only what differs from the task before, which is most often nothing.
void TaskSolver::take_settings(std::uint64_t task) {
  for (std::size_t n = 0; n < positions_.size(); ++n) {
    const SettingAxis& axis = campaign_.sweep.settings[n];
    const std::size_t position = axis.levels.index(task);
    if (positions_[n] == position) continue;
    settings_.set(axis.setting, axis.levels.values[position]);
    positions_[n] = position;
  }
}

void TaskSolver::take_epsilon(std::uint64_t task) {
  if (campaign_.sweep.budgets.empty()) return;  // It has a target.
  auto& budgets = std::get<std::vector<double>>(epsilon_);
  budgets.resize(posed_.problem.sources.size());
  for (const BudgetAxis& axis : campaign_.sweep.budgets) {
    if (!axis.source) {
      std::fill(budgets.begin(), budgets.end(), axis.epsilon.at(task));
    } else if (*axis.source < budgets.size()) {
      budgets[*axis.source] = axis.epsilon.at(task);
    }
  }
  settings_.set("epsilon", epsilon_);
}

/// A pilot depends on its set's index and its size alone, so the designs that share it compare
/// fairly.
void TaskSolver::estimate_sources(std::uint64_t task) {
  facts_.records.clear();
  if (truth_.empty() && !builder_.needs_records()) return;
  const SourceGroup& group = campaign_.sources.groups[campaign_.sources.group_of(*loaded_set_)];
  if (!truth_.empty()) {
    const double size = campaign_.sweep.pilot.at(task);
    const std::uint64_t stream =
        Random::derive(Random::derive(campaign_.seed, 1), *loaded_set_ - group.first);
    Random random(Random::derive(stream, static_cast<std::uint64_t>(size)));
    facts_.records.assign(truth_.size(), size);
    for (std::size_t k = 0; k < truth_.size(); ++k) {
      posed_.problem.sources[k] =
          Distribution::from_weights(inference::draw_counts(truth_[k], size, random));
    }
  } else {
    facts_.records = records_behind(*group.generator);
    facts_.records.resize(posed_.problem.sources.size());
  }
}

/// Tasks that differ only in their solver share the problem.
void TaskSolver::pose(std::uint64_t task) {
  const std::uint64_t problem = task / campaign_.manifest.solvers;
  if (posed_problem_ == problem) return;
  posed_problem_.reset();  // A step may throw.
  load_sources(task / campaign_.sweep.tasks_per_set);
  take_settings(task);
  take_epsilon(task);
  estimate_sources(task);
  builder_.build(facts_, posed_);
  // Source sets take the streams that are numbered by their alphabet size, which is never 0.
  posed_.options.seed = Random::derive(Random::derive(campaign_.seed, 0), problem);
  posed_.options.cancel = &cancel_;
  posed_problem_ = problem;
}

Solution TaskSolver::solve_matched(std::uint64_t task) {
  const Sweep& sweep = campaign_.sweep;
  if (const std::uint64_t problem = task / campaign_.manifest.solvers;
      reference_problem_ != problem) {
    reference_ = posed_.solved_by(*sweep.match);
    reference_problem_ = problem;
  }
  if (sweep.solver.at(task) == sweep.match) return reference_;
  const std::string& name = sweep.match->spec();
  if (is_failure(reference_.status)) {
    return {.status = reference_.status,
            .message = fmt::format("no leakage to match, since {} ended as {}", name,
                                   to_string(reference_.status))};
  }
  if (reference_.assessment) {
    posed_problem_.reset();  // The next solver starts from the nominal budgets again.
    fit_budgets(posed_.problem.constraints[0].budgets, reference_.assessment->leakage[0]);
  }
  Solution solution = posed_.solved_by(*sweep.solver.at(task));
  if (!reference_.assessment) {
    solution.message += fmt::format("; at the nominal budget, since {} has no mechanism", name);
  }
  return solution;
}

std::string TaskSolver::saved_form(const TaskResult& result) const {
  std::string text;
  text::JsonWriter json([&text](std::string_view piece) { text += piece; },
                        text::JsonLayout::one_line);
  formats::write_solution(json, {posed_.problem, result.solution, posed_.options.gap, posed_.units,
                                 facts_.records, posed_.balls, posed_.confidence});
  return text;
}

void TaskSolver::add_sample_sizes(std::uint64_t task, TaskResult& result) {
  if (is_average(posed_.problem.contrast) && is_uncertain(posed_.balls)) return;  // Unsupported.
  const inference::TestGoal goal{settings_.get<double>("level"), settings_.get<double>("power")};
  if (const std::uint64_t test = task / campaign_.sweep.tasks_per_test; plain_test_ != test) {
    plain_samples_ = inference::sample_size(posed_.problem, nullptr, goal, posed_.balls);
    plain_test_ = test;
  }
  result.samples_without_privacy = plain_samples_;
  if (result.solution.mechanism) {
    result.samples =
        inference::sample_size(posed_.problem, &*result.solution.mechanism, goal, posed_.balls);
  }
}

}  // namespace hypriv::campaign
