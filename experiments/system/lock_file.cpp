#include "system/lock_file.hpp"

#include <fmt/format.h>
#include <pthread.h>
#include <unistd.h>

#include <cerrno>
#include <mutex>
#include <set>
#include <system_error>

#include "hypriv/error.hpp"
#include "hypriv/platform.hpp"

namespace hypriv::system {
namespace {

using platform::LockCall;

// A lock lasts while any process has its descriptor, so a forked child closes them all. Otherwise a
// worker process would keep the next run out for as long as it outlives its parent.
std::mutex descriptors_mutex;
std::set<int*>& open_descriptors() {
  static auto& descriptors = *new std::set<int*>;  // Never destroyed: a fork may come at any time.
  return descriptors;
}

void close_in_child() {
  for (int* descriptor : open_descriptors()) close(std::exchange(*descriptor, -1));
  descriptors_mutex.unlock();
}

[[maybe_unused]] const int lock_fork_handlers = pthread_atfork(
    [] { descriptors_mutex.lock(); }, [] { descriptors_mutex.unlock(); }, close_in_child);

/// A length of 0 reaches to the end.
struct flock byte_range(std::int64_t first, std::int64_t length, int type) {
  struct flock range {};
  range.l_type = static_cast<short>(type);
  range.l_whence = SEEK_SET;
  range.l_start = first;
  range.l_len = length;
  return range;
}

std::string system_reason() { return std::generic_category().message(errno); }

}  // namespace

LockFile::LockFile(const std::string& folder, const std::string& name) : folder_(folder) {
  const std::lock_guard lock(descriptors_mutex);
  descriptor_ = open((folder + "/" + name).c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor_ < 0) {
    throw InputError(fmt::format("cannot write to the folder '{}': {}", folder, system_reason()));
  }
  open_descriptors().insert(&descriptor_);
}

LockFile::~LockFile() {
  // A child that is being started has the descriptor until it has closed it, or runs `exec`.
  unlock_from(0);
  const std::lock_guard lock(descriptors_mutex);
  open_descriptors().erase(&descriptor_);
  close(descriptor_);
}

bool LockFile::set(std::int64_t byte, int type, bool wait) {
  struct flock range = byte_range(byte, 1, type);
  while (platform::lock_bytes(descriptor_, wait ? LockCall::wait : LockCall::take, range) != 0) {
    if (errno == EAGAIN || errno == EACCES) return false;
    if (errno == EINTR) continue;
    throw InputError(
        fmt::format("cannot lock files in '{}': {}; expected a file system with POSIX locks (on "
                    "Lustre, mounted with -o flock)",
                    folder_, system_reason()));
  }
  return true;
}

bool LockFile::try_lock(std::int64_t byte, Mode mode) {
  return set(byte, mode == Mode::shared ? F_RDLCK : F_WRLCK, false);
}

void LockFile::lock(std::int64_t byte) { set(byte, F_WRLCK, true); }

void LockFile::unlock(std::int64_t byte) { set(byte, F_UNLCK, false); }

void LockFile::unlock_from(std::int64_t byte) {
  struct flock range = byte_range(byte, 0, F_UNLCK);
  platform::lock_bytes(descriptor_, LockCall::take, range);
}

std::uint64_t LockFile::read_number() const {
  std::uint64_t number = 0;
  if (pread(descriptor_, &number, sizeof number, 0) >= 0) return number;
  throw std::system_error(errno, std::generic_category(), "cannot read in " + folder_);
}

void LockFile::write_number(std::uint64_t number) {
  if (pwrite(descriptor_, &number, sizeof number, 0) == sizeof number) return;
  throw std::system_error(errno, std::generic_category(), "cannot write in " + folder_);
}

bool LockFile::is_held(const std::string& folder, const std::string& name, std::int64_t byte) {
  const int descriptor = open((folder + "/" + name).c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return false;
  struct flock range = byte_range(byte, 1, F_WRLCK);
  const bool held =
      platform::lock_bytes(descriptor, LockCall::test, range) == 0 && range.l_type != F_UNLCK;
  close(descriptor);
  return held;
}

}  // namespace hypriv::system
