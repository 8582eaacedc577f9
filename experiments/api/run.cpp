// Joins the stages: the store says which tasks are left, the runner turns them into rows, and those
// go to the store, and from there to results.csv and the report.
#include "runner/run.hpp"

#include <fmt/format.h>

#include <chrono>
#include <filesystem>
#include <stdexcept>
#include <thread>

#include "api/earlier_rows.hpp"
#include "api/results_csv.hpp"
#include "api/run_setup.hpp"
#include "hypriv/blas.hpp"
#include "hypriv/experiments/campaign.hpp"
#include "hypriv/experiments/report.hpp"
#include "monitor/messages.hpp"
#include "runner/launch.hpp"
#include "store/results.hpp"
#include "store/shard_store.hpp"
#include "store/team.hpp"
#include "system/clock.hpp"
#include "system/subprocess.hpp"

namespace hypriv::experiments {
namespace {

using api::checked_campaign, api::folder_for, api::SharedCampaign, api::threads_for;

/// How often a rank without MPI looks whether others have ended. Each look costs a lock.
constexpr std::chrono::milliseconds kTeamGlance{50};

void announce(const runner::Work& work, Shard shard, const store::Backlog& backlog, int ranks) {
  const std::uint64_t to_do = store::count_tasks(backlog.tasks);
  std::string line = work.campaign->manifest.name;
  if (shard.count > 1) line += ", shard " + shard.text();
  line += fmt::format(": {} tasks", backlog.kept + to_do);
  if (backlog.kept > 0) line += fmt::format(", {} already done, {} to do", backlog.kept, to_do);
  if (to_do > 0) {
    line += fmt::format(", on {}{} thread{}", ranks > 1 ? fmt::format("{} ranks of ", ranks) : "",
                        work.threads, work.threads == 1 ? "" : "s");
  }
  monitor::log(line);
}

/// The other ranks of a run. They are reached through MPI, or through the folder, or there are
/// none.
struct Ranks {
  int count = 1;
  int on_node = 1;
  store::Team* team = nullptr;

