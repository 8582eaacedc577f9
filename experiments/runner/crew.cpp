#include "runner/crew.hpp"

#include <fmt/core.h>
#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <condition_variable>
#include <cstdio>
#include <cstdlib>
#include <list>
#include <mutex>

#include "campaign/task_solver.hpp"
#include "runner/clock.hpp"
#include "runner/task_queue.hpp"
#include "store/results.hpp"

namespace hypriv::runner {
namespace {

constexpr double kSliceSeconds = 0.02;
constexpr std::uint64_t kLargestChunk = 1024;
/// Threads wait for the writer once their rows hold this much memory.
constexpr std::size_t kMostUncollectedBytes = 4 << 20;
/// A task may make two solves, and its sources and audit take time that no limit cuts short.
constexpr double kOverrunFactor = 2;
constexpr double kOverrunGraceSeconds = 3;
constexpr double kStopGraceSeconds = 0.5;

/// Destructors of static objects must not run under a thread that still uses them.
void exit_without_cleanup(int status, void* /*argument*/) {
  std::fflush(nullptr);
  _exit(status);
}

}  // namespace

/// What one thread is doing.
struct Desk {
  std::mutex mutex;
  store::TaskRange chunk;  ///< Empty while the thread is idle.
  std::uint64_t task = 0;  ///< Those of the chunk before it are solved, but not handed in.
  double since = 0;        ///< When that task began.
  bool abandoned = false;
  pid_t thread = gettid();

  /// Moves on from a solved task, and returns whether to solve the next in this slice.
  bool advance(double slice_end) {
    const std::lock_guard lock(mutex);
    since = now();
    return ++task < chunk.end && since < slice_end && !abandoned;
  }
};

class Crew::Floor {
 public:
  explicit Floor(std::shared_ptr<const campaign::Campaign> campaign)
      : campaign_(std::move(campaign)) {}

  void work() {
    omp_set_num_threads(1);  // For a plugin that uses OpenMP itself.
    campaign::TaskSolver solver(*campaign_, cancel_);
    Desk& desk = add_desk();
    for (std::uint64_t size = 1; take_chunk(desk, size);) {
      store::Batch batch;
      batch.cells.reserve(size * campaign_->manifest.stored_cells());
      Tally tally;
      const double slice_end = now() + kSliceSeconds;
      while (const std::optional<Status> status = solver.solve(desk.task, batch)) {
        tally += {1, store::is_failure(*status) ? 1U : 0U};
        if (!desk.advance(slice_end)) break;
      }
      size = std::clamp<std::uint64_t>(tally.done * (now() < slice_end ? 2 : 1), 1, kLargestChunk);
      if (!hand_in(desk, std::move(batch), tally)) return;
    }
  }

  void assign(const store::TaskRanges& tasks) {
    const std::lock_guard lock(mutex_);
    for (const store::TaskRange& range : tasks) queue_.add(range);
    for_threads_.notify_all();
  }

  store::TaskRanges withdraw(std::uint64_t most) {
    const std::lock_guard lock(mutex_);
    store::TaskRanges tasks;
    while (most > 0 && queue_.size() > 0) most -= tasks.emplace_back(queue_.take(most)).size();
    return tasks;
  }

  std::uint64_t queued() {
    const std::lock_guard lock(mutex_);
    return queue_.size();
  }

  std::uint64_t idle_threads() {
    const std::lock_guard lock(mutex_);
    return desks_.size() - abandoned_ - busy_;
  }

  Harvest collect(double seconds) {
    std::unique_lock lock(mutex_);
    for_collector_.wait_for(lock, std::chrono::duration<double>(seconds),
                            [this] { return !harvest_.batches.empty(); });
    if (std::exchange(uncollected_bytes_, 0) >= kMostUncollectedBytes) for_threads_.notify_all();
    return std::exchange(harvest_, {});
  }

  /// Frees the tasks that wait behind a long one, and returns how many threads it gave up.
  int inspect() {
    const std::lock_guard lock(mutex_);
    const std::size_t abandoned_before = abandoned_;
    const double time = now();
    for (Desk& desk : desks_) {
      const std::lock_guard desk_lock(desk.mutex);
      const double seconds = time - desk.since;
      if (desk.abandoned || desk.task >= desk.chunk.end || seconds < kSliceSeconds) continue;
      requeue({desk.task + 1, std::exchange(desk.chunk.end, desk.task + 1)});
      if (seconds > kOverrunFactor * campaign_->time_limit + kOverrunGraceSeconds) {
        abandon(desk, seconds);
      }
    }
    return static_cast<int>(abandoned_ - abandoned_before);
  }

