#include "formats/mechanism_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/labels.hpp"
#include "formats/problem_text.hpp"
#include "hypriv/error.hpp"
#include "hypriv/numerics.hpp"
#include "monitor/messages.hpp"
#include "text/label_index.hpp"
#include "text/number_cells.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

using text::CsvReader;

using Cells = CsvReader::Cells;

struct MatrixLayout {
  std::size_t margin = 0;  ///< Empty columns to the left.
  std::size_t width = 0;   ///< With the margin and the symbols.
  bool has_symbols = false;
  std::size_t words = 0;  ///< The columns after those, which hold symbols or remarks.
  bool ends_with_symbols = false;
  bool may_have_header = false;  ///< Whether the first row is 0 and 1.
  std::vector<std::string> outputs;

  std::size_t first_entry() const { return margin + (has_symbols ? 1 : 0); }
};

/// Whether the cells are numbers that sum to about 1.
bool is_stochastic(Cells cells) {
  double sum = 0;
  for (const std::string_view cell : cells.first(text::extent(cells))) {
    const text::Numeral numeral = text::read_numeral(cell);
    if (!numeral.is_number()) return false;
    sum += std::min(numeral.with_point.value_or(kInfinity), numeral.with_comma.value_or(kInfinity));
  }
  return std::abs(sum - 1) < 0.05;
}

/// Whether a row may be part of the matrix. A faulty one counts, so that it is refused, not lost.
bool holds_entries(Cells row, std::size_t margin) {
  if (text::extent(row) <= margin || text::is_comment(row)) return false;
  const Cells cells = row.first(text::extent(row)).subspan(margin);
  if (cells[0].empty())
    return is_stochastic(cells.subspan(1)) && !text::counts_up(cells.subspan(1), 0);
  for (const Cells headings : {cells, cells.subspan(1)}) {
    if (headings.size() < 2 || !(text::counts_up(headings, 0) || text::counts_up(headings, 1)))
      continue;
    // "0,1" is a distribution too, and only a word for the symbols marks it as a header.
    const std::string corner = text::lower_case(cells[0]);
    return is_stochastic(headings) && !corner.starts_with("symbol") && !corner.starts_with("input");
  }
  return std::any_of(cells.begin(), cells.end(), text::is_number);
}

bool starts_with_symbols(std::span<const Cells> rows, std::size_t margin, std::size_t width) {
  std::size_t with_first = 0;
  std::size_t without_first = 0;
  std::size_t words = 0;
  for (const Cells whole : rows) {
    const Cells row = whole.first(std::min(width, whole.size()));
    if (text::extent(row) <= margin) continue;
    with_first += is_stochastic(row.subspan(margin)) ? 1 : 0;
    without_first += is_stochastic(row.subspan(margin + 1)) ? 1 : 0;
    words += text::is_number(row[margin]) ? 0 : 1;
  }
  return without_first > with_first || (with_first == 0 && words * 2 > rows.size());
}

std::vector<std::string> header_outputs(const CsvReader& reader, const MatrixLayout& layout) {
  const Cells row = reader.cells().first(std::min(text::extent(reader.cells()), layout.width));
  text::LabelIndex names;
  for (const std::string_view heading : row.last(layout.width - layout.first_entry())) {
    const std::size_t known = names.size();
    if (heading.empty()) {
      reader.refuse(
          fmt::format("column '{}': the cell is empty; expected a number, or the name of an output",
                      known + 1));
    }
    if (names.add(text::label_of(heading)) < known) {
      reader.refuse(fmt::format("the heading {} is repeated; expected a name for each output",
                                text::shown(heading)));
    }
  }
  return std::move(names).take_labels();
}

/// Takes the last columns out of the width where they hold no number. A remark may be rare, so the
/// row above the body may be the only one that shows its column.
void set_words_apart(MatrixLayout& layout, std::span<const Cells> body, std::size_t extent_above) {
  const auto holds_numbers = [body](std::size_t c) {
    return std::ranges::any_of(
        body, [c](Cells row) { return c < row.size() && text::is_number(row[c]); });
  };
  const std::size_t end = std::max(extent_above, layout.width);
  while (layout.width > layout.margin + 1 && !holds_numbers(layout.width - 1)) --layout.width;
  layout.words = holds_numbers(end - 1) ? 0 : end - layout.width;
}

