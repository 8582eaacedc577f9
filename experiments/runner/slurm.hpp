// A campaign as a Slurm job array, with a shard for each job, and a last job that merges and
// reports.
#pragma once

#include <cstdint>
#include <string>

#include "campaign/campaign.hpp"

namespace hypriv::runner {

struct SlurmScript {
  std::string path;
  std::string text;
};

struct SlurmJobs {
  std::string folder;  ///< The campaign's, as an absolute path.
  SlurmScript array;
  SlurmScript finish;
};

/// Writes nothing. Throws InputError for a folder whose name a script cannot hold.
SlurmJobs plan_jobs(const campaign::Campaign& campaign, const std::string& folder,
                    std::uint64_t jobs, bool retry_failed);

/// Writes the scripts, and the resolved config that they run. An empty store ties the folder to the
/// campaign while its jobs wait. Throws InputError where the folder holds another campaign.
void prepare_folder(const campaign::Campaign& campaign, const SlurmJobs& jobs);

/// Calls sbatch, and returns the job's id. With `after`, it starts once that job has ended.
std::string submit_script(const SlurmScript& script, const std::string& after = {});

}  // namespace hypriv::runner
