#include "runner/worker_pool.hpp"

#include <fmt/format.h>
#include <omp.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <exception>
#include <list>
#include <mutex>
#include <utility>

#include "campaign/task_solver.hpp"
#include "hypriv/platform.hpp"
#include "hypriv/registry_scope.hpp"
#include "hypriv/threads.hpp"
#include "runner/task_queue.hpp"
#include "runner/worker_process.hpp"
#include "system/clock.hpp"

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

std::atomic<bool> threads_left = false;

}  // namespace

/// What one thread is doing.
struct Worker {
  std::mutex mutex;
  campaign::TaskRange chunk;  ///< Empty while the thread is idle.
  std::uint64_t task = 0;     ///< Those of the chunk before it are solved, but not handed in.
  double since = 0;           ///< When that task began.
  bool abandoned = false;
  long thread = platform::this_thread();

  /// Moves on from a solved task, and returns whether to solve the next in this slice.
  bool advance(double slice_end) {
    const std::lock_guard lock(mutex);
    since = system::now();
    return ++task < chunk.end && since < slice_end && !abandoned;
  }

  bool is_abandoned() {
    const std::lock_guard lock(mutex);
    return abandoned;
  }
};

class WorkerPool::Shared {
 public:
  Shared(std::shared_ptr<const campaign::Campaign> campaign,
         std::function<void(campaign::Batch&)> prepare)
      : campaign_(std::move(campaign)), prepare_(std::move(prepare)) {}

  void add_process(std::unique_ptr<WorkerProcess> process) {
    const std::lock_guard lock(mutex_);
    unclaimed_processes_.push_back(std::move(process));
  }

  const campaign::Campaign& campaign() const { return *campaign_; }

  void work() try {
    omp_set_num_threads(1);  // A plugin's own parallel regions get no more than their task.
    const RegistryScope plugins(registry_);
    const SolveThreads helpers(without_tasks_);
    campaign::TaskSolver solver(*campaign_, cancel_);
    Worker& worker = add_worker();
    const std::unique_ptr<WorkerProcess> process = claim_process();
    const auto solve_next = [&](campaign::Batch& batch) {
      if (!process) return solver.solve(worker.task, batch);
      return process->solve(worker.task, batch, [&] { return cancel_ || worker.is_abandoned(); });
    };
    for (std::uint64_t size = 1; take_chunk(worker, size);) {
      campaign::Batch batch;
      batch.cells.reserve(size * campaign_->manifest.stored_cells());
      TaskCounts counts;
      const double slice_end = system::now() + kSliceSeconds;
      while (const std::optional<Status> status = solve_next(batch)) {
        counts += {1, campaign::is_failure(*status) ? 1U : 0U};
        if (!worker.advance(slice_end)) break;
      }
      size = std::clamp<std::uint64_t>(counts.done * (system::now() < slice_end ? 2 : 1), 1,
                                       kLargestChunk);
      if (prepare_) prepare_(batch);
      if (!hand_in(worker, std::move(batch), counts)) return;
    }
  } catch (...) {
    const std::lock_guard lock(mutex_);
    error_ = std::current_exception();
  }

  void assign(const campaign::TaskRanges& tasks) {
    const std::lock_guard lock(mutex_);
    for (const campaign::TaskRange& range : tasks) queue_.add(range);
    for_threads_.notify_all();
  }

  campaign::TaskRanges withdraw(std::uint64_t most) {
    const std::lock_guard lock(mutex_);
    campaign::TaskRanges tasks;
    while (most > 0 && queue_.size() > 0) most -= tasks.emplace_back(queue_.take(most)).size();
    return tasks;
  }

  std::uint64_t queued() {
    const std::lock_guard lock(mutex_);
    return queue_.size();
  }

  std::uint64_t idle_threads() {
    const std::lock_guard lock(mutex_);
    return workers_.size() - abandoned_ - busy_;
  }

  FinishedRows collect(double seconds) {
    std::unique_lock lock(mutex_);
    for_collector_.wait_for(lock, std::chrono::duration<double>(seconds),
                            [this] { return !finished_.batches.empty(); });
    if (error_) std::rethrow_exception(error_);
    if (std::exchange(uncollected_bytes_, 0) >= kMostUncollectedBytes) for_threads_.notify_all();
    return std::exchange(finished_, {});
  }

