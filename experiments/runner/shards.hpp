#pragma once

#include <string>
#include <string_view>

#include "store/folder.hpp"
#include "store/manifest.hpp"
#include "store/task_ranges.hpp"

namespace hypriv::runner {

inline constexpr std::uint64_t kMaxShards = 1'000'000;

/// "I/N". Throws InputError unless I is below N.
store::Shard parse_shard(std::string_view text);

/// Blocks of whole problems from all over the sweep, so that shards cost about the same.
store::TaskRanges tasks_of_shard(const store::Manifest& manifest, store::Shard shard);

struct Backlog {
  store::TaskRanges tasks;
  std::uint64_t kept = 0;  ///< The shard's other tasks, whose rows stay as they are.
  std::uint64_t kept_failures = 0;
};

/// The shard's tasks that have no row in the folder, or with `retry_failed` a failure for one.
Backlog backlog_of(const std::string& folder, const store::Manifest& manifest, store::Shard shard,
                   bool retry_failed);

/// Whether every task has a row, now that a shard has ended. Quick where another is not at its end.
bool is_complete(const std::string& folder, const store::Manifest& manifest, store::Shard ended);

}  // namespace hypriv::runner
