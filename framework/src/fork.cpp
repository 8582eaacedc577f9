#include "src/fork.hpp"

#include <pthread.h>
#include <unistd.h>

#include <fstream>
#include <sstream>
#include <string>

namespace hypriv {
namespace {

/// Linux marks a thread that was forked and has not run `exec` since; see proc(5).
constexpr unsigned kForkedWithoutExec = 0x40;

/// A fork may come before the library is loaded, so that no handler hears of it. A thread that
/// `pthread_create` made has the mark too, so only the first one of the process counts.
bool was_forked_before_now() {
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

thread_local bool survived_fork = false;

[[maybe_unused]] const int fork_handler =
    pthread_atfork(nullptr, nullptr, [] { survived_fork = true; });

}  // namespace

bool is_survivor_of_fork() {
  thread_local const bool forked_earlier = was_forked_before_now();
  return survived_fork || forked_earlier;
}

}  // namespace hypriv
