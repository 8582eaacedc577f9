#include "runner/progress.hpp"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>

#include "runner/clock.hpp"

namespace hypriv::runner {
namespace {

constexpr double kBarSeconds = 0.1;
constexpr double kFirstLineSeconds = 5;
constexpr double kRarestLineSeconds = 600;
constexpr const char* kClearLine = "\r\033[K";

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

}  // namespace

std::string duration_text(double seconds) {
  struct Scale {
    double size;
    double limit;
    const char* unit;
  };
  Scale chosen{86'400, 0, "days"};
  for (const Scale scale : {Scale{3600, 48, "h"}, Scale{60, 100, "min"}, Scale{1, 100, "s"},
                            Scale{1e-3, 999, "ms"}, Scale{1e-6, 999, "µs"}}) {
    if (seconds < scale.size * scale.limit) chosen = scale;
  }
  const double amount = seconds / chosen.size;
  return fmt::format("{:.{}f} {}", amount, amount < 10 ? 1 : 0, chosen.unit);
}

Progress::Progress(std::uint64_t tasks)
    : tasks_(tasks),
      on_terminal_(isatty(STDERR_FILENO) != 0),
      started_(now()),
      next_(started_ + (on_terminal_ ? kBarSeconds : kFirstLineSeconds)) {}

Progress::~Progress() {
  if (on_terminal_) std::fputs(kClearLine, stderr);
}

void Progress::show(const Tally& tally) {
  const double time = now();
  if (time < next_) return;
  const double elapsed = time - started_;
  next_ = time + (on_terminal_ ? kBarSeconds
                               : std::clamp(elapsed / 4, kFirstLineSeconds, kRarestLineSeconds));
  const double share = static_cast<double>(tally.done) / static_cast<double>(tasks_);
  std::string line =
      fmt::format("{:3}%  {} of {} tasks", static_cast<int>(100 * share), tally.done, tasks_);
  if (tally.failures > 0) line += fmt::format(", {} failed", tally.failures);
  if (share > 0) line += ", ETA " + duration_text(std::max(elapsed * (1 - share) / share, 1.0));
  if (on_terminal_) {
    constexpr std::size_t kBarWidth = 24;
    const std::string filled(static_cast<std::size_t>(share * kBarWidth), '#');
    line = kClearLine +
           fmt::format("[{:{}}] {}", filled, kBarWidth, line).substr(0, terminal_width() - 1);
  } else {
    line += '\n';
  }
  std::fputs(line.c_str(), stderr);
}

}  // namespace hypriv::runner
