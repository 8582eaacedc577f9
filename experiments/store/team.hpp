// Processes that share a campaign through its folder, with no MPI. None needs to know which others
// there are, or will be: the first to come leads, and any that comes while it works helps it. A
// lock file holds the number of the next task that nobody has taken.
#pragma once

#include <cstdint>
#include <string>

#include "store/format.hpp"
#include "system/lock_file.hpp"

namespace hypriv::store {

class Team {
 public:
  /// Makes the folder, and joins. A new leader keeps the others waiting until it calls `open`.
  /// `rank` is the launcher's, and spares the search for a free seat.
  Team(const std::string& folder, int rank);

  bool leads() const { return seat_ == 0; }
  /// False for one that has come after the leader had gathered all.
  bool works() const { return seat_ >= 0; }
  /// The rank in the name of this process's store file.
  int seat() const { return seat_; }

  /// Lets the others in, once the leader has made the store.
  void open();
  /// Up to `most` tasks of the backlog that nobody has taken. Drops from the backlog those, and all
  /// that others have taken.
  TaskRanges take(TaskRanges& backlog, std::uint64_t most);

  /// For the leader: whether all others have left, alive or not. None can join after that.
  bool gather();
  /// For the others, once their rows are committed.
  void leave();
  /// Whether the leader has ended, alive or not.
  bool leader_has_left() const;

  /// For the leader, once the campaign is whole and its report written.
  void mark_finished();
  /// Whether the last leader to leave has done so.
  bool was_finished();

 private:
  std::string folder_;
  system::LockFile file_;
  int seat_ = -1;
  bool was_finished_ = false;  ///< When this process began to lead.
};

}  // namespace hypriv::store
