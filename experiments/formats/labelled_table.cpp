// A sources table that comes with its structure, so that no label is guessed at.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "formats/margins.hpp"
#include "formats/table_shares.hpp"
#include "hypriv/error.hpp"
#include "hypriv/problem.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

using experiments::SourceTable;

/// Spells the labels as those of records are, so that they match.
void check_labels(Labels& labels, const char* what, const std::string& name) {
  text::LabelIndex seen;
  for (std::string& label : labels) {
    label = text::label_of(label);
    if (label.empty())
      throw InputError(fmt::format("{}: a {} is missing or empty; expected a name", name, what));
    if (const std::size_t count = seen.size(); seen.add(label) < count)
      throw InputError(fmt::format("{}: the {} {} is repeated", name, what, text::shown(label)));
  }
}

/// With the fewest digits that give each number back, which is what rounding has left of it.
TableDigits digits_of(const SourceTable& table, const std::string& name) {
  TableDigits digits;
  for (std::size_t k = 0; k < table.values.columns(); ++k) {
    text::Precision precision;
    for (std::size_t i = 0; i < table.values.rows(); ++i) {
      const double value = table.values(i, k);
      if (!(value >= 0) || std::isinf(value)) {
        throw InputError(fmt::format(
            "{}: row {}, column {}: found {}; expected a finite number that is not negative", name,
            text::shown(table.symbols[i]), text::shown(table.hypotheses[k]), value));
      }
      precision.include(text::read_numeral(text::format_number(value)).precision);
    }
    digits.include(table.hypotheses[k], precision);
  }
  return digits;
}

Matrix part_of(const Matrix& values, const Positions& rows, const Positions& columns) {
  Matrix part(rows.size(), columns.size());
  for (std::size_t k = 0; k < columns.size(); ++k) {
    for (std::size_t i = 0; i < rows.size(); ++i) part(i, k) = values(rows[i], columns[k]);
  }
  return part;
}

Positions every_position(std::size_t count) {
  Positions positions(count);
  std::iota(positions.begin(), positions.end(), 0);
  return positions;
}

SourceTable checked_table(SourceTable whole, const experiments::FileForm& form,
                          const std::string& name) {
  if (whole.values.rows() == 0 || whole.symbols.size() != whole.values.rows() ||
      whole.hypotheses.size() != whole.values.columns()) {
    throw InputError(name + ": expected a row or more, and a label for each row and column");
  }
  check_labels(whole.symbols, "symbol", name);
  check_labels(whole.hypotheses, "column's name", name);
  Positions chosen;
  for (const std::string& typed : column_names(whole.hypotheses, form.hypotheses))
    chosen.push_back(at_place(name, [&] { return column_named(whole.hypotheses, typed); }));
  if (chosen.empty()) chosen = every_position(whole.values.columns());
  Positions unchosen = every_position(whole.values.columns());
  std::erase_if(unchosen, [&](std::size_t k) {
    return std::ranges::count(chosen, k) > 0 || may_name_margin(whole.hypotheses[k]);
  });
  Positions rows = every_position(whole.values.rows());
  SourceTable table{
      whole.heading, std::move(whole.symbols), {}, part_of(whole.values, rows, chosen)};
  for (const std::size_t k : chosen) table.hypotheses.push_back(whole.hypotheses[k]);
  const TableDigits digits = digits_of(table, name);
  if (!form.keep_totals && !chosen.empty()) {
    rows = leave_out_margins(table, digits.all,
                             {.with_columns = form.hypotheses.empty(), .labelled = true}, name);
  }
  const std::size_t count = table.hypotheses.size();
  if (count < (form.one_hypothesis ? 1 : 2) || count > kMaxHypotheses) {
    throw InputError(
        fmt::format("{}: found {} column{} of numbers; expected from 2 to {}, one for "
                    "each hypothesis",
                    name, count, count == 1 ? "" : "s", kMaxHypotheses));
  }
  check_shares(table, part_of(whole.values, rows, unchosen), digits, form.keep_totals, name);
  return table;
}

}  // namespace
}  // namespace hypriv::formats

namespace hypriv::experiments {

SourceTable read_labelled_table(SourceTable table, const FileForm& form, const std::string& name) {
  return formats::checked_table(std::move(table), form, name);
}

}  // namespace hypriv::experiments
