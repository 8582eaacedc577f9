#include "runner/launch.hpp"

#include <algorithm>
#include <array>
#include <cstdlib>

namespace hypriv::runner {
namespace {

struct LaunchVariables {
  const char* rank;
  const char* ranks;
  const char* ranks_on_node;
};

constexpr std::array<LaunchVariables, 2> kMpiLaunchers{
    {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_LOCAL_SIZE"},
     {"PMI_RANK", "PMI_SIZE", "MPI_LOCALNRANKS"}}};  // MPICH, Intel MPI, and srun --mpi=pmi2.

Launch any_launch() {
  for (const auto& [rank, ranks, ranks_on_node] : kMpiLaunchers) {
    if (std::getenv(ranks) == nullptr) continue;
    return {count_in(rank, 0), count_in(ranks, 0), std::max(count_in(ranks_on_node, 1), 1)};
  }
  // PMIx does not say how many there are. Slurm says "4(x2),3" for the tasks on each node.
  const bool pmix = std::getenv("PMIX_RANK") != nullptr;
  if (!pmix && std::getenv("SLURM_PTY_PORT") != nullptr) return {};  // A shell of `srun --pty`.
  return {.rank = count_in(pmix ? "PMIX_RANK" : "SLURM_PROCID", 0),
          .ranks = count_in("SLURM_STEP_NUM_TASKS", pmix ? 2 : 1),
          .ranks_on_node = std::max(count_in("SLURM_STEP_TASKS_PER_NODE", 1), 1),
          .offers_mpi = pmix};
}

}  // namespace

int count_in(const char* variable, int otherwise) {
  constexpr long kLargestCount = 1'000'000'000;
  const char* text = std::getenv(variable);
  if (text == nullptr) return otherwise;
  return static_cast<int>(std::clamp(std::strtol(text, nullptr, 10), 0L, kLargestCount));
}

std::optional<Launch> launch_with_other_ranks() {
  const Launch launch = any_launch();
  if (launch.ranks <= 1) return std::nullopt;
  return launch;
}

}  // namespace hypriv::runner
