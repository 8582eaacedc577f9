// The man page, in roff, from the descriptions of the commands.
#include <fmt/format.h>

#include "cli/command.hpp"
#include "hypriv/version.hpp"

namespace hypriv::cli {
namespace {

constexpr const char* kManOpening = R"(.nh
.ad l
.SH NAME
hypriv \- hypothesis testing under privacy constraints
.SH SYNOPSIS
.B hypriv
.I COMMAND
.RI [ options ]
.SH DESCRIPTION
.B hypriv
designs the randomisation that keeps a hypothesis test as strong as possible within a privacy
budget, runs campaigns of such designs, and applies them to records.
Results go to standard output; progress and warnings go to standard error.
A plugin takes parameters as
.IR name : key = value .
.SH COMMANDS
)";

constexpr const char* kManClosing = R"(.SH EXIT STATUS
.TP
.B 0
Success.
.TP
.B 1
No usable result, a failed task or check, or a rejected claim.
.TP
.B 2
Bad input.
The message names the place, the value and what was expected.
.SH ENVIRONMENT
.TP
.B HYPRIV_PLUGIN_PATH
Plugin libraries, folders of them, or .py files, separated by colons.
.TP
.B HYPRIV_PYTHON
The Python that takes over a command with a .py file.
.TP
.B HYPRIV_GNUPLOT
The path of gnuplot, where that in PATH is not wanted.
.SH FILES
.TP
.IB PREFIX /share/hypriv/configs
Campaigns that run as they are.
.TP
.IB PREFIX /share/doc/hypriv
The manual, in Markdown.
.SH SEE ALSO
.BR gnuplot (1),
.BR mpirun (1),
.BR sbatch (1)
)";

/// Text in which roff finds no request, and whose dashes and quotes can be copied to a shell.
std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char letter : text) {
    switch (letter) {
      case '\\':
        escaped += "\\e";
        break;
      case '-':
        escaped += "\\-";
        break;
      case '\'':
        escaped += "\\(aq";
        break;
      case '\n':
        escaped += "\n.br\n\\&";
        break;
      default:
        escaped += letter;
    }
  }
  return escaped;
}

void print_man_entry(const std::string& flag, const Option& option) {
  fmt::print(".TP\n\\fB{}\\fI{}\\fR\n{}\n", roff(flag), roff(option.value),
             roff(explanation(option)));
}

void print_man_section(const Command& command) {
  fmt::print(".SS {}\n{}\n", roff(usage(command)),
             roff(command.description.empty() ? command.summary : command.description));
  for (const Option& operand : command.operands) print_man_entry("", operand);
  for (const Option& option : command.options) print_man_entry("--" + option.name + " ", option);
  for (const Example& example : command.examples) {
    fmt::print(".PP\n.RS 2\n# {}\n.br\n\\fB{}\\fR\n.RE\n", roff(example.purpose),
               roff(example.line));
  }
}

int print_man_page(const Arguments& /*arguments*/) {
  fmt::print(".TH HYPRIV 1 \"\" \"hypriv {}\" \"User Commands\"\n{}", version(), kManOpening);
  for (const Command& command : commands()) print_man_section(command);
  fmt::print("{}", kManClosing);
  return 0;
}

const bool added_man =
    add_command({.name = "man",
                 .summary = "print the man page, in roff",
                 .examples = {{"read it without installing", "hypriv man | man -l -"}},
                 .run = print_man_page});

}  // namespace
}  // namespace hypriv::cli
