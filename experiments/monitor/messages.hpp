// The library's side of hypriv/experiments/monitor.hpp. All of it goes to the calling thread's
// monitor.
#pragma once

#include <string>
#include <string_view>

#include "hypriv/deadline.hpp"
#include "hypriv/experiments/monitor.hpp"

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

/// A setting as the caller spells it: "skip-missing" is --skip-missing for the command.
std::string setting(std::string_view name);

}  // namespace hypriv::monitor
