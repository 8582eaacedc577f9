#include "cli/arguments.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>

#include "cli/command.hpp"
#include "text/numbers.hpp"
#include "text/output_file.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

namespace po = boost::program_options;

const Option* find_option(const std::vector<Option>& options, std::string_view name) {
  const auto found = std::find_if(options.begin(), options.end(),
                                  [name](const Option& option) { return option.name == name; });
  return found == options.end() ? nullptr : &*found;
}

const Option& declared(const Command& command, std::string_view name) {
  if (const Option* option = find_option(command.options, name)) return *option;
  if (const Option* operand = find_option(command.operands, name)) return *operand;
  throw std::logic_error(fmt::format("{} declares no option '{}'", command.name, name));
}

[[noreturn]] void refuse_unknown(const Command& command, std::string_view word) {
  std::vector<std::string> names;
  names.reserve(command.options.size());
  for (const Option& option : command.options) names.push_back("--" + option.name);
  throw InputError(unknown_name("option", text::printable(word.substr(0, word.find('='))), names));
}

std::vector<po::option> split_words(const Command& command, const std::vector<std::string>& words) {
  po::options_description known;
  for (const Option& option : command.options) {
    const std::string names = option.name == "help" ? "help,h" : option.name;
    known.add_options()(names.c_str(), new po::untyped_value(option.value.empty()));
  }
  // A prefix that is accepted today would break scripts once a new option shares it.
  const int style = po::command_line_style::unix_style ^ po::command_line_style::allow_guessing;
  try {
    return po::command_line_parser(words)
        .options(known)
        .style(style)
        .allow_unregistered()
        .run()
        .options;
  } catch (const po::error& error) {
    throw InputError(text::printable(error.what()));
  }
}

const Option& operand_at(const Command& command, std::size_t position, std::string_view word) {
  if (position < command.operands.size()) return command.operands[position];
  if (!command.operands.empty() && command.operands.back().repeatable) {
    return command.operands.back();
  }
  throw InputError(
      fmt::format("unexpected argument {}; usage: {}", text::shown(word), usage(command)));
}

std::string checked_value(const Option& option, const std::string& value) {
  if (value.starts_with("--") || (value.empty() && !option.value.empty() && !option.may_be_empty)) {
    throw InputError(fmt::format("--{} has no value; expected {}", option.name, option.value));
  }
  if (option.choices.empty()) return value;
  std::string choice = text::lower_case(value);
  if (std::count(option.choices.begin(), option.choices.end(), choice) > 0) return choice;
  throw InputError(fmt::format("--{}: {}", option.name,
                               unknown_name("value", text::printable(value), option.choices)));
}

}  // namespace

Arguments::Arguments(const Command& command, const std::vector<std::string>& words)
    : command_(&command) {
  std::size_t position = 0;
  for (const po::option& word : split_words(command, words)) {
    if (word.unregistered) refuse_unknown(command, word.original_tokens.front());
    const std::string value = word.value.empty() ? "" : word.value.front();
    if (word.position_key >= 0) {
      given_.emplace_back(operand_at(command, position++, value).name, value);
      continue;
    }
    const Option& option = declared(command, word.string_key);
    if (!option.repeatable && has(option.name)) {
      throw InputError(fmt::format("--{} is given twice; expected it once", option.name));
    }
    given_.emplace_back(option.name, checked_value(option, value));
  }
  if (has("help")) return;
  for (const auto* list : {&command.operands, &command.options}) {
    for (const Option& option : *list) {
      if (!option.required || has(option.name)) continue;
      const std::string name = list == &command.options ? "--" + option.name : option.value;
      throw InputError(fmt::format("{} is missing; usage: {}", name, usage(command)));
    }
  }
}

bool Arguments::has(std::string_view name) const { return !texts(name).empty(); }

std::string Arguments::text(std::string_view name) const {
  const std::vector<std::string> values = texts(name);
  return values.empty() ? declared(*command_, name).fallback : values.back();
}

std::vector<std::string> Arguments::texts(std::string_view name) const {
  std::vector<std::string> values;
  for (const auto& [key, value] : given_) {
    if (key == name) values.push_back(value);
  }
  return values;
}

void Arguments::check_kept_apart(const std::vector<std::string>& written,
                                 const std::vector<std::string>& read) const {
  for (const std::string& target : written) {
    for (const std::string& source : read) {
      if (!has(target) || !has(source) || !text::would_replace(text(target), text(source)))
        continue;
      throw InputError(fmt::format("--{}: {} is also the input; expected another file", target,
                                   text::shown(text(target))));
    }
  }
}

double Arguments::number(std::string_view name, double minimum, double maximum) const {
  return parsed(name, [=](const auto& word) { return text::parse_number(word, minimum, maximum); });
}

std::uint64_t Arguments::integer(std::string_view name, std::uint64_t minimum,
                                 std::uint64_t maximum) const {
  return parsed(name,
                [=](const auto& word) { return text::parse_integer(word, minimum, maximum); });
}

}  // namespace hypriv::cli
