#include "hypriv/platform.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <limits>

// The allowances for rounding in src/verify, such as 2^-61 of a sum, count on x87's format or a
// wider one, and so do the ranges up to 1e300 squared. With less, a bound could be false.
static_assert(std::numeric_limits<long double>::is_iec559 &&
                  std::numeric_limits<long double>::digits >= 64 &&
                  std::numeric_limits<long double>::max_exponent >= 16384,
              "hypriv's proofs need a long double with 64 bits of mantissa and 15 of exponent; "
              "on this platform, as on Apple's Arm, it has fewer. See docs/platforms.md");

// A test defines HYPRIV_PORTABLE, to try the second half on Linux.
#if defined(__linux__) && defined(__GLIBC__) && !defined(HYPRIV_PORTABLE)

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>

#include <filesystem>
#include <fstream>
#include <sstream>

namespace hypriv::platform {

long this_thread() { return syscall(SYS_gettid); }  // glibc has gettid() only from 2.30.

void give_least_priority(long thread) {
  setpriority(PRIO_PROCESS, static_cast<id_t>(thread), PRIO_MAX - 1);
}

// A thread that `pthread_create` made has the mark too, so only the first of the process counts.
bool was_forked() {
  constexpr unsigned kForkedWithoutExec = 0x40;  // See proc(5).
  std::ifstream file("/proc/thread-self/stat");
  std::string line;
  if (!std::getline(file, line) || std::stol(line) != getpid()) return false;
  // After the name in brackets come the state, five numbers and the flags.
  std::istringstream fields(line.substr(line.rfind(')') + 1));
  std::string skipped;
  for (int n = 0; n < 6; ++n) fields >> skipped;
  unsigned flags = 0;
  fields >> flags;
  return (flags & kForkedWithoutExec) != 0;
}

void unshare_reading_places() {
  std::error_code ignored;
  for (const auto& entry : std::filesystem::directory_iterator("/proc/self/fd", ignored)) {
    const int shared = std::stoi(entry.path().filename());
    const int flags = fcntl(shared, F_GETFL);
    if (!entry.is_regular_file(ignored) || (flags & O_ACCMODE) != O_RDONLY) continue;
    const int own = open(entry.path().c_str(), flags | O_CLOEXEC);
    if (own < 0) continue;
    lseek(own, lseek(shared, 0, SEEK_CUR), SEEK_SET);
    dup3(own, shared, fcntl(shared, F_GETFD) == FD_CLOEXEC ? O_CLOEXEC : 0);
    close(own);
  }
}

std::string own_program() {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored);
}

void skip_destructors_at_exit() {
  // The last handler to be registered is the first to run.
  on_exit(
      [](int status, void* /*argument*/) {
        static_cast<void>(std::fflush(nullptr));
        std::_Exit(status);
      },
      nullptr);
}

int open_scratch_file() { return memfd_create("hypriv", MFD_CLOEXEC); }

int open_unnamed_file(const std::string& folder, unsigned mode) {
  if (access("/proc/self/fd", X_OK) != 0) return -1;  // It could never be given a name.
  return open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
}

bool name_file(int descriptor, const std::string& path) {
  const std::string self = "/proc/self/fd/" + std::to_string(descriptor);
  return linkat(AT_FDCWD, self.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

bool sync_data(int descriptor) { return fdatasync(descriptor) == 0; }

std::pair<std::int64_t, std::int64_t> time_written(const std::string& path) {
  struct stat status {};
  stat(path.c_str(), &status);
  return {status.st_mtim.tv_sec, status.st_mtim.tv_nsec};
}

int lock_bytes(int descriptor, LockCall call, struct flock& range) {
  if (call == LockCall::test) return fcntl(descriptor, F_OFD_GETLK, &range);
  return fcntl(descriptor, call == LockCall::wait ? F_OFD_SETLKW : F_OFD_SETLK, &range);
}

}  // namespace hypriv::platform

#else

namespace hypriv::platform {

long this_thread() { return 0; }

void give_least_priority(long /*thread*/) {}

bool was_forked() { return false; }

void unshare_reading_places() {}

std::string own_program() { return {}; }

void skip_destructors_at_exit() {}

int open_scratch_file() {
  std::FILE* file = std::tmpfile();
  if (file == nullptr) return -1;
  const int descriptor = fcntl(fileno(file), F_DUPFD_CLOEXEC, 0);
  std::fclose(file);
  return descriptor;
}

int open_unnamed_file(const std::string& /*folder*/, unsigned /*mode*/) { return -1; }

bool name_file(int /*descriptor*/, const std::string& /*path*/) {
  errno = ENOTSUP;
  return false;
}

bool sync_data(int descriptor) { return fsync(descriptor) == 0; }

std::pair<std::int64_t, std::int64_t> time_written(const std::string& path) {
  struct stat status {};
  stat(path.c_str(), &status);
  return {status.st_mtime, 0};
}

int lock_bytes(int descriptor, LockCall call, struct flock& range) {
  if (call == LockCall::test) return fcntl(descriptor, F_GETLK, &range);
  return fcntl(descriptor, call == LockCall::wait ? F_SETLKW : F_SETLK, &range);
}

}  // namespace hypriv::platform

#endif
