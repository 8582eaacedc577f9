// Solves tasks until none is left, the monitor asks for a stop, or a rank leaves. The rows are
// committed when these return.
#pragma once

#include <functional>
#include <memory>

#include "runner/dispatch.hpp"

namespace hypriv::runner {

struct Work {
  std::shared_ptr<const campaign::Campaign> campaign;
  int threads;
  campaign::RowSink& rows;
};

/// The only process, or rank 0. Returns what all ranks have done.
TaskCounts lead(const Work& work, const campaign::TaskRanges& tasks, Dispatcher& dispatcher);
/// Any other rank.
void follow(const Work& work, Follower& follower);

/// How ranks without MPI get their tasks.
struct Sharing {
  /// Up to so many tasks of a backlog, which loses those and all that other ranks have taken.
  std::function<campaign::TaskRanges(campaign::TaskRanges& backlog, std::uint64_t most)> take;
  std::uint64_t ranks;
  bool leads;  ///< Whether this one shows the progress.
};

/// Any such rank. Returns what it has done itself.
TaskCounts share(const Work& work, campaign::TaskRanges backlog, const Sharing& sharing);

}  // namespace hypriv::runner
