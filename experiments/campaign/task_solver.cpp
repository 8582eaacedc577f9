#include "campaign/task_solver.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "campaign/given_sources.hpp"
#include "formats/solution_json.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/proof.hpp"
#include "hypriv/random.hpp"
#include "hypriv/uncertain.hpp"
#include "inference/pilot.hpp"

namespace hypriv::campaign {
namespace {

/// Threads that copied a shared pointer for every task would contend for its count.
template <class Pointer>
void point_at(Pointer& pointer, const Pointer& target) {
  if (pointer != target) pointer = target;
}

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
    : campaign_(campaign), cancel_(cancel), layout_(campaign) {}

std::optional<Status> TaskSolver::solve(std::uint64_t task, Batch& batch) {
  const std::size_t start = batch.cells.size();
  try {
    const TaskResult result = find(task);
    // A solver that is cancelled may return less than it would have, whatever its status.
    if (cancel_) return std::nullopt;
    layout_.append(task, result, batch.cells);
    if (campaign_.keeps_mechanisms) batch.solutions.emplace_back(task, saved_form(task, result));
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
  load_sources(task / sweep.tasks_per_set);
  estimate_sources(task);
  pose(task);
  TaskResult result{&problem_,
                    sweep.match ? solve_matched(task) : run_solver(task, *sweep.solver.at(task))};
  if (!sweep.power.values.empty()) add_sample_sizes(task, result);
  if (!truth_.empty() && result.solution.mechanism) {
    Problem actual = problem_;
    actual.sources = truth_;
    result.truth = assess(actual, *result.solution.mechanism);
  }
  return result;
}

void TaskSolver::load_sources(std::uint64_t set) {
  if (loaded_set_ == set) return;
  const SourceGroup& group = campaign_.sources.groups[campaign_.sources.group_of(set)];
  SourceSet made = campaign_.sources.make(group, set - group.first);
  problem_.sources = std::move(made.sources);
  problem_.symbols = std::move(made.symbols);
  problem_.hypotheses = std::move(made.hypotheses);
  loaded_set_ = set;
  if (!campaign_.sweep.pilot.values.empty()) truth_ = problem_.sources;
  if (!campaign_.sweep.by_entropy) return;
  least_entropy_ = kInfinity;
  for (const Distribution& source : problem_.sources) {
    least_entropy_ = std::min(least_entropy_, source.entropy());
  }
}

/// A pilot depends on its set's index and its size alone, so the designs that share it compare
/// fairly.
void TaskSolver::estimate_sources(std::uint64_t task) {
  const Sweep& sweep = campaign_.sweep;
  const double confidence = sweep.confidence.at_or(task, 0);
  const SourceGroup& group = campaign_.sources.groups[campaign_.sources.group_of(*loaded_set_)];
  records_.clear();
  if (!truth_.empty()) {
    const double size = sweep.pilot.at(task);
    const std::uint64_t stream =
        Random::derive(Random::derive(campaign_.seed, 1), *loaded_set_ - group.first);
    Random random(Random::derive(stream, static_cast<std::uint64_t>(size)));
    records_.assign(truth_.size(), size);
    for (std::size_t k = 0; k < truth_.size(); ++k) {
      problem_.sources[k] =
          Distribution::from_weights(inference::draw_counts(truth_[k], size, random));
    }
  } else if (confidence > 0) {
    records_ = records_behind(*group.generator);
    records_.resize(problem_.sources.size());
  }
  balls_.clear();
  if (confidence > 0) balls_ = confidence_balls(problem_.sources, records_, confidence);
  if (!sweep.radius.values.empty())
    balls_ = distance_balls(problem_.sources, {sweep.radius.at(task)});
}

void TaskSolver::pose(std::uint64_t task) {
  const Sweep& sweep = campaign_.sweep;
  const std::size_t hypotheses = problem_.sources.size();
  const std::vector<Constraint>& caps = sweep.caps.at(task);
  point_at(problem_.utility, sweep.utility.at(task));
  problem_.contrast = sweep.contrast.at(task);
  problem_.outputs = sweep.outputs.at(task);
  problem_.constraints.resize(1 + caps.size());
  for (std::size_t c = 0; c < caps.size(); ++c) {
    point_at(problem_.constraints[c + 1].metric, metrics_.on(problem_, caps[c].metric));
    problem_.constraints[c + 1].budgets = budgets_for(caps[c].budgets, hypotheses);
  }
  Constraint& main = problem_.constraints[0];
  point_at(main.metric, metrics_.on(problem_, sweep.privacy.at(task)));
  const double scale =
      sweep.by_entropy ? least_entropy_ : formats::unit_size(*main.metric, campaign_.units);
  main.budgets.resize(hypotheses);
  for (const BudgetAxis& axis : sweep.budgets) {
    const double typed = axis.epsilon.at(task);
    const double budget = std::isinf(typed) ? typed : typed * scale;
    if (!axis.source) {
      std::fill(main.budgets.begin(), main.budgets.end(), budget);
    } else if (*axis.source < hypotheses) {
      main.budgets[*axis.source] = budget;
    }
  }
}

Solution TaskSolver::run_solver(std::uint64_t task, const Solver& solver) const {
  // Source sets take the streams that are numbered by their alphabet size, which is never 0.
  const std::uint64_t problem = task / campaign_.manifest.solvers;
  const SkipChecks checks(campaign_.unchecked);
  return hypriv::solve(problem_, balls_, solver,
                       {.gap = campaign_.sweep.gap.at(task),
                        .time_limit = campaign_.time_limit,
                        .seed = Random::derive(Random::derive(campaign_.seed, 0), problem),
                        .cancel = &cancel_});
}

Solution TaskSolver::solve_matched(std::uint64_t task) {
  const Sweep& sweep = campaign_.sweep;
  if (const std::uint64_t problem = task / campaign_.manifest.solvers;
      reference_problem_ != problem) {
    reference_ = run_solver(task, *sweep.match);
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
    fit_budgets(problem_.constraints[0].budgets, reference_.assessment->leakage[0]);
  }
  Solution solution = run_solver(task, *sweep.solver.at(task));
  if (!reference_.assessment) {
    solution.message += fmt::format("; at the nominal budget, since {} has no mechanism", name);
  }
  return solution;
}

std::string TaskSolver::saved_form(std::uint64_t task, const TaskResult& result) const {
  std::string text;
  text::JsonWriter json([&text](std::string_view piece) { text += piece; },
                        text::JsonLayout::one_line);
  const double confidence = campaign_.sweep.confidence.at_or(task, 0);
  formats::write_solution(
      json, {problem_, result.solution, campaign_.sweep.gap.at(task), campaign_.units, records_,
             balls_, confidence > 0 ? std::optional(confidence) : std::nullopt});
  return text;
}

void TaskSolver::add_sample_sizes(std::uint64_t task, TaskResult& result) {
  const inference::TestGoal goal{campaign_.sweep.level.at(task), campaign_.sweep.power.at(task)};
  // Only budgets and solvers vary faster than the power.
  if (const std::uint64_t test = task / campaign_.sweep.power.stride; plain_test_ != test) {
    plain_samples_ = inference::sample_size(problem_, nullptr, goal, balls_);
    plain_test_ = test;
  }
  result.samples_without_privacy = plain_samples_;
  if (result.solution.mechanism) {
    result.samples = inference::sample_size(problem_, &*result.solution.mechanism, goal, balls_);
  }
}

}  // namespace hypriv::campaign
