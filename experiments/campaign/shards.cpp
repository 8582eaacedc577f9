#include "campaign/shards.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hypriv/error.hpp"
#include "hypriv/random.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::campaign {
namespace {

/// Tasks are dealt in rounds: a block to each shard, and from 1,024 to 2,048 rounds in all.
std::uint64_t block_size(const Manifest& manifest, std::uint64_t shards) {
  const std::uint64_t problems = manifest.tasks / manifest.solvers;
  return manifest.solvers * std::max<std::uint64_t>(problems / (shards * 1024), 1);
}

}  // namespace

TaskRanges tasks_of_shard(const Manifest& manifest, Shard shard) {
  const std::uint64_t block = block_size(manifest, shard.count);
  TaskRanges tasks;
  for (std::uint64_t round = 0; round * shard.count * block < manifest.tasks; ++round) {
    // A fixed order would give one shard every task of some budget.
    const std::uint64_t turn = (shard.index + Random::derive(0, round) % shard.count) % shard.count;
    const std::uint64_t first = std::min((round * shard.count + turn) * block, manifest.tasks);
    extend(tasks, {first, std::min(first + block, manifest.tasks)});
  }
  return tasks;
}

TaskRange last_blocks(const Manifest& manifest, std::uint64_t shards) {
  const std::uint64_t two_rounds = 2 * shards * block_size(manifest, shards);
  return {manifest.tasks - std::min(two_rounds, manifest.tasks), manifest.tasks};
}

}  // namespace hypriv::campaign

namespace hypriv::experiments {

std::string Shard::text() const { return fmt::format("{}/{}", index, count); }

Shard parse_shard(std::string_view text) {
  const std::size_t slash = text.find('/');
  if (slash == std::string_view::npos) {
    throw InputError(fmt::format("found {}; expected I/N, such as 0/4", text::shown(text)));
  }
  const Shard shard{text::parse_integer(text.substr(0, slash)),
                    text::parse_integer(text.substr(slash + 1), 1, kMaxShards)};
  if (shard.index < shard.count) return shard;
  throw InputError(fmt::format("found {}; expected a shard from 0 to {}, since they count from 0",
                               text::shown(text), shard.count - 1));
}

}  // namespace hypriv::experiments
