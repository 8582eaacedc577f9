#include "cli/command.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/setting_options.hpp"

namespace hypriv::cli {
namespace {

constexpr std::size_t kHelpWidth = 96;
constexpr std::size_t kHelpColumn = 30;

std::vector<Command>& command_list() {
  static std::vector<Command> list;
  return list;
}

std::string spelling(const Option& option) {
  return "--" + option.name + (option.value.empty() ? "" : " " + option.value);
}

std::string help_entry(const std::string& head, const Option& option) {
  const std::string gap = head.size() + 4 > kHelpColumn
                              ? '\n' + std::string(kHelpColumn, ' ')
                              : std::string(kHelpColumn - 2 - head.size(), ' ');
  return "  " + head + gap + wrapped(explanation(option), kHelpColumn);
}

}  // namespace

std::string wrapped(std::string text, std::size_t indent) {
  const std::size_t width = kHelpWidth - indent;
  std::string lines;
  while (true) {
    std::size_t end = std::min(text.find('\n'), text.size());
    if (end > width) end = std::min(text.rfind(' ', width), end);
    lines += text.substr(0, end) + '\n';
    if (end == text.size()) return lines;
    text.erase(0, end + 1);
    lines.append(indent, ' ');
  }
}

bool add_command(Command command) {
  command.options = with_settings(command.name, std::move(command.options));
  command.options.push_back(
      {.name = "plugin",
       .value = "FILE",
       .help = "load plugins from a shared library or a .py file; may be repeated",
       .repeatable = true});
  command.options.push_back({.name = "help", .help = "show this help"});
  std::vector<Command>& list = command_list();
  const auto place = std::find_if(list.begin(), list.end(),
                                  [&](const Command& other) { return other.name > command.name; });
  list.insert(place, std::move(command));
  return true;
}

const std::vector<Command>& commands() { return command_list(); }

std::string explanation(const Option& option) {
  std::string text = option.help;
  for (std::size_t i = 0; i < option.choices.size(); ++i) {
    text += (i == 0 ? ": " : i + 1 < option.choices.size() ? ", " : " or ") + option.choices[i];
  }
  if (!option.fallback.empty()) text += " (default: " + option.fallback + ")";
  return text;
}

std::string usage(const Command& command) {
  std::string line = "hypriv " + command.name;
  for (const Option& operand : command.operands) {
    const std::string word = operand.value + (operand.repeatable ? "..." : "");
    line += operand.required ? " " + word : " [" + word + "]";
  }
  for (const Option& option : command.options) {
    if (option.required) line += " " + spelling(option);
  }
  return line + " [options]";
}

std::string help(const Command& command) {
  std::string text = fmt::format("usage: {}\n\n", usage(command));
  text += wrapped(command.description.empty() ? command.summary : command.description, 0);
  if (!command.operands.empty()) text += "\narguments:\n";
  for (const Option& operand : command.operands) text += help_entry(operand.value, operand);
  text += "\noptions:\n";
  for (const Option& option : command.options) text += help_entry(spelling(option), option);
  if (!command.examples.empty()) text += "\nexamples:\n";
  for (const Example& example : command.examples) {
    text += fmt::format("  # {}\n  {}\n", example.purpose, example.line);
  }
  return text;
}

}  // namespace hypriv::cli
