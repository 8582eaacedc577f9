#include "runner/threads.hpp"

#include <dlfcn.h>
#include <omp.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

namespace hypriv::runner {
namespace {

/// 0 where the variable is no count.
long count_in(const char* variable) {
  const char* text = std::getenv(variable);
  return text == nullptr ? 0 : std::max(std::strtol(text, nullptr, 10), 0L);
}

}  // namespace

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
  return static_cast<int>(std::clamp<long>(threads, 1, kMaxThreads));
}

void keep_blas_to_one_thread() {
  // Which BLAS is in use is settled when the program is loaded.
  for (const char* name : {"openblas_set_num_threads", "MKL_Set_Num_Threads"}) {
    if (void* set = dlsym(RTLD_DEFAULT, name)) reinterpret_cast<void (*)(int)>(set)(1);
  }
}

}  // namespace hypriv::runner
