// Every call that only Linux or glibc has, each with what other POSIX systems do in its place.
// It is for hypriv's own parts, and may change in any release.
#pragma once

#include <fcntl.h>

#include <cstdint>
#include <string>
#include <utility>

namespace hypriv::platform {

/// The kernel's number for the calling thread. Elsewhere, 0.
long this_thread();
/// Leaves that thread only the CPU time that nothing else wants. Elsewhere, does nothing.
void give_least_priority(long thread);

/// Whether the calling thread came from a fork and has not run `exec` since. Elsewhere, false.
bool was_forked();

/// Gives a forked child its own place in each file that is open for reading alone; it would else
/// share that with its parent and siblings. Elsewhere, does nothing.
void unshare_reading_places();

/// The path of the running program. Elsewhere, empty.
std::string own_program();

/// Makes `exit` end the process at once, with its status and before any static object is destroyed.
/// Elsewhere, does nothing.
void skip_destructors_at_exit();

/// The descriptor of an empty file without a name, in memory; elsewhere, among the temporary files.
/// It is -1 where none can be had.
int open_scratch_file();
/// The descriptor of a file in the folder that has no name yet, and so vanishes even after
/// `kill -9`. It is -1 on network file systems, and elsewhere.
int open_unnamed_file(const std::string& folder, unsigned mode);
/// Gives such a file its name. Returns false, with errno set, where that fails.
bool name_file(int descriptor, const std::string& path);
/// Waits until a file's data are on the disk. Returns false, with errno set, where that fails.
bool sync_data(int descriptor);
/// When a file was last written, as seconds and nanoseconds. Elsewhere, to the second.
std::pair<std::int64_t, std::int64_t> time_written(const std::string& path);

enum class LockCall { test, take, wait };
/// `fcntl` for a lock that belongs to the open file. Elsewhere it belongs to the process, and so
/// does not keep apart two runs in one program.
int lock_bytes(int descriptor, LockCall call, struct flock& range);

}  // namespace hypriv::platform
