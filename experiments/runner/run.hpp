#pragma once

#include <functional>
#include <memory>
#include <string>

#include "campaign/campaign.hpp"
#include "store/folder.hpp"

namespace hypriv::runner {

struct RunOptions {
  std::string folder;  ///< Empty for the default.
  int threads = 0;     ///< 0 for the default.
  store::Shard shard;
  bool retry_failed = false;
};

struct RunOutcome {
  int signal = 0;              ///< The one that stopped the run, or 0.
  std::uint64_t failures = 0;  ///< The shard's rows that are `failed` or `timeout`, old or new.
};

/// The folder that was asked for, or else results/NAME.
std::string folder_for(const campaign::Campaign& campaign, const std::string& asked);
/// Where a folder keeps its resolved config.
std::string resolved_config_in(const std::string& folder);

/// Solves what the folder lacks of the shard, with the other ranks where MPI started this process.
/// Under MPI, rank 0 calls `load` first and the others only once it has succeeded, and only rank 0
/// has an outcome. `conclude` is called, with the folder to itself, by the run that finds every
/// task of the campaign done.
RunOutcome run_campaign(const std::function<campaign::Campaign()>& load, const RunOptions& options,
                        const std::function<void(const std::string& folder)>& conclude);

}  // namespace hypriv::runner