/// Leaves the reader before the first row of the matrix.
MatrixLayout read_layout(CsvReader& reader) {
  const std::vector<Cells> rows = reader.preview();
  MatrixLayout layout{.margin = reader.margin(), .width = reader.usual_width()};
  const auto body = std::find_if(rows.begin(), rows.end(),
                                 [&](Cells row) { return holds_entries(row, layout.margin); });
  if (body == rows.end()) {
    throw InputError(reader.name() +
                     ": found no numbers; expected a row of probabilities for "
                     "each symbol, or the JSON of hypriv solve");
  }
  layout.width = std::max(text::extent(*body), layout.width);
  set_words_apart(layout, {body, rows.end()}, body == rows.begin() ? 0 : text::extent(body[-1]));
  layout.has_symbols = layout.width > layout.margin + 1 &&
                       starts_with_symbols({body, rows.end()}, layout.margin, layout.width);
  const auto above = static_cast<std::size_t>(body - rows.begin());
  const std::size_t headings =
      above == 0 || text::is_comment(body[-1]) ? 0 : text::extent(body[-1]);
  // R's write.table gives the symbols no heading.
  const bool has_header = headings == layout.width || headings == layout.width + layout.words ||
                          (layout.has_symbols && headings + 1 == layout.width);
  reader.skip_title(above - (has_header ? 1 : 0));
  if (has_header) {
    reader.next();
    layout.outputs = header_outputs(reader, layout);
    layout.ends_with_symbols = !layout.has_symbols && headings > layout.width &&
                               !names_remarks(reader.cells()[layout.width]);
  } else {
    layout.may_have_header = layout.width == layout.first_entry() + 2 &&
                             text::extent(*body) == layout.width &&
                             text::counts_up(body->subspan(layout.first_entry(), 2), 0);
  }
  return layout;
}

void take_symbol(const CsvReader& reader, std::string_view cell, text::LabelIndex& symbols) {
  if (cell.empty()) reader.refuse("the symbol is empty; expected a name");
  if (const std::size_t known = symbols.size(); symbols.add(text::label_of(cell)) < known) {
    reader.refuse(fmt::format("the symbol {} is repeated", text::shown(cell)));
  }
}

Matrix normalised_rows(const std::vector<double>& values, const text::Precision& precision,
                       const std::vector<std::size_t>& lines, const CsvReader& reader) {
  Matrix matrix(lines.size(), values.size() / lines.size());
  std::size_t rounded = 0;
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    const auto row = std::span(values).subspan(i * matrix.columns(), matrix.columns());
    Sum total;
    for (const double value : row) total += value;
    if (!precision.explains_sum(row)) {
      throw InputError(
          fmt::format("{}: the row sums to {:.10g}; expected 1, with a row for each symbol and a "
                      "column for each output",
                      reader.place(lines[i]), total.value()));
    }
    const bool exact = std::abs(total.value() - 1) <= kSumTolerance / 2;
    rounded += exact ? 0 : 1;
    for (std::size_t j = 0; j < row.size(); ++j)
      matrix(i, j) = row[j] / (exact ? 1 : total.value());
  }
  if (rounded > 0) {
    monitor::note(fmt::format("{}: normalised {} row{} that summed to 1 only within rounding",
                              reader.name(), rounded, rounded == 1 ? "" : "s"));
  }
  return matrix;
}

}  // namespace

experiments::NamedMechanism read_mechanism_table(text::TextStream& stream,
                                                 const experiments::FileForm& form,
                                                 std::size_t expected) {
  CsvReader reader(stream, form.delimiter);
  MatrixLayout layout = read_layout(reader);
  const std::size_t columns = layout.width - layout.first_entry();
  text::NumberCells numbers(reader, form.decimal);
  text::Precision precision;
  text::LabelIndex symbols;
  std::vector<std::size_t> lines;
  while (reader.next()) {
    reader.check_width(layout.margin, std::clamp(text::extent(reader.cells()), layout.width,
                                                 layout.width + layout.words));
    reader.check_for_swallowed_rows(
        layout.width + layout.words,
        [](std::size_t c, std::string_view piece) { return c > 0 && text::is_number(piece); });
    const Cells cells = reader.cells();
    if (layout.has_symbols) take_symbol(reader, cells[layout.margin], symbols);
    if (layout.ends_with_symbols)
      take_symbol(reader, layout.width < cells.size() ? cells[layout.width] : "", symbols);
    lines.push_back(reader.line());
    at_place(reader.name(), [&] { check_mechanism_size(lines.size(), columns); });
    for (std::size_t j = 0; j < columns; ++j) {
      const std::string name = layout.outputs.empty() ? std::to_string(j + 1) : layout.outputs[j];
      precision.include(numbers.add(cells[layout.first_entry() + j], reader.line(), name));
    }
  }
  if (layout.words > (layout.ends_with_symbols ? 1 : 0)) {
    monitor::note(reader.name() + ": left out the words after the probabilities");
  }
  std::vector<double> values = numbers.finish_probabilities();
  std::vector<std::string> names = std::move(symbols).take_labels();
  if (layout.may_have_header && expected > 0 && lines.size() == expected + 1) {
    monitor::note(
        fmt::format("{}: the first row, 0 and 1, is read as a header, since {} rows must remain",
                    reader.name(), expected));
    layout.outputs = {"0", "1"};
    values.erase(values.begin(), values.begin() + 2);
    lines.erase(lines.begin());
    if (layout.has_symbols) names.erase(names.begin());
  } else if (layout.may_have_header && lines.size() != expected) {
    monitor::warn(
        reader.name() +
        ": the first row, 0 and 1, is read as probabilities; if it is a header, write it as '0,'1");
  }
  return {Mechanism(normalised_rows(values, precision, lines, reader)), std::move(names),
          std::move(layout.outputs)};
}

}  // namespace hypriv::formats
