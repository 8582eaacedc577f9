#include "cli/dispatch.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <system_error>

#include "cli/command.hpp"
#include "cli/python_files.hpp"
#include "hypriv/blas.hpp"
#include "hypriv/error.hpp"
#include "hypriv/experiments/monitor.hpp"
#include "hypriv/loader.hpp"
#include "hypriv/version.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

/// A log that cannot be written, as on a full disk, must not end the work.
void print_message(experiments::Level level, std::string_view message) {
  const char* prefix = level == experiments::Level::note      ? "hypriv: note: "
                       : level == experiments::Level::warning ? "hypriv: warning: "
                                                              : "";
  std::fputs(fmt::format("{}{}\n", prefix, message).c_str(), stderr);
}

std::string as_option(std::string_view setting) { return fmt::format("--{}", setting); }

void print_overview(std::FILE* stream) {
  fmt::print(stream,
             "usage: hypriv COMMAND [options]\n\n"
             "Designs the randomisation that keeps a hypothesis test as strong as possible\n"
             "within a privacy budget.\n\ncommands:\n");
  for (const Command& command : commands()) {
    fmt::print(stream, "  {:14}{}\n", command.name, command.summary);
  }
  fmt::print(stream,
             "\n'hypriv COMMAND --help' gives options and examples; 'hypriv --version' the "
             "release.\n\nexample:\n"
             "  hypriv solve --source 0.95,0.05 --source 0.55,0.45 --epsilon 0.01\n");
}

const Command& command_named(const std::string& name) {
  std::vector<std::string> names;
  for (const Command& command : commands()) {
    if (command.name == name) return command;
    names.push_back(command.name);
  }
  if (!name.starts_with('-'))
    throw InputError(unknown_name("command", text::printable(name), names));
  throw InputError(unknown_name("option", text::printable(name), {"--help", "--version"}));
}

/// Moves any --plugin that stands before the command behind it.
void put_command_first(std::vector<std::string>& words) {
  std::size_t next = 0;
  while (next < words.size() &&
         (words[next] == "--plugin" || words[next].starts_with("--plugin="))) {
    next += words[next] == "--plugin" ? 2 : 1;
  }
  if (next >= words.size()) return;
  const auto command = words.begin() + static_cast<std::ptrdiff_t>(next);
  std::rotate(words.begin(), command, command + 1);
}

int dispatch(std::vector<std::string> words) {
  if (words.empty()) {
    print_overview(stderr);
    return 2;
  }
  put_command_first(words);
  if (words[0] == "--version") {
    fmt::print("hypriv {}\n", version());
    return 0;
  }
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    if (words.size() == 1) {
      print_overview(stdout);
      return 0;
    }
    words = {words[1], "--help"};
  }
  const Command& command = command_named(words[0]);
  const Arguments arguments(command, {words.begin() + 1, words.end()});
  if (arguments.has("help")) {
    fmt::print("{}", help(command));
    return 0;
  }
  const experiments::MonitorScope scope({.message = print_message, .spelling = as_option});
  check_loadable(plugin_path());
  check_loadable(arguments.texts("plugin"));
  const SerialBlas serial;
  reserve_blas();
  load_plugins(arguments.texts("plugin"));
  return command.run(arguments);
}

int dispatch_or_hand_over(const std::vector<std::string>& words) {
  try {
    return dispatch(words);
  } catch (const NeedsPython& need) {
    need.hand_over(words);
  }
}

}  // namespace

int run_command_line(const std::vector<std::string>& words) {
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size is then an error, as a full disk is.
  try {
    const int code = dispatch_or_hand_over(words);
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot write to standard output");
    }
    return code;
  } catch (const InputError& error) {
    std::fprintf(stderr, "hypriv: %s\n", error.what());
    return 2;
  } catch (const std::bad_alloc&) {
    std::fputs("hypriv: out of memory; `ulimit -v` or `ulimit -d` may be too low\n", stderr);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "hypriv: %s\n", error.what());
  } catch (...) {
    std::fputs("hypriv: a plugin threw something that is no std::exception\n", stderr);
  }
  return 1;
}

}  // namespace hypriv::cli
