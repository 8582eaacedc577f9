#pragma once

#include <functional>
#include <string>
#include <vector>

namespace hypriv::cli {

/// A subcommand. Each lives in a file of its own and adds itself with `add_command`.
struct Command {
  std::string name;
  std::string summary;
  /// Takes the words after the name and returns the exit code. Bad input throws InputError.
  std::function<int(const std::vector<std::string>&)> run;
};

bool add_command(Command command);
const std::vector<Command>& commands();

}  // namespace hypriv::cli
