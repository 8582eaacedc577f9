#pragma once

#include <string>

#include "campaign/slurm_options.hpp"
#include "campaign/sweep.hpp"

namespace hypriv::campaign {

/// A config, checked and resolved. Its tasks are numbers, and none is held in memory.
struct Campaign {
  /// The values that all tasks share. The sweep has the others.
  experiments::Settings settings{experiments::kConfigSettings};
  std::uint64_t seed = 0;  ///< That of the settings, from which every random stream derives.
  formats::Units units = formats::Units::nats;  ///< Those of the settings, for the rows.
  bool keeps_mechanisms = false;
  SourcePlan sources;
  Sweep sweep;
  SlurmOptions slurm;
  Manifest manifest;
  double probe_seconds = 0;  ///< What it took to try the outside plugins on fixed inputs.

  /// The seconds for each task; infinite by default.
  double time_limit() const;
};

/// Loads the config's plugins, so call it before threads start. `path` is the config's file, from
/// whose folder its paths start. Throws InputError, naming the place, for any fault.
Campaign make_campaign(const experiments::Config& config, const std::string& path);

}  // namespace hypriv::campaign
