// The OpenMP threads that solve a process's tasks. Each takes a chunk of tasks, works on it for a
// slice of time, and hands in its rows and what is left. The main thread collects the rows.
#pragma once

#include <memory>
#include <thread>
#include <vector>

#include "campaign/campaign.hpp"
#include "store/task_ranges.hpp"
#include "store/writer.hpp"

namespace hypriv::runner {

struct Tally {
  std::uint64_t done = 0;
  std::uint64_t failures = 0;

  Tally& operator+=(const Tally& other) {
    done += other.done;
    failures += other.failures;
    return *this;
  }
};

struct Harvest {
  std::vector<store::Batch> batches;
  Tally tally;
};

class Crew {
 public:
  Crew(std::shared_ptr<const campaign::Campaign> campaign, int threads);
  Crew(const Crew&) = delete;
  Crew& operator=(const Crew&) = delete;
  /// A thread that is stuck in a plugin is left to end with the process.
  ~Crew();

  void assign(const store::TaskRanges& tasks);
  /// Takes back up to `most` tasks that no thread has taken.
  store::TaskRanges withdraw(std::uint64_t most);
  std::uint64_t queued() const;
  std::uint64_t idle_threads() const;

  /// The rows since the last call. Waits up to `seconds` for one. A task that has run far past its
  /// time limit becomes a `timeout` row here, and a new thread takes the place of its own.
  Harvest collect(double seconds);
  /// Cancels the running tasks, and returns the last rows within half a second.
  Harvest stop();

 private:
  class Floor;

  void start_team(int threads);

  std::shared_ptr<Floor> floor_;  ///< Shared with the threads, which may outlive this object.
  std::vector<std::thread> teams_;
};

}  // namespace hypriv::runner
