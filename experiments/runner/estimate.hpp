#pragma once

#include <cstdint>

#include "campaign/campaign.hpp"
#include "store/task_ranges.hpp"

namespace hypriv::runner {

struct Estimate {
  std::uint64_t sampled = 0;
  double seconds = 0;      ///< On one thread.
  bool cut_short = false;  ///< Whether a sampled task was stopped, so that the time is too low.
  double store_bytes = 0;
  double csv_bytes = 0;
};

/// Solves tasks from all over the ranges for about two seconds, and stores nothing.
Estimate estimate(campaign::Campaign campaign, const store::TaskRanges& tasks);

}  // namespace hypriv::runner
