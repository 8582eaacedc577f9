#include "cli/command.hpp"

namespace hypriv::cli {
namespace {

std::vector<Command>& command_list() {
  static std::vector<Command> list;
  return list;
}

}  // namespace

bool add_command(Command command) {
  command_list().push_back(std::move(command));
  return true;
}

const std::vector<Command>& commands() { return command_list(); }

}  // namespace hypriv::cli
