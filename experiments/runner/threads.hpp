#pragma once

namespace hypriv::runner {

inline constexpr int kMaxThreads = 1024;

/// OMP_NUM_THREADS; else the CPUs that Slurm gave the task; else this process's share of the CPUs
/// that it may run on.
int default_threads(int ranks_on_node = 1);

/// Tasks already fill every CPU, and a sum over several threads rounds differently.
void keep_blas_to_one_thread();

}  // namespace hypriv::runner
