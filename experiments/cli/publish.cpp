#include "cli/mechanism_output.hpp"

namespace hypriv::cli {
namespace {

int publish_mechanism(const Arguments& arguments) {
  arguments.check_kept_apart({"out"}, {"mechanism"});
  write_mechanism(arguments, published(experiments::read_mechanism(arguments.text("mechanism"))));
  return 0;
}

const bool added_publish = add_command(
    {.name = "publish",
     .summary = "export a mechanism for its respondents: the matrix and its labels alone",
     .description =
         "A saved solution holds the pilot's shares, which are not private. This writes only the "
         "matrix, its symbols and its outputs, for a web page or for R to draw from. Every command "
         "reads the result as a mechanism. Nothing is sent anywhere.",
     .operands = {{.name = "mechanism",
                   .value = "SOLUTION.json",
                   .help = "a saved solution, or any other mechanism",
                   .required = true}},
     .options = mechanism_output_options(),
     .examples = {{"for a web page", "hypriv publish solution.json --out mechanism.json"}},
     .run = publish_mechanism});

}  // namespace
}  // namespace hypriv::cli
