// A mechanism with its labels alone, as `baseline` and `publish` write it.
#pragma once

#include "cli/input_options.hpp"

namespace hypriv::cli {

/// --out and --format.
Options mechanism_output_options();
void write_mechanism(const Arguments& arguments, const experiments::NamedMechanism& mechanism);

}  // namespace hypriv::cli
