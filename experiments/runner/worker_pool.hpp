// The OpenMP threads that solve a process's tasks. Each takes a chunk of tasks, works on it for a
// slice of time, and hands in its rows and what is left. The calling thread collects the rows.
#pragma once

#include <functional>
#include <memory>
#include <thread>
#include <vector>

#include "campaign/campaign.hpp"
#include "campaign/rows.hpp"
#include "campaign/task_ranges.hpp"

namespace hypriv::runner {

struct TaskCounts {
  std::uint64_t done = 0;
  std::uint64_t failures = 0;

  TaskCounts& operator+=(const TaskCounts& other) {
    done += other.done;
    failures += other.failures;
    return *this;
  }
};

struct FinishedRows {
  std::vector<campaign::Batch> batches;
  TaskCounts counts;
};

class WorkerPool {
 public:
  WorkerPool(std::shared_ptr<const campaign::Campaign> campaign, int threads,
             std::function<void(campaign::Batch&)> prepare);
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;
  /// A thread that is stuck in a plugin is left to end with the process.
  ~WorkerPool();

  void assign(const campaign::TaskRanges& tasks);
  /// Takes back up to `most` tasks that no thread has taken.
  campaign::TaskRanges withdraw(std::uint64_t most);
  std::uint64_t queued() const;
  std::uint64_t idle_threads() const;

  /// The rows since the last call. Waits up to `seconds` for one. A task that has run far past its
  /// time limit becomes a `timeout` row here, and a new thread takes the place of its own. Throws
  /// what a thread met outside any task.
  FinishedRows collect(double seconds);
  /// Cancels the running tasks, and returns the last rows within half a second.
  FinishedRows stop();

  /// Whether any pool has left a thread behind.
  static bool left_threads();

 private:
  class Shared;

  void start_team(int threads);

  bool in_processes_;               ///< Whether each thread has a WorkerProcess.
  std::shared_ptr<Shared> shared_;  ///< Shared with the threads, which may outlive this object.
  std::vector<std::thread> teams_;
};

}  // namespace hypriv::runner