  /// Returns whether every thread is on its way out.
  bool cancel() {
    std::unique_lock lock(mutex_);
    const double grace = cancel_.exchange(true) ? 0 : kStopGraceSeconds;
    for_threads_.notify_all();
    for_collector_.wait_for(lock, std::chrono::duration<double>(grace),
                            [this] { return busy_ == 0; });
    return busy_ == 0 && abandoned_ == 0;
  }

 private:
  Desk& add_desk() {
    const std::lock_guard lock(mutex_);
    return desks_.emplace_back();
  }

  bool take_chunk(Desk& desk, std::uint64_t size) {
    std::unique_lock lock(mutex_);
    for_threads_.wait(lock, [this] {
      return cancel_ || (queue_.size() > 0 && uncollected_bytes_ < kMostUncollectedBytes);
    });
    if (cancel_) return false;
    desk.chunk =
        queue_.take(std::clamp<std::uint64_t>(queue_.size() / (2 * desks_.size()), 1, size));
    desk.task = desk.chunk.first;
    desk.since = now();
    ++busy_;
    return true;
  }

  bool hand_in(Desk& desk, store::Batch batch, const Tally& tally) {
    const std::lock_guard lock(mutex_);
    if (desk.abandoned) return false;
    requeue({desk.task, desk.chunk.end});
    desk.chunk = {};
    --busy_;
    add_rows(std::move(batch), tally);
    return true;
  }

  // The functions below are called with the lock held.

  void requeue(store::TaskRange range) {
    if (range.size() == 0) return;
    queue_.add(range);
    for_threads_.notify_all();
  }

  void add_rows(store::Batch batch, const Tally& tally) {
    uncollected_bytes_ += batch.bytes();
    harvest_.batches.push_back(std::move(batch));
    harvest_.tally += tally;
    for_collector_.notify_one();
  }

  /// A thread cannot be ended from outside, so it keeps only the CPU time that nothing else wants.
  void abandon(Desk& desk, double seconds) {
    desk.abandoned = true;
    ++abandoned_;
    --busy_;
    setpriority(PRIO_PROCESS, desk.thread, PRIO_MAX - 1);
    requeue({desk.chunk.first, desk.task});
    const Solution overrun{
        .status = Status::timeout,
        .message = fmt::format("given up, since it did not stop at the time limit of {:g} s",
                               campaign_->time_limit),
        .seconds = seconds};
    store::Batch batch;
    campaign::RowLayout(*campaign_).append(desk.task, {.solution = overrun}, batch.cells);
    add_rows(std::move(batch), {1, 1});
  }

  std::shared_ptr<const campaign::Campaign> campaign_;
  std::atomic<bool> cancel_ = false;
  std::mutex mutex_;  ///< Guards all that follows. It is taken before a desk's.
  std::condition_variable for_threads_;
  std::condition_variable for_collector_;
  TaskQueue queue_;
  std::list<Desk> desks_;
  std::size_t busy_ = 0;
  std::size_t abandoned_ = 0;
  Harvest harvest_;
  std::size_t uncollected_bytes_ = 0;
};

Crew::Crew(std::shared_ptr<const campaign::Campaign> campaign, int threads)
    : floor_(std::make_shared<Floor>(std::move(campaign))) {
  start_team(threads);
}

Crew::~Crew() {
  const bool ending = floor_->cancel();
  for (std::thread& team : teams_) ending ? team.join() : team.detach();
  if (!ending) on_exit(exit_without_cleanup, nullptr);
}

void Crew::start_team(int threads) {
  teams_.emplace_back([floor = floor_, threads] {
#pragma omp parallel num_threads(threads)
    floor->work();
  });
}

void Crew::assign(const store::TaskRanges& tasks) { floor_->assign(tasks); }

store::TaskRanges Crew::withdraw(std::uint64_t most) { return floor_->withdraw(most); }

std::uint64_t Crew::queued() const { return floor_->queued(); }

std::uint64_t Crew::idle_threads() const { return floor_->idle_threads(); }

Harvest Crew::collect(double seconds) {
  if (const int lost = floor_->inspect(); lost > 0) start_team(lost);
  return floor_->collect(seconds);
}

Harvest Crew::stop() {
  floor_->cancel();
  return floor_->collect(0);
}

}  // namespace hypriv::runner
