#include "cli/python_files.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "formats/labels.hpp"
#include "hypriv/interpreter.hpp"
#include "hypriv/platform.hpp"
#include "hypriv/version.hpp"
#include "system/subprocess.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

using Words = std::vector<std::string>;

/// The ways to start the command in Python, best first: the user's choice; the launcher that a
/// build with the package leaves beside the program; that folder's Python; and the one in PATH.
std::vector<Words> python_commands() {
  const std::filesystem::path folder = std::filesystem::path(platform::own_program()).parent_path();
  std::vector<Words> commands;
  if (const char* chosen = std::getenv("HYPRIV_PYTHON"); chosen != nullptr && *chosen != '\0')
    commands.push_back({chosen, "-m", "hypriv"});
  if (!folder.empty()) {
    commands.push_back({folder / "hypriv-python"});
    commands.push_back({folder / "python3", "-m", "hypriv"});
  }
  commands.push_back({"python3", "-m", "hypriv"});
  return commands;
}

bool is_this_release(Words command) {
  command.emplace_back("--version");
  try {
    return text::trim(system::run_program(command).out) == fmt::format("hypriv {}", version());
  } catch (const std::system_error&) {
    return false;
  }
}

}  // namespace

NeedsPython::NeedsPython(const std::string& file, bool can_start_again)
    : InputError(fmt::format("the plugin {} is in Python", text::printable(file))),
      can_start_again_(can_start_again) {}

void NeedsPython::hand_over(const Words& words) const {
  // `python -m` would else import from the working directory first.
  setenv("PYTHONSAFEPATH", "1", 1);
  for (Words command : python_commands()) {
    if (!can_start_again_ || !is_this_release(command)) continue;
    command.insert(command.end(), words.begin(), words.end());
    const std::vector<char*> arguments = system::argument_vector(command);
    execvp(arguments[0], arguments.data());
  }
  std::string line = "python -m hypriv";
  for (const std::string& word : words) line += " " + system::shell_word(text::printable(word));
  throw InputError(fmt::format(
      "{}. With the Python package of hypriv {}, run\n  {}\n`pip install .` in the checkout gives "
      "that package, and so does `scripts/run.sh --build-only --python`.",
      what(), version(), line));
}

void check_loadable(const std::vector<std::string>& files, bool can_start_again) {
  const auto file = std::ranges::find_if(files, is_python_file);
  if (file != files.end() && interpreter() == nullptr) throw NeedsPython(*file, can_start_again);
}

std::vector<std::string> plugin_path() {
  const char* list = std::getenv("HYPRIV_PLUGIN_PATH");
  return formats::parts_between(list != nullptr ? list : "", ':');
}

std::size_t default_solve_threads() {
  const Interpreter* python = interpreter();
  return python != nullptr && std::ranges::any_of(registry().entries(), python->runs) ? 1 : 0;
}

}  // namespace hypriv::cli
