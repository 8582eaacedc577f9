#include "store/team.hpp"

#include <algorithm>

#include "store/folder.hpp"

namespace hypriv::store {
namespace {

constexpr const char* kTeamFile = ".team";

// The bytes of that file.
constexpr std::int64_t kDoorByte = 0;     // Held to join, and to take tasks.
constexpr std::int64_t kLeaderByte = 1;   // The leader's, until it has written the report.
constexpr std::int64_t kHelpersByte = 2;  // The others share it while they work. Seats follow.

/// In place of the next task's number.
constexpr std::uint64_t kFinished = UINT64_MAX;

const std::string& made_folder(const std::string& folder) {
  make_folder(folder);
  return folder;
}

void drop_before(TaskRanges& ranges, std::uint64_t task) {
  ranges.erase(ranges.begin(), std::ranges::upper_bound(ranges, task, {}, &TaskRange::end));
  if (!ranges.empty()) ranges.front().first = std::max(ranges.front().first, task);
}

}  // namespace

Team::Team(const std::string& folder, int rank)
    : folder_(folder), file_(made_folder(folder), kTeamFile) {
  using enum system::LockFile::Mode;
  file_.lock(kDoorByte);
  if (file_.try_lock(kLeaderByte, exclusive)) {
    seat_ = 0;
    was_finished_ = file_.read_number() == kFinished;
    file_.write_number(0);
    return;
  }
  if (file_.try_lock(kHelpersByte, shared)) {
    seat_ = std::max(rank, 1);
    while (!file_.try_lock(kHelpersByte + seat_, exclusive)) ++seat_;
  }
  file_.unlock(kDoorByte);
}

void Team::open() { file_.unlock(kDoorByte); }

TaskRanges Team::take(TaskRanges& backlog, std::uint64_t most) {
  file_.lock(kDoorByte);
  drop_before(backlog, file_.read_number());
  TaskRanges taken;
  for (auto range = backlog.begin(); range != backlog.end() && most > 0; ++range) {
    taken.push_back({range->first, range->first + std::min(most, range->size())});
    most -= taken.back().size();
  }
  if (!taken.empty()) {
    file_.write_number(taken.back().end);
    drop_before(backlog, taken.back().end);
  }
  file_.unlock(kDoorByte);
  return taken;
}

bool Team::gather() { return file_.try_lock(kHelpersByte, system::LockFile::Mode::exclusive); }

void Team::leave() { file_.unlock_from(kHelpersByte); }

bool Team::leader_has_left() const {
  return !system::LockFile::is_held(folder_, kTeamFile, kLeaderByte);
}

void Team::mark_finished() {
  gather();  // Whoever comes now has nothing to help with.
  file_.lock(kDoorByte);
  file_.write_number(kFinished);
  file_.unlock(kDoorByte);
}

bool Team::was_finished() {
  if (leads()) return was_finished_;
  file_.lock(kDoorByte);
  const bool finished = file_.read_number() == kFinished;
  file_.unlock(kDoorByte);
  return finished;
}

}  // namespace hypriv::store
