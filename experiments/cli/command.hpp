#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "cli/arguments.hpp"

namespace hypriv::cli {

/// An option, `--name VALUE`, or an operand, which is given by its position.
struct Option {
  std::string name;   ///< Without the dashes.
  std::string value;  ///< What stands for the value in help, such as "FILE". Empty for a flag.
  std::string help;
  std::string fallback;              ///< The default, as a user would type it.
  std::vector<std::string> choices;  ///< Where given, the only values allowed.
  bool repeatable = false;
  bool required = false;
  bool may_be_empty = false;
  /// Whether it only marks a place for `add_command` to fill; see cli/setting_options.hpp.
  bool is_place = false;
};

struct Example {
  std::string purpose;
  std::string line;  ///< The whole command line, "hypriv" included.
};

/// A subcommand. Each lives in a file of its own and adds itself with `add_command`. Parsing,
/// --help, the man page and completion all come from this description.
struct Command {
  std::string name;
  std::string summary;           ///< One line, for the list of commands.
  std::string description;       ///< Paragraphs, for --help. They are wrapped when shown.
  std::vector<Option> operands;  ///< In order. Only the last may be repeatable.
  std::vector<Option> options;   ///< `add_command` adds its settings, --plugin and --help.
  std::vector<Example> examples;
  /// Returns the exit code. Bad input throws InputError. The files of --plugin are loaded.
  std::function<int(const Arguments&)> run;
};

bool add_command(Command command);
/// Sorted by name.
const std::vector<Command>& commands();

/// Breaks text at spaces. It starts in the column `indent`, as every further line does.
std::string wrapped(std::string text, std::size_t indent);
/// An option's help, with its choices and its default.
std::string explanation(const Option& option);
/// "hypriv run CONFIG [options]".
std::string usage(const Command& command);
/// The text of `hypriv COMMAND --help`.
std::string help(const Command& command);

}  // namespace hypriv::cli
