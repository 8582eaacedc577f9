// The rows and columns of a cross-table that follow from the others.
#pragma once

#include <string>
#include <string_view>

#include "formats/labels.hpp"
#include "hypriv/experiments/tables.hpp"
#include "text/numeral.hpp"

namespace hypriv::formats {

/// "Total", "Sum", "All" and their like.
bool may_name_margin(std::string_view label);

struct MarginSearch {
  bool with_columns = true;  ///< False where the user has chosen the columns.
  /// Whether the labels are known to be labels. One that is not named like a margin then goes only
  /// from the end, and with a warning.
  bool labelled = false;
};

/// Takes the margins out of the table, with a note, and returns the rows that stay. Refuses a total
/// that does not add up.
Positions leave_out_margins(experiments::SourceTable& table, const text::Precision& precision,
                            MarginSearch search, const std::string& file);

}  // namespace hypriv::formats
