#include "cli/mechanism_output.hpp"

#include "text/output_file.hpp"

namespace hypriv::cli {

Options mechanism_output_options() {
  return {
      out_option(),
      {"format", "FORMAT", "by default json, or csv for a file that ends so", "", {"json", "csv"}}};
}

void write_mechanism(const Arguments& arguments, const experiments::NamedMechanism& mechanism) {
  if (!arguments.has("format")) return save(mechanism, arguments.text("out"));
  text::write_file(arguments.text("out"),
                   arguments.text("format") == "csv" ? to_csv(mechanism) : to_json(mechanism));
}

}  // namespace hypriv::cli
