#include "runner/run.hpp"

#include <algorithm>
#include <utility>

#include "monitor/messages.hpp"
#include "runner/worker_process.hpp"
#include "system/clock.hpp"

namespace hypriv::runner {
namespace {

constexpr double kCollectSeconds = 0.05;
/// Taking a chunk from the folder costs a lock, which a networked file system grants only some
/// thousand times a second. So chunks grow until they last this long.
constexpr double kChunkSeconds = 0.5;
/// What is left is always enough for so many chunks to each rank.
constexpr std::uint64_t kLastChunks = 4;

TaskCounts hand_on(FinishedRows finished, const Work& work) {
  work.rows.add(finished.batches);
  return finished.counts;
}

TaskCounts wind_down(WorkerPool& pool, const Work& work) {
  work.rows.commit();  // mpirun follows SIGTERM with SIGKILL within a second.
  const TaskCounts last = hand_on(pool.stop(), work);
  work.rows.commit();
  return last;
}

/// A thread without a task helps the others. A process without one would only cost its start.
int threads_on(const Work& work, std::uint64_t tasks) {
  if (!needs_processes(*work.campaign)) return work.threads;
  return static_cast<int>(std::clamp<std::uint64_t>(tasks, 1, work.threads));
}

}  // namespace

TaskCounts lead(const Work& work, const campaign::TaskRanges& tasks, Dispatcher& dispatcher) {
  const std::uint64_t total = campaign::count_tasks(tasks);
  monitor::show({.total = total});
  WorkerPool pool(work.campaign, threads_on(work, total), work.rows.preparation());
  pool.assign(tasks);
  dispatcher.start();
  TaskCounts counts;
  while (counts.done < total && !monitor::stop_requested() && !dispatcher.rank_left()) {
    counts += hand_on(pool.collect(dispatcher.ranks() > 1 ? kPollSeconds : kCollectSeconds), work);
    counts += dispatcher.serve(pool);
    monitor::show({counts.done, total, counts.failures});
  }
  dispatcher.stop();
  counts += wind_down(pool, work);
  counts += dispatcher.finish();
  return counts;
}

void follow(const Work& work, Follower& follower) {
  WorkerPool pool(work.campaign, work.threads, work.rows.preparation());
  for (TaskCounts done; follower.exchange(pool, done) && !monitor::stop_requested();) {
    monitor::show({});
    done = hand_on(pool.collect(follower.patience()), work);
  }
  follower.add(wind_down(pool, work));
}

TaskCounts share(const Work& work, campaign::TaskRanges backlog, const Sharing& sharing) {
  const std::uint64_t total = campaign::count_tasks(backlog);
  const int threads = threads_on(work, total);
  WorkerPool pool(work.campaign, threads, work.rows.preparation());
  TaskCounts counts;
  std::uint64_t taken = 0;
  std::uint64_t left = total;
  std::uint64_t chunk = 1;
  double taken_at = 0;
  while ((left > 0 || counts.done < taken) && !monitor::stop_requested()) {
    // Of tasks that take long, a rank holds only those that it is solving.
    while (left > 0 && taken - counts.done < threads + chunk / 2) {
      // Chunks shrink towards the end, so that all ranks finish together.
      const bool was_quick = system::now() - std::exchange(taken_at, system::now()) < kChunkSeconds;
      const std::uint64_t wanted = was_quick && counts.done > 0 ? 2 * chunk : chunk / 2;
      chunk = std::max<std::uint64_t>(std::min(wanted, left / (kLastChunks * sharing.ranks)), 1);
      const campaign::TaskRanges tasks = sharing.take(backlog, chunk);
      pool.assign(tasks);
      taken += campaign::count_tasks(tasks);
      left = campaign::count_tasks(backlog);
    }
    // What others have taken counts as done.
    const experiments::Progress progress{total - left - (taken - counts.done), total,
                                         counts.failures};
    monitor::show(sharing.leads ? progress : experiments::Progress());
    counts += hand_on(pool.collect(kCollectSeconds), work);
  }
  counts += wind_down(pool, work);
  return counts;
}

}  // namespace hypriv::runner
