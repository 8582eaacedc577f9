#include "api/earlier_rows.hpp"

#include <fmt/format.h>

#include <array>
#include <map>

#include "campaign/task_solver.hpp"
#include "hypriv/numerics.hpp"
#include "monitor/messages.hpp"
#include "store/results.hpp"
#include "store/writer.hpp"

namespace hypriv::api {
namespace {

constexpr std::size_t kMostRepeatedTasks = 8;
/// Beyond the tolerance of a budget, and the rounding of a bound.
constexpr double kBoundSlack = 1e-7;
/// A search without a proof may end this far from where an earlier release's did.
constexpr double kSearchSlack = 0.02;

/// A row's utility, and the bound above it.
struct Bracket {
  std::uint64_t task;
  double utility;
  double bound;

  bool is_tight() const { return utility >= (1 - kSearchSlack) * bound; }
};

Bracket bracket_of(const store::Row& row, const std::vector<store::Column>& columns) {
  return {row.task(), row.number(store::column_named(columns, "utility")).value_or(0),
          row.number(store::column_named(columns, "upper_bound")).value_or(kInfinity)};
}

/// A row for each combination of metrics, with a tight bound where there is one.
std::vector<Bracket> rows_to_repeat(store::Results& results, const campaign::Sweep& sweep) {
  std::map<std::array<std::size_t, 3>, Bracket> chosen;
  results.for_each([&](const store::Row& row) {
    if (store::is_failure(row.status())) return;
    const std::uint64_t task = row.task();
    const std::array metrics{sweep.privacy.index(task), sweep.utility.index(task),
                             sweep.caps.index(task)};
    const auto known = chosen.find(metrics);
    if (known != chosen.end() && known->second.is_tight()) return;
    const Bracket bracket = bracket_of(row, results.columns());
    if (bracket.utility > 0 && (known == chosen.end() || bracket.is_tight()))
      chosen[metrics] = bracket;
  });
  std::vector<Bracket> rows;
  for (std::size_t n = 0; const auto& [metrics, bracket] : chosen) {
    if (n++ % (1 + (chosen.size() - 1) / kMostRepeatedTasks) == 0) rows.push_back(bracket);
  }
  return rows;
}

}  // namespace

void check_resumable(const std::string& folder, const campaign::Campaign& campaign) {
  if (store::check_same_campaign(folder, campaign.manifest) == store::PluginRecord::compared)
    return;
  store::Results results(folder);
  const std::atomic<bool> never = false;
  const std::atomic<bool>* stop = experiments::current_monitor().stop;
  campaign::TaskSolver solver(campaign, stop != nullptr ? *stop : never);
  for (const Bracket& was : rows_to_repeat(results, campaign.sweep)) {
    store::Batch batch;
    const std::optional<Status> status = solver.solve(was.task, batch);
    if (!status) throw experiments::Stopped();
    if (store::is_failure(*status)) continue;
    const Bracket is = bracket_of({campaign.manifest, batch.cells.data()}, results.columns());
    const std::string finding =
        fmt::format("{}: task {} had a utility of {:.8g}, and now has {:.8g}", folder, was.task,
                    was.utility, is.utility);
    // Only `auto` has become stronger where it has no proof.
    const bool may_gain = campaign.sweep.solver.at(was.task)->description().name == "auto";
    const bool gains = is.utility > was.utility * (1 + kSearchSlack);
    if (is.utility > was.bound * (1 + kBoundSlack) || was.utility > is.bound * (1 + kBoundSlack) ||
        is.utility < was.utility * (1 - kSearchSlack) || (gains && !may_gain)) {
      throw InputError(fmt::format(
          "{}, so a plugin is another version than the one that began the campaign.\nUndo the "
          "change to resume, or choose another folder with {}",
          finding, monitor::advice("out")));
    }
    if (gains) monitor::warn(finding + "; if a plugin was edited since, start in another folder");
  }
}

}  // namespace hypriv::api
