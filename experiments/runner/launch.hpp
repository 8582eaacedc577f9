// What a launcher such as mpirun or srun says, in the environment, to the processes that it starts.
#pragma once

#include <optional>

namespace hypriv::runner {

struct Launch {
  int rank = 0;
  int ranks = 0;
  int ranks_on_node = 1;   ///< 1 where the launcher does not say.
  bool offers_mpi = true;  ///< A plain srun does not.
};

/// The count that a variable starts with: 0 where it has none, and `otherwise` where it is not set.
int count_in(const char* variable, int otherwise = 0);

/// Nothing unless this process was started as one of several.
std::optional<Launch> launch_with_other_ranks();

}  // namespace hypriv::runner
