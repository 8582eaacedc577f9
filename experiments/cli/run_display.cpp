#include "cli/run_display.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <utility>

#include "system/clock.hpp"

namespace hypriv::cli {
namespace {

constexpr double kBarSeconds = 0.1;
constexpr double kFirstLineSeconds = 5;
constexpr double kRarestLineSeconds = 600;
constexpr const char* kClearLine = "\r\033[K";

std::size_t terminal_width() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

std::atomic<int> received_signal = 0;
std::atomic<bool> stop_token = false;

void note_signal(int number) {
  received_signal = number;
  stop_token = true;
}

void catch_stop_signals() {
  for (const int number : {SIGINT, SIGTERM, SIGUSR1, SIGHUP}) {
    const bool under_nohup = std::signal(number, note_signal) == SIG_IGN && number == SIGHUP;
    if (under_nohup) std::signal(number, SIG_IGN);
  }
}

}  // namespace

RunDisplay::RunDisplay() : on_terminal_(isatty(STDERR_FILENO) != 0), scope_(monitor()) {}

const std::atomic<int>& RunDisplay::signal() { return received_signal; }

experiments::Monitor RunDisplay::monitor() {
  experiments::Monitor own = experiments::current_monitor();
  own.message = [this, print = own.message](experiments::Level level, std::string_view message) {
    clear_bar();
    print(level, message);
  };
  own.progress = [this](const experiments::Progress& progress) { show(progress); };
  own.stop = &stop_token;
  return own;
}

void RunDisplay::clear_bar() {
  if (std::exchange(bar_shown_, false)) std::fputs(kClearLine, stderr);
}

void RunDisplay::show(const experiments::Progress& progress) {
  const double time = system::now();
  if (started_ == 0) {
    catch_stop_signals();
    started_ = time;
    next_ = time + (on_terminal_ ? kBarSeconds : kFirstLineSeconds);
  }
  if (time < next_ || progress.total == 0) return;
  const double elapsed = time - started_;
  next_ = time + (on_terminal_ ? kBarSeconds
                               : std::clamp(elapsed / 4, kFirstLineSeconds, kRarestLineSeconds));
  const double share = static_cast<double>(progress.done) / static_cast<double>(progress.total);
  std::string line = fmt::format("{:3}%  {} of {} tasks", static_cast<int>(100 * share),
                                 progress.done, progress.total);
  if (progress.failures > 0) line += fmt::format(", {} failed", progress.failures);
  if (share > 0)
    line += ", ETA " + system::duration_text(std::max(elapsed * (1 - share) / share, 1.0));
  if (on_terminal_) {
    bar_shown_ = true;
    constexpr std::size_t kBarWidth = 24;
    const std::string filled(static_cast<std::size_t>(share * kBarWidth), '#');
    line = kClearLine +
           fmt::format("[{:{}}] {}", filled, kBarWidth, line).substr(0, terminal_width() - 1);
  } else {
    line += '\n';
  }
  std::fputs(line.c_str(), stderr);
}

}  // namespace hypriv::cli
