#include <fmt/core.h>

#include "cli/command.hpp"
#include "hypriv/error.hpp"
#include "hypriv/version.hpp"

namespace hypriv::cli {
namespace {

int dispatch(const std::vector<std::string>& words) {
  if (words.empty() || words[0] == "--help") {
    fmt::print("usage: hypriv COMMAND [options]\n\n");
    for (const Command& command : commands())
      fmt::print("  {:14}{}\n", command.name, command.summary);
    return words.empty() ? 2 : 0;
  }
  if (words[0] == "--version") {
    fmt::print("hypriv {}\n", version());
    return 0;
  }
  std::vector<std::string> names;
  for (const Command& command : commands()) {
    if (command.name == words[0]) return command.run({words.begin() + 1, words.end()});
    names.push_back(command.name);
  }
  throw InputError(unknown_name("command", words[0], names));
}

}  // namespace
}  // namespace hypriv::cli

int main(int argc, char** argv) {
  try {
    return hypriv::cli::dispatch({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    std::fprintf(stderr, "hypriv: %s\n", error.what());
    return dynamic_cast<const hypriv::InputError*>(&error) != nullptr ? 2 : 1;
  }
}
