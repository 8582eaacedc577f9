// Whether the columns of a table are distributions of the symbols, as counts or as shares.
#pragma once

#include <map>
#include <span>
#include <string>

#include "hypriv/experiments/tables.hpp"
#include "text/numeral.hpp"

namespace hypriv::formats {

/// How finely a table's numbers were written.
struct TableDigits {
  text::Precision all;
  std::map<std::string, text::Precision> by_column;

  void include(const std::string& column, const text::Precision& precision) {
    all.include(precision);
    by_column[column].include(precision);
  }
};

bool all_whole(std::span<const double> values);
double total_of(std::span<const double> values);
bool are_probabilities(std::span<const double> column);

/// Refuses shares that do not add up and, unless `keep_totals`, shares by row. `unchosen` has the
/// same rows, and the columns of numbers that the table leaves out.
void check_shares(const experiments::SourceTable& table, const Matrix& unchosen,
                  const TableDigits& digits, bool keep_totals, const std::string& file);

}  // namespace hypriv::formats