  runner::Sharing sharing() const {
    return {std::bind_front(&store::Team::take, team), static_cast<std::uint64_t>(count),
            team->leads()};
  }
};

/// Returns once the condition holds, or a stop is requested.
void wait_until(const std::function<bool()>& condition) {
  for (; !monitor::stop_requested() && !condition(); std::this_thread::sleep_for(kTeamGlance))
    monitor::show({});
}

/// Solves its share, waits for the others, and returns what is then left: the tasks of any rank
/// that has died or was stopped.
store::Backlog lead_team(const runner::Work& work, const store::Backlog& backlog,
                         const Ranks& ranks, RunResult& result) {
  result.solved = runner::share(work, backlog.tasks, ranks.sharing()).done;
  wait_until([&] { return ranks.team->gather(); });
  return store::backlog_of(result.folder, work.campaign->manifest, {}, false);
}

void solve_backlog(const runner::Work& work, store::Backlog backlog, const Ranks& ranks,
                   runner::Dispatcher& dispatcher, RunResult& result) {
  result.failures = backlog.kept_failures;
  const std::uint64_t to_do = store::count_tasks(backlog.tasks);
  if (ranks.team != nullptr) {
    if (to_do == 0) ranks.team->gather();  // Those who come then only wait for the report.
    ranks.team->open();
  }
  if (to_do == 0) return;
  result.remaining = to_do;
  const double started = system::now();
  if (ranks.team != nullptr) backlog = lead_team(work, backlog, ranks, result);
  const runner::TaskCounts counts = backlog.tasks.empty() || monitor::stop_requested()
                                        ? runner::TaskCounts()
                                        : runner::lead(work, backlog.tasks, dispatcher);
  if (!dispatcher.trouble().empty()) throw std::runtime_error(dispatcher.trouble());
  result.solved += counts.done;
  result.remaining = store::count_tasks(backlog.tasks) - counts.done;
  result.failures = backlog.kept_failures + counts.failures;
  result.stop_reason = dispatcher.stop_reason();
  result.stopped = result.remaining > 0 || monitor::stop_requested();
  monitor::log(fmt::format("solved {} tasks in {}", to_do - result.remaining,
                           system::duration_text(system::now() - started)));
  if (dispatcher.ranks() > 1) monitor::log("handed out " + dispatcher.traffic());
}

/// Rows that a rank wrote to a disk of its own must not pass for done.
void check_shard_is_stored(const std::string& folder, const campaign::Manifest& manifest,
                           Shard shard) {
  store::check_none_lost(store::backlog_of(folder, manifest, shard, false).tasks, manifest.tasks);
}

void take_stop_reason(const RunOptions& options, RunResult& result) {
  if (options.stop_reason != nullptr && *options.stop_reason != 0)
    result.stop_reason = *options.stop_reason;
}

RunResult run_as_leader(const SharedCampaign& campaign, const RunOptions& options,
                        const Ranks& ranks, runner::Dispatcher& dispatcher) {
  const int threads = threads_for(options, ranks.on_node);
  RunResult result{folder_for(*campaign, options)};
  try {
    const campaign::Manifest& manifest = campaign->manifest;
    if (campaign::has_plugin_facts(manifest.identity))
      api::check_resumable(result.folder, *campaign);
    store::ShardStore stored(result.folder, *campaign, options.shard, 0, threads);
    api::note_earlier_release(result.folder);
    const store::Backlog backlog =
        store::backlog_of(result.folder, manifest, options.shard, options.retry_failed);
    StoreAndCsv rows(stored, result.folder, manifest);
    if (ranks.count == 1 && store::count_tasks(backlog.tasks) == manifest.tasks) {
      rows.expect_every_row();
    }
    const runner::Work work{campaign, threads, rows};
    announce(work, options.shard, backlog, ranks.count);
    solve_backlog(work, backlog, ranks, dispatcher, result);
    dispatcher.finish();
    if (result.stopped) throw Stopped();
    if (options.shard.count > 1) check_shard_is_stored(result.folder, manifest, options.shard);
    if (stored.ends_campaign()) {
      result.summary = rows.finish();
      if (options.report) result.summary->report = write_report(result.folder);
    } else {
      monitor::log(
          fmt::format("shard {} is done, and others are not yet; `hypriv status` shows them",
                      options.shard.text()));
    }
  } catch (const Stopped&) {
    result.stopped = true;
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format(
        "{}\nWhat was committed is safe. Once that is mended, run the same command to resume.",
        error.what()));
  }
  take_stop_reason(options, result);
  return result;
}

/// It reads the config only once rank 0 has, so that a fault is told once.
RunResult run_as_follower(const Config& config, const RunOptions& options,
                          runner::Messenger& messenger) {
  runner::Follower follower(messenger, options.mpi_timeout, options.stop_reason);
  if (!follower.await_start()) return {options.folder};
  const SharedCampaign campaign = checked_campaign(config, options);
  const int threads = threads_for(options, messenger.ranks_on_node());
  const std::string folder = folder_for(*campaign, options);
  store::ShardStore rows(folder, *campaign, options.shard, messenger.rank(), threads);
  runner::follow({campaign, threads, rows}, follower);
  follower.check_link();
  return {folder};
}

RunResult run_with_mpi(const Config& config, const RunOptions& options,
                       runner::Messenger& messenger) {
  if (messenger.rank() > 0) return run_as_follower(config, options, messenger);
  runner::Dispatcher dispatcher(&messenger, options.mpi_timeout);
  return run_as_leader(checked_campaign(config, options), options,
                       {messenger.ranks(), messenger.ranks_on_node()}, dispatcher);
}

/// Returns the tasks that it has solved, once the leader has left or a stop is requested.
std::uint64_t help_leader(const SharedCampaign& campaign, const RunOptions& options,
                          const Ranks& ranks) {
  const std::string folder = folder_for(*campaign, options);
  store::Team& team = *ranks.team;
  store::check_same_campaign(folder, campaign->manifest);
  std::uint64_t solved = 0;
  if (team.works()) {
    const int threads = threads_for(options, ranks.on_node);
    store::ShardStore rows(folder, *campaign, {}, team.seat(), threads);
    const store::Backlog backlog =
        store::backlog_of(folder, campaign->manifest, {}, options.retry_failed);
    solved = runner::share({campaign, threads, rows}, backlog.tasks, ranks.sharing()).done;
  }
  team.leave();
  wait_until([&] { return team.leader_has_left(); });
  return solved;
}

/// For a rank that comes after the others have finished, and may be using the folder: the result,
/// if a run would change nothing there.
std::optional<RunResult> result_as_it_stands(const campaign::Campaign& campaign,
                                             const RunOptions& options) {
  const std::string folder = folder_for(campaign, options);
  const auto has = [&](const char* file) { return std::filesystem::exists(folder + file); };
  if (!has("/results.csv") || (options.report && !has("/report.html")) ||
      system::file_content(folder + "/resolved.ini") != campaign.manifest.config)
    return std::nullopt;
  store::check_same_campaign(folder, campaign.manifest);
  const store::Backlog backlog =
      store::backlog_of(folder, campaign.manifest, {}, options.retry_failed);
  if (!backlog.tasks.empty()) return std::nullopt;
  monitor::log(fmt::format("{}: {} tasks, all already done", campaign.manifest.name, backlog.kept));
  return RunResult{.folder = folder, .failures = backlog.kept_failures};
}

/// A rank returns only with the campaign whole, or stopped. It joins anew if the leader has died.
RunResult run_in_team(const SharedCampaign& campaign, const RunOptions& options,
                      const runner::Launch& launch, runner::Dispatcher& alone) {
  RunResult helped{folder_for(*campaign, options)};
  while (!monitor::stop_requested()) {
    store::Team team(helped.folder, launch.rank);
    const Ranks ranks{launch.ranks, launch.ranks_on_node, &team};
    if (!team.leads()) {
      helped.solved += help_leader(campaign, options, ranks);
      if (team.was_finished()) return helped;
      continue;
    }
    auto result = team.was_finished() ? result_as_it_stands(*campaign, options) : std::nullopt;
    if (!result) result = run_as_leader(campaign, options, ranks, alone);
    if (!result->stopped) team.mark_finished();
    result->solved += helped.solved;
    return *result;
  }
  helped.stopped = true;
  take_stop_reason(options, helped);
  return helped;
}

RunResult run_without_mpi(const Config& config, const RunOptions& options,
                          const std::optional<runner::Launch>& launch) {
  runner::Dispatcher alone(nullptr, options.mpi_timeout);
  const SharedCampaign campaign = checked_campaign(config, options);
  return launch && options.shard.count == 1 ? run_in_team(campaign, options, *launch, alone)
                                            : run_as_leader(campaign, options, {}, alone);
}

}  // namespace

RunResult run_campaign(const Config& config, const RunOptions& options) {
  api::check_range("mpi-timeout", options.mpi_timeout, 1, 1e9);
  const SerialBlas serial;
  const auto launch = options.mpi ? runner::launch_with_other_ranks() : std::nullopt;
  if (launch && launch->offers_mpi) {
    const std::string work = fmt::format(
        "{}\n{}\n{}\n{}\n{}", options.shard.text(), options.folder, options.retry_failed,
        std::filesystem::path(options.config_file).stem().string(), to_ini(config));
    // MPI ends last: a launcher kills every rank once one has exited with an error.
    if (const auto messenger = runner::connect_ranks(work))
      return run_with_mpi(config, options, *messenger);
  }
  return run_without_mpi(config, options, launch);
}

RunResult share_campaign(const Config& config, const RunOptions& options) {
  const SerialBlas serial;
  return run_without_mpi(config, options, runner::launch_with_other_ranks());
}

bool threads_left_running() { return runner::WorkerPool::left_threads(); }

}  // namespace hypriv::experiments
