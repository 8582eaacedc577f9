// The library's side of hypriv/experiments/monitor.hpp. All of it goes to the calling thread's
// monitor.
#pragma once

#include <string>
#include <string_view>

#include "hypriv/deadline.hpp"
#include "hypriv/experiments/monitor.hpp"
#include "hypriv/spelling.hpp"

namespace hypriv::monitor {

void log(std::string_view message);
void note(std::string_view message);
void warn(std::string_view message);
void show(const experiments::Progress& progress);

bool stop_requested();
/// Throws experiments::Stopped where a stop is requested.
void check_stop();

/// Does work that calls `count_work`, and throws experiments::Stopped where a stop is requested.
template <class Work>
auto stoppable(const Work& work) {
  const Deadline deadline([stop = experiments::current_monitor().stop](double /*operations*/) {
    return stop != nullptr && *stop;
  });
  try {
    return work();
  } catch (const Interrupted&) {
    throw experiments::Stopped();
  }
}

/// The name of a setting as the caller spells it, for a message about what was given:
/// "skip-missing" is --skip-missing for the command, and skip_missing for Python.
std::string setting(std::string_view name);
/// A setting as the caller would give it, for a message about what to do: --header-rows 1 for the
/// command, and header_rows=1 for Python. Without a SpellingScope, it is the name and the value.
std::string advice(std::string_view name, std::string_view value = {});
/// Throws InputError, which names both settings, where they are `given` together.
void refuse_both(bool given, std::string_view first, std::string_view second);
/// The thread's spelling; or, without one, the monitor's, for messages of the framework.
Spelling spelling();

}  // namespace hypriv::monitor
