// Bash completion, from the descriptions of the commands and the registry.
#include <fmt/format.h>

#include "cli/command.hpp"
#include "hypriv/registry.hpp"

namespace hypriv::cli {
namespace {

constexpr const char* kCompletionOpening = R"(# shellcheck shell=bash
# Bash completion for hypriv, as `hypriv completion` writes it.
_hypriv() {
  local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} offer=()
  # Bash splits --name=value into three words.
  if [[ $word == = ]]; then
    word=
  elif [[ $previous == = ]]; then
    previous=${COMP_WORDS[COMP_CWORD - 2]}
  fi
  local place="${COMP_WORDS[1]} $previous"
  if ((COMP_CWORD == 1)); then
    place=
  elif [[ $word == -* ]]; then
    place="${COMP_WORDS[1]} -"
  fi
  case $place in
)";

constexpr const char* kCompletionClosing = R"(  esac
  COMPREPLY=()
  if [[ ${offer[0]:-} == -[fd] ]]; then compopt -o filenames 2>/dev/null; fi
  if ((${#offer[@]} > 0)); then mapfile -t COMPREPLY < <(compgen "${offer[@]}" -- "$word"); fi
}
complete -F _hypriv hypriv
)";

std::string word_offer(const std::vector<std::string>& words) {
  std::string list;
  for (const std::string& word : words) {
    // Bash expands the list, so a plugin's name gets in only if it is a plain word.
    constexpr std::string_view kPlain =
        "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_.";
    if (word.find_first_not_of(kPlain) == std::string::npos)
      list += (list.empty() ? "" : " ") + word;
  }
  return "-W '" + list + "'";
}

/// The arguments of compgen for the value of an option or operand; none for a number.
std::string value_offer(const Option& option) {
  if (!option.choices.empty()) return word_offer(option.choices);
  if (option.value == "DIR") return "-d";
  for (const std::string_view mark : {"FILE", "CONFIG", "TABLE", "RECORDS", "SOLUTION", "."}) {
    if (option.value.find(mark) != std::string::npos && !option.value.ends_with("...]"))
      return "-f";
  }
  std::vector<std::string> names;
  for (const Registry::Entry& entry : registry().entries()) {
    if (option.name == "name" || to_string(entry.kind).starts_with(option.name + " metric") ||
        to_string(entry.kind) == option.name) {
      names.push_back(entry.description.name);
    }
  }
  return names.empty() ? "" : word_offer(names);
}

int print_completion(const Arguments& /*arguments*/) {
  const auto print_case = [](const std::string& pattern, const std::string& offer) {
    fmt::print("    {}) offer=({}) ;;\n", pattern, offer);
  };
  fmt::print("{}", kCompletionOpening);
  std::vector<std::string> names{"--help", "--version"};
  for (const Command& command : commands()) {
    names.push_back(command.name);
    std::vector<std::string> flags;
    for (const Option& option : command.options) {
      flags.push_back("--" + option.name);
      if (option.value.empty()) continue;
      print_case(fmt::format("'{} --{}'", command.name, option.name), value_offer(option));
    }
    print_case(fmt::format("'{} -'", command.name), word_offer(flags));
    print_case(fmt::format("'{} '*", command.name), command.operands.empty()
                                                        ? word_offer(flags)
                                                        : value_offer(command.operands.front()));
  }
  print_case("''", word_offer(names));
  fmt::print("{}", kCompletionClosing);
  return 0;
}

const bool added_completion =
    add_command({.name = "completion",
                 .summary = "print the completion script for bash",
                 .examples = {{"use it in this shell", "source <(hypriv completion)"}},
                 .run = print_completion});

}  // namespace
}  // namespace hypriv::cli
