#include "runner/stop_signals.hpp"

#include <atomic>

namespace hypriv::runner {
namespace {

std::atomic<int> received_signal = 0;

void note_signal(int number) { received_signal = number; }

}  // namespace

StopSignals::StopSignals() {
  struct sigaction action {};
  action.sa_handler = note_signal;
  action.sa_flags = SA_RESTART;
  for (std::size_t n = 0; n < kSignals.size(); ++n) {
    sigaction(kSignals[n], nullptr, &previous_[n]);
    const bool under_nohup = kSignals[n] == SIGHUP && previous_[n].sa_handler == SIG_IGN;
    if (!under_nohup) sigaction(kSignals[n], &action, nullptr);
  }
}

StopSignals::~StopSignals() {
  for (std::size_t n = 0; n < kSignals.size(); ++n) sigaction(kSignals[n], &previous_[n], nullptr);
}

int StopSignals::received() { return received_signal; }

}  // namespace hypriv::runner
