// Plugins in .py files. The compiled program cannot load them, so it hands the whole command over
// to `python -m hypriv` before it has done anything.
#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "hypriv/error.hpp"

namespace hypriv::cli {

class NeedsPython : public InputError {
 public:
  /// `can_start_again` is false once input has been read that cannot be read twice.
  NeedsPython(const std::string& file, bool can_start_again);

  /// Replaces the process by a Python that has this release of hypriv. Throws InputError, with the
  /// command to run, where there is none.
  [[noreturn]] void hand_over(const std::vector<std::string>& words) const;

 private:
  bool can_start_again_;
};

/// Throws NeedsPython where one of the files is in Python, and this is the compiled program.
void check_loadable(const std::vector<std::string>& files, bool can_start_again = true);

/// The entries of HYPRIV_PLUGIN_PATH.
std::vector<std::string> plugin_path();

/// For one solve: 0, which is one for each CPU; but 1 with Python plugins, which would take turns.
std::size_t default_solve_threads();

}  // namespace hypriv::cli