  /// Frees the tasks that wait behind a long one, and returns how many threads it gave up.
  int inspect() {
    const std::lock_guard lock(mutex_);
    const std::size_t abandoned_before = abandoned_;
    const double time = system::now();
    for (Worker& worker : workers_) {
      const std::lock_guard worker_lock(worker.mutex);
      const double seconds = time - worker.since;
      if (worker.abandoned || worker.task >= worker.chunk.end || seconds < kSliceSeconds) continue;
      requeue({worker.task + 1, std::exchange(worker.chunk.end, worker.task + 1)});
      if (seconds > kOverrunFactor * campaign_->time_limit() + kOverrunGraceSeconds) {
        abandon(worker, seconds);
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
  Worker& add_worker() {
    const std::lock_guard lock(mutex_);
    return workers_.emplace_back();
  }

  /// Null where the threads solve their tasks themselves.
  std::unique_ptr<WorkerProcess> claim_process() {
    const std::lock_guard lock(mutex_);
    if (unclaimed_processes_.empty()) return nullptr;
    std::unique_ptr<WorkerProcess> process = std::move(unclaimed_processes_.back());
    unclaimed_processes_.pop_back();
    return process;
  }

  bool take_chunk(Worker& worker, std::uint64_t size) {
    std::unique_lock lock(mutex_);
    const int idle = queue_.size() == 0 ? 1 : 0;
    without_tasks_ += idle;
    for_threads_.wait(lock, [this] {
      return cancel_ || (queue_.size() > 0 && uncollected_bytes_ < kMostUncollectedBytes);
    });
    without_tasks_ -= idle;
    if (cancel_) return false;
    worker.chunk =
        queue_.take(std::clamp<std::uint64_t>(queue_.size() / (2 * workers_.size()), 1, size));
    worker.task = worker.chunk.first;
    worker.since = system::now();
    ++busy_;
    return true;
  }

  bool hand_in(Worker& worker, campaign::Batch batch, const TaskCounts& counts) {
    const std::lock_guard lock(mutex_);
    if (worker.abandoned) return false;
    requeue({worker.task, worker.chunk.end});
    worker.chunk = {};
    --busy_;
    add_rows(std::move(batch), counts);
    return true;
  }

  // The functions below are called with the lock held.

  void requeue(campaign::TaskRange range) {
    if (range.size() == 0) return;
    queue_.add(range);
    for_threads_.notify_all();
  }

  void add_rows(campaign::Batch batch, const TaskCounts& counts) {
    uncollected_bytes_ += batch.bytes();
    finished_.batches.push_back(std::move(batch));
    finished_.counts += counts;
    for_collector_.notify_one();
  }

  /// A thread cannot be ended from outside, so it keeps only the CPU time that nothing else wants.
  /// One with a process ends that, and then itself.
  void abandon(Worker& worker, double seconds) {
    worker.abandoned = true;
    ++abandoned_;
    --busy_;
    platform::give_least_priority(worker.thread);
    requeue({worker.chunk.first, worker.task});
    const Solution overrun{
        .status = Status::timeout,
        .message = fmt::format("given up, since it did not stop at the time limit of {:g} s",
                               campaign_->time_limit()),
        .seconds = seconds};
    campaign::Batch batch;
    campaign::RowLayout(*campaign_).append(worker.task, {.solution = overrun}, batch.cells);
    if (prepare_) prepare_(batch);
    add_rows(std::move(batch), {1, 1});
  }

  std::shared_ptr<const campaign::Campaign> campaign_;
  Registry& registry_ = registry();  ///< That of the thread which runs the campaign.
  std::function<void(campaign::Batch&)> prepare_;
  std::atomic<bool> cancel_ = false;
  std::atomic<int> without_tasks_ = 0;  ///< Threads whose CPUs the solves may borrow.
  std::mutex mutex_;                    ///< Guards all that follows. It is taken before a worker's.
  std::condition_variable for_threads_;
  std::condition_variable for_collector_;
  TaskQueue queue_;
  std::list<Worker> workers_;
  std::vector<std::unique_ptr<WorkerProcess>> unclaimed_processes_;
  std::size_t busy_ = 0;
  std::size_t abandoned_ = 0;
  FinishedRows finished_;
  std::exception_ptr error_;
  std::size_t uncollected_bytes_ = 0;
};

WorkerPool::WorkerPool(std::shared_ptr<const campaign::Campaign> campaign, int threads,
                       std::function<void(campaign::Batch&)> prepare)
    : in_processes_(threads > 1 && needs_processes(*campaign) && plugins_survive_fork(*campaign)),
      shared_(std::make_shared<Shared>(std::move(campaign), std::move(prepare))) {
  start_team(threads);
}

WorkerPool::~WorkerPool() {
  const bool ending = shared_->cancel() || in_processes_;
  for (std::thread& team : teams_) ending ? team.join() : team.detach();
  if (!ending) threads_left = true;
}

bool WorkerPool::left_threads() { return threads_left; }

void WorkerPool::start_team(int threads) {
  for (int n = 0; in_processes_ && n < threads; ++n)
    shared_->add_process(std::make_unique<WorkerProcess>(shared_->campaign()));
  teams_.emplace_back([shared = shared_, threads] {
#pragma omp parallel num_threads(threads)
    shared->work();
  });
}

void WorkerPool::assign(const campaign::TaskRanges& tasks) { shared_->assign(tasks); }

campaign::TaskRanges WorkerPool::withdraw(std::uint64_t most) { return shared_->withdraw(most); }

std::uint64_t WorkerPool::queued() const { return shared_->queued(); }

std::uint64_t WorkerPool::idle_threads() const { return shared_->idle_threads(); }

FinishedRows WorkerPool::collect(double seconds) {
  if (const int lost = shared_->inspect(); lost > 0) start_team(lost);
  return shared_->collect(seconds);
}

FinishedRows WorkerPool::stop() {
  shared_->cancel();
  return shared_->collect(0);
}

}  // namespace hypriv::runner
