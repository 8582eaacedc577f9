#include "hypriv/experiments/baseline.hpp"

#include "cli/mechanism_output.hpp"

namespace hypriv::cli {
namespace {

int write_baseline(const Arguments& arguments) {
  arguments.check_kept_apart({"out"}, {"mean"});
  const experiments::Settings settings = read_settings(arguments);
  experiments::BaselineOptions options = baseline_options(settings, scores_of(arguments, {}));
  write_mechanism(arguments, baseline(arguments.parsed("symbols", split_labels), options));
  return 0;
}

const bool added_baseline = add_command(
    {.name = "baseline",
     .summary = "make randomised response from the symbols alone",
     .description =
         "Writes the mechanism that gives the true symbol's output or else a uniform one, with as "
         "much truth as the budget allows. It needs no sources, and determines every share and "
         "mean. With --share or --mean it has two outputs, and determines that quantity alone.",
     .options = joined({{{.name = "symbols",
                          .value = "A,B,...",
                          .help = "the possible answers",
                          .required = true},
                         place_of("epsilon"),
                         place_of("privacy")},
                        quantity_options(),
                        {place_of_other_settings()},
                        mechanism_output_options()}),
     .examples = {{"a yes-or-no question",
                   "hypriv baseline --symbols yes,no --epsilon 1 --out mechanism.json"},
                  {"for the share who answer 3 or lower",
                   "hypriv baseline --symbols 1,2,3,4,5 --share 1,2,3 --epsilon 1"}},
     .run = write_baseline});

}  // namespace
}  // namespace hypriv::cli
