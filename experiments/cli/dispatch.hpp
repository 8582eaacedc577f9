#pragma once

#include <string>
#include <vector>

namespace hypriv::cli {

/// The whole command, for the program `hypriv` and for `python -m hypriv` alike. It takes the words
/// after the program's name, prints every fault, and returns the exit code.
int run_command_line(const std::vector<std::string>& words);

}  // namespace hypriv::cli
