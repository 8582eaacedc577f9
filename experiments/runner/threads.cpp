#include "runner/threads.hpp"

#include <fmt/format.h>
#include <omp.h>
#include <unistd.h>

#include <algorithm>

#include "hypriv/blas.hpp"
#include "hypriv/experiments/campaign.hpp"
#include "monitor/messages.hpp"
#include "runner/launch.hpp"

namespace hypriv::runner {

int default_threads(int ranks_on_node) {
  long threads = count_in("OMP_NUM_THREADS");
  if (threads == 0) {
    long allocated = count_in("SLURM_CPUS_PER_TASK");
    if (allocated == 0) {
      const long on_node = count_in("SLURM_CPUS_ON_NODE");
      allocated = (on_node > 0 ? on_node : sysconf(_SC_NPROCESSORS_ONLN)) / ranks_on_node;
    }
    threads = std::min<long>(allocated, omp_get_num_procs());
  }
  return static_cast<int>(std::clamp<long>(threads, 1, experiments::kMaxThreads));
}

int threads_that_fit(int threads) {
  // A stack, an arena of malloc's, and room for a small task.
  constexpr std::size_t kThreadBytes = (8 + 64 + 24) << 20;
  const int fitting = reserve_blas(threads, kThreadBytes);
  if (fitting < threads) {
    monitor::note(
        fmt::format("the limit on memory leaves room for {} of {} threads", fitting, threads));
  }
  return fitting;
}

}  // namespace hypriv::runner
