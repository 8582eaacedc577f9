#pragma once

#include <array>
#include <csignal>

namespace hypriv::runner {

/// While one exists, SIGINT, SIGTERM, SIGUSR1 and SIGHUP are noted instead of ending the process,
/// so that a run can commit first.
class StopSignals {
 public:
  StopSignals();
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

  /// The signal that came, or 0.
  static int received();

 private:
  static constexpr std::array kSignals{SIGINT, SIGTERM, SIGUSR1, SIGHUP};

  std::array<struct sigaction, kSignals.size()> previous_{};
};

}  // namespace hypriv::runner
