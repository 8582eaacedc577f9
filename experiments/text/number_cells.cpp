#include "text/number_cells.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hypriv/error.hpp"
#include "hypriv/spelling.hpp"
#include "text/strings.hpp"

namespace hypriv::text {

NumberCells::NumberCells(const CsvReader& reader, char decimal)
    : reader_(reader), decimal_(decimal) {}

void NumberCells::settle(char mark, std::string_view cell, std::size_t line,
                         std::string_view column) {
  if (decimal_ == 0) {
    decimal_ = mark;
    settled_by_ = {std::string(cell), line};
  }
  if (decimal_ == mark) return;
  reader_.refuse_at(
      line, fmt::format(
                "column {}: found {}; expected a decimal {}, as {}", shown(column), shown(cell),
                decimal_ == '.' ? "point" : "comma",
                settled_by_.line == 0
                    ? spell_setting("decimal") + " says"
                    : fmt::format("in {} on line {}", shown(settled_by_.cell), settled_by_.line)));
}

Precision NumberCells::add(std::string_view cell, std::size_t line, std::string_view column) {
  if (cell.empty()) {
    reader_.refuse_at(
        line, fmt::format("column {}: the cell is empty; expected a number (write 0 for none)",
                          shown(column)));
  }
  const Numeral numeral = read_numeral(cell);
  const double value = numeral.value_or(-1);
  if (value < 0) {
    reader_.refuse_at(
        line, fmt::format("column {}: found {}; expected a finite number that is not negative",
                          shown(column), shown(cell)));
  }
  if (!numeral.with_point || !numeral.with_comma) {
    settle(numeral.with_point ? '.' : ',', cell, line, column);
  } else if (numeral.is_ambiguous()) {
    const bool has_comma = cell.find(',') != std::string_view::npos;
    if (with_comma_.empty() || (has_comma && !ambiguous_comma_)) {
      first_ambiguous_ = {std::string(cell), line};
    }
    ambiguous_comma_ = ambiguous_comma_ || has_comma;
    with_comma_.emplace_back(values_.size(), *numeral.with_comma);
  }
  values_.push_back(value);
  return numeral.precision;
}

std::vector<double> NumberCells::finish() {
  // Between commas, a point is decimal unless plain counts beside it suggest thousands.
  const bool plainly_decimal =
      !ambiguous_comma_ && reader_.delimiter() == ',' && with_comma_.size() == values_.size();
  if (decimal_ == 0 && !with_comma_.empty() && !plainly_decimal) {
    const Numeral numeral = read_numeral(first_ambiguous_.cell);
    throw InputError(fmt::format(
        "{}: {} is ambiguous: it is {} with a decimal point and {} with a decimal comma; write it "
        "without a thousands separator, or give {} or {}",
        reader_.place(first_ambiguous_.line), shown(first_ambiguous_.cell), *numeral.with_point,
        *numeral.with_comma, spell_setting("decimal", "point"), spell_setting("decimal", "comma")));
  }
  if (decimal_ == ',') {
    for (const auto& [position, value] : with_comma_) values_[position] = value;
  }
  return std::move(values_);
}

std::vector<double> NumberCells::finish_probabilities() {
  for (const auto& [position, value] : with_comma_) {
    values_[position] = std::min(values_[position], value);
  }
  return std::move(values_);
}

bool counts_up(CsvReader::Cells cells, int start) {
  for (const std::string_view cell : cells) {
    if (cell != std::to_string(start++)) return false;
  }
  return true;
}

}  // namespace hypriv::text
