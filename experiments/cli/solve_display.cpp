#include "cli/solve_display.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <chrono>
#include <cstdio>
#include <utility>

#include "hypriv/blas.hpp"
#include "system/clock.hpp"

namespace hypriv::cli {
namespace {

/// Most solves are over before anybody would read a line.
constexpr std::chrono::milliseconds kFirstDrawing{1000};
constexpr std::chrono::milliseconds kBetweenDrawings{200};
constexpr const char* kEraseLine = "\r\033[K";
/// A line that wrapped could not be erased, so a narrow terminal is told to cut it.
constexpr const char* kWrapOff = "\033[?7l";
constexpr const char* kWrapOn = "\033[?7h";

}  // namespace

SolveDisplay::SolveDisplay(experiments::Units units) : units_(units) {
  // Under a limit on memory, a thread's stack and arena would be taken from the solve.
  if (isatty(STDERR_FILENO) == 0 || memory_is_limited()) return;
  progress_scope_.emplace(progress_);
  monitor_scope_.emplace(monitor());
  try {
    drawer_ = std::thread([this] { draw_until_done(); });
  } catch (const std::system_error&) {
    return;  // No more threads are allowed, and the solve needs none.
  }
}

SolveDisplay::~SolveDisplay() {
  if (!drawer_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    done_ = true;
    erase();
  }
  ending_.notify_one();
  drawer_.join();
}

experiments::Monitor SolveDisplay::monitor() {
  experiments::Monitor own = experiments::current_monitor();
  own.message = [this, print = own.message](experiments::Level level, std::string_view message) {
    const std::lock_guard lock(mutex_);
    erase();
    print(level, message);
  };
  return own;
}

void SolveDisplay::draw_until_done() {
  const double started = system::now();
  std::unique_lock lock(mutex_);
  std::chrono::milliseconds pause = kFirstDrawing;
  while (!ending_.wait_for(lock, pause, [this] { return done_; })) {
    const std::string figures = progress_.text(units_ == experiments::Units::bits);
    const std::string line =
        fmt::format("{}{}solving for {:.0f} s{}{}{}", kEraseLine, kWrapOff, system::now() - started,
                    figures.empty() ? "" : ": ", figures, kWrapOn);
    std::fputs(line.c_str(), stderr);
    shown_ = true;
    pause = kBetweenDrawings;
  }
}

void SolveDisplay::erase() {
  if (std::exchange(shown_, false)) std::fputs(kEraseLine, stderr);
}

}  // namespace hypriv::cli
