#include "src/fork.hpp"

#include <pthread.h>

#include "hypriv/platform.hpp"

namespace hypriv {
namespace {

thread_local bool survived_fork = false;

[[maybe_unused]] const int fork_handler =
    pthread_atfork(nullptr, nullptr, [] { survived_fork = true; });

}  // namespace

bool is_survivor_of_fork() {
  // A fork may come before the library is loaded, so that no handler hears of it.
  thread_local const bool forked_earlier = platform::was_forked();
  return survived_fork || forked_earlier;
}

}  // namespace hypriv
