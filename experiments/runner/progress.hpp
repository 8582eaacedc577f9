#pragma once

#include <cstdint>
#include <string>

#include "runner/crew.hpp"

namespace hypriv::runner {

/// "850 µs", "12 s", "3.5 h".
std::string duration_text(double seconds);

/// Shows on standard error how far a run is: as a bar on a terminal, and else as plain lines, which
/// grow rarer so that days of them stay readable.
class Progress {
 public:
  explicit Progress(std::uint64_t tasks);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  /// Clears the bar.
  ~Progress();

  void show(const Tally& tally);

 private:
  std::uint64_t tasks_;
  bool on_terminal_;
  double started_;
  double next_;
};

}  // namespace hypriv::runner
