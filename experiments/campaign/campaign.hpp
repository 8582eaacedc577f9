#pragma once

#include <limits>
#include <string>

#include "campaign/slurm_options.hpp"
#include "campaign/sweep.hpp"

namespace hypriv::campaign {

/// A config, checked and resolved. Its tasks are numbers, and none is held in memory.
struct Campaign {
  std::uint64_t seed = 0;
  formats::Units units = formats::Units::nats;
  double time_limit = std::numeric_limits<double>::infinity();  ///< Seconds for each task.
  bool keeps_mechanisms = false;
  bool unchecked = false;  ///< Whether bounds are taken at their solvers' word. Each row says so.
  SourcePlan sources;
  Sweep sweep;
  SlurmOptions slurm;
  Manifest manifest;
};

/// Loads the config's plugins, so call it before threads start. `path` is the config's file, from
/// whose folder its paths start. Throws InputError, naming the place, for any fault.
Campaign make_campaign(const experiments::Config& config, const std::string& path);

}  // namespace hypriv::campaign
