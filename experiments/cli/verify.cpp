#include <fmt/format.h>

#include "cli/input_options.hpp"
#include "cli/printing.hpp"
#include "cli/python_files.hpp"
#include "formats/labels.hpp"
#include "hypriv/experiments/solutions.hpp"
#include "hypriv/threads.hpp"

namespace hypriv::cli {
namespace {

void print_verdict(const experiments::Recheck& verdict) {
  std::vector<TextRow> rows;
  for (const std::string& finding : verdict.findings) {
    const bool failed = !verdict.accepted && &finding == &verdict.findings.back();
    rows.push_back({failed ? "failed" : "ok", finding});
  }
  print_table(rows, 2);
  if (verdict.status) {
    fmt::print("not checked: that the sources are those of your data, and the keys {}\n",
               formats::listed(verdict.not_checked));
    fmt::print("accepted, with the status {}\n", to_string(*verdict.status));
  } else {
    fmt::print("rejected\n");
  }
}

int verify_solution(const Arguments& arguments) {
  const SolveThreads threads(
      read_settings(arguments).find<std::uint64_t>("threads").value_or(default_solve_threads()));
  const experiments::Recheck verdict = experiments::recheck(arguments.text("solution"));
  wants_json(arguments) ? print_json(to_value(verdict)) : print_verdict(verdict);
  return verdict.accepted ? 0 : 1;
}

const bool added_verify = add_command(
    {.name = "verify",
     .summary = "recheck a saved solution and its proof, without solving",
     .description =
         "Recomputes the utility and the leakage from the saved problem and mechanism, and the "
         "upper bound from the certificate, and checks every stated figure and the status against "
         "them.\n\nExits 0 if the solution is accepted, 1 if it is rejected, and 2 if the file is "
         "no saved solution.",
     .operands = {{.name = "solution",
                   .value = "SOLUTION.json",
                   .help = "what hypriv solve saved; - for standard input",
                   .required = true}},
     .options = {place_of_other_settings(), format_option()},
     .examples = {{"a solution of hypriv solve --save", "hypriv verify solution.json"}},
     .run = verify_solution});

}  // namespace
}  // namespace hypriv::cli
