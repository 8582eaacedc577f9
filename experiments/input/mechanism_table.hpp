#pragma once

#include "input/mechanism_file.hpp"
#include "input/text_stream.hpp"

namespace hypriv::input {

/// Reads a matrix from CSV, with or without a header of outputs and a first column of symbols.
/// Rows that sum to 1 within the rounding of their digits are normalised, with a note.
MechanismFile read_mechanism_table(TextStream& stream, const FileForm& form);

}  // namespace hypriv::input
