#include "hypriv/threads.hpp"

#include <omp.h>

#include <algorithm>
#include <climits>
#include <exception>
#include <mutex>
#include <thread>
#include <utility>

#include "hypriv/blas.hpp"
#include "src/deadline.hpp"
#include "src/fork.hpp"

namespace hypriv {
namespace {

constexpr std::size_t kBytesOfThread = (8 + 64) << 20;  // A stack, and an arena of malloc's.

thread_local const SolveThreads* thread_setting = nullptr;

/// Takes up to `most` from the count.
int borrow_threads(std::atomic<int>& idle, int most) {
  int there = idle;
  while (there > 0 && !idle.compare_exchange_weak(there, there - std::min(there, most))) {
  }
  return std::clamp(there, 0, most);
}

}  // namespace

// OpenMP ends the process where it has no room for a thread's stack.
SolveThreads::SolveThreads(std::size_t count) : before_(std::exchange(thread_setting, this)) {
  if (omp_get_level() > 0) return;
  count_ = count > 0 ? count : omp_get_max_threads();
  if (count_ > 1 && memory_is_limited())
    count_ = count > 0 ? reserve_blas(static_cast<int>(std::min<std::size_t>(count, INT_MAX)),
                                      kBytesOfThread)
                       : 1;
}

SolveThreads::SolveThreads(std::atomic<int>& idle) : before_(std::exchange(thread_setting, this)) {
  if (memory_is_limited()) return;
  idle_ = &idle;
  omp_set_max_active_levels(std::max(omp_get_max_active_levels(), omp_get_active_level() + 1));
}

SolveThreads::~SolveThreads() { thread_setting = before_; }

void in_parallel(std::size_t count, const std::function<void(std::size_t)>& task) {
  const SolveThreads* setting = thread_setting;
  int threads = 1;
  if (setting != nullptr && count > 1) {
    const auto most = static_cast<int>(std::min<std::size_t>(count, INT_MAX));
    threads = setting->idle_ != nullptr
                  ? 1 + borrow_threads(*setting->idle_, most - 1)
                  : static_cast<int>(std::min<std::size_t>(most, setting->count_));
  }
  if (threads == 1) {
    for (std::size_t n = 0; n < count; ++n) task(n);
    return;
  }
  thread_setting = nullptr;  // Steps inside a task stay on its thread.
  Deadline* const deadline = deadline_of_thread();
  std::exception_ptr failure;
  std::atomic<std::size_t> failed = count;
  std::mutex failing;
  const auto run_team = [&] {
#pragma omp parallel for schedule(dynamic) num_threads(threads)
    for (std::size_t n = 0; n < count; ++n) {
      if (n > failed) continue;
      Deadline* const before = std::exchange(deadline_of_thread(), deadline);
      try {
        task(n);
      } catch (...) {  // An exception must not leave a parallel region.
        const std::lock_guard lock(failing);
        if (n < failed) {
          failed = n;
          failure = std::current_exception();
        }
      }
      deadline_of_thread() = before;
    }
  };
  // GNU OpenMP keeps a team for each thread that has led one. A fork copies that record without the
  // threads, and the child would wait for them for ever. A new thread has no such record.
  if (is_survivor_of_fork()) {
    std::thread(run_team).join();
  } else {
    run_team();
  }
  thread_setting = setting;
  if (setting->idle_ != nullptr) *setting->idle_ += threads - 1;
  if (failure) std::rethrow_exception(failure);
}

}  // namespace hypriv
