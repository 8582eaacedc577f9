#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formats/margins.hpp"
#include "formats/problem_text.hpp"
#include "formats/table_columns.hpp"
#include "formats/table_shares.hpp"
#include "hypriv/error.hpp"
#include "hypriv/experiments/tables.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/problem.hpp"
#include "monitor/messages.hpp"
#include "text/csv_writer.hpp"
#include "text/json_reader.hpp"
#include "text/limits.hpp"
#include "text/number_cells.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

using experiments::SourceTable;
using text::shown;

class TableReader {
 public:
  TableReader(text::TextStream& stream, const experiments::FileForm& form)
      : form_(form),
        reader_(stream, form.delimiter),
        header_(read_table_header(reader_, form.header_rows)),
        body_(reader_, header_),
        roles_(column_roles(header_, body_, form, reader_.name())) {}

  SourceTable read() && {
    Labels heading;
    for (const std::size_t c : roles_.symbols) heading.push_back(header_.names[c]);
    table_.heading = joined_symbol(heading);
    for (const std::size_t c : roles_.hypotheses) table_.hypotheses.push_back(header_.names[c]);
    if (form_.hypotheses.empty()) check_headings();
    table_.symbols = body_.labels(roles_.symbols);
    read_values();
    Positions rows(body_.rows());
    for (std::size_t r = 0; r < rows.size(); ++r) rows[r] = r;
    if (!form_.keep_totals) {
      rows = leave_out_margins(table_, digits_.all, {.with_columns = form_.hypotheses.empty()},
                               reader_.name());
    }
    check_count(kMaxHypotheses);
    check_symbols(rows);
    check_shares(table_, unchosen_numbers(rows), digits_, form_.keep_totals, reader_.name());
    return std::move(table_);
  }

 private:
  [[noreturn]] void refuse(std::size_t line, const std::string& reason) const {
    throw InputError(reader_.place(line) + ": " + reason);
  }

  void check_count(std::size_t most) const {
    const std::size_t count = table_.hypotheses.size();
    if (count >= (form_.one_hypothesis ? 1 : 2) && count <= most) return;
    refuse(header_.line,
           fmt::format("found {} column{} after the symbols; expected from 2 to {}, one for each "
                       "hypothesis{}",
                       count, count == 1 ? "" : "s", kMaxHypotheses,
                       roles_.symbols.size() > 1 && count == 1
                           ? " (hypriv fit --count makes such a table from tallies)"
                           : ""));
  }

  void check_headings() const {
    check_count(SIZE_MAX);
    // A first row of numbers is data, and taking it for a header would lose a symbol.
    const std::vector<std::string_view> names(table_.hypotheses.begin(), table_.hypotheses.end());
    if (!header_.certain && form_.symbols.empty() && !table_.heading.empty() &&
        std::ranges::all_of(roles_.hypotheses, [&](auto c) { return header_.numbers[c]; })) {
      if (!are_usual_number_headings(names)) {
        refuse(header_.line,
               fmt::format("found numbers such as {}; expected a header row that names the "
                           "hypotheses (if this is one, give {})",
                           shown(names[0]), monitor::advice("header-rows", "1")));
      }
      monitor::note(reader_.place(header_.line) + ": these numbers are taken as the header row");
    }
    if (names.back().size() > 1 && names_counts(names.back())) {
      monitor::warn(
          fmt::format("{}: the column {} is named as tallies, but is read as a hypothesis "
                      "(hypriv fit --count makes a table from tallies)",
                      reader_.name(), shown(names.back())));
    }
    text::LabelIndex seen;
    for (const std::string_view name : names) {
      if (name.empty()) {
        refuse(header_.line, fmt::format("a heading is empty; expected a name for each hypothesis, "
                                         "or {} to choose among them",
                                         monitor::advice("hypotheses")));
      }
      if (const std::size_t count = seen.size(); seen.add(name) < count) {
        refuse(header_.line, fmt::format("the column name {} is repeated", shown(name)));
      }
      if (!is_missing(name)) continue;
      monitor::warn(
          fmt::format("{}: the column {} is named as a missing value, but is read as a hypothesis; "
                      "{} names the right ones",
                      reader_.name(), shown(name), monitor::advice("hypotheses")));
    }
  }

  void read_values() {
    const std::size_t width = roles_.hypotheses.size();
    text::NumberCells numbers(reader_, form_.decimal);
    for (std::size_t r = 0; r < body_.rows(); ++r) {
      for (std::size_t k = 0; k < width; ++k) {
        const std::string& name = table_.hypotheses[k];
        digits_.include(name,
                        numbers.add(body_.cell(r, roles_.hypotheses[k]), body_.line(r), name));
      }
    }
    const std::vector<double> values = numbers.finish();
    table_.values.assign(body_.rows(), width);
    for (std::size_t n = 0; n < values.size(); ++n) table_.values(n / width, n % width) = values[n];
  }

  void check_symbols(const Positions& rows) const {
    text::LabelIndex seen;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::string& symbol = table_.symbols[i];
      if (symbol.empty()) refuse(body_.line(rows[i]), "the symbol is empty; expected a name");
      const std::size_t first = seen.add(symbol);
      if (first == i) continue;
      refuse(body_.line(rows[i]),
             fmt::format("the symbol {} is repeated; it is first on line {} ({} names the columns "
                         "that make up a symbol)",
                         shown(symbol), body_.line(rows[first]), monitor::advice("symbols")));
    }
  }

  /// For each row that stays, the numbers of the hypotheses that were not chosen.
  Matrix unchosen_numbers(const Positions& rows) const {
    Positions columns = roles_.unchosen;
    std::erase_if(columns, [this](std::size_t c) { return may_name_margin(header_.names[c]); });
    Matrix numbers(rows.size(), columns.size());
    for (std::size_t n = 0; n < columns.size(); ++n) {
      for (std::size_t i = 0; i < rows.size(); ++i)
        numbers(i, n) = text::read_numeral(body_.cell(rows[i], columns[n])).value_or(0);
    }
    return numbers;
  }

  const experiments::FileForm& form_;
  text::CsvReader reader_;
  TableHeader header_;
  TableBody body_;
  ColumnRoles roles_;
  SourceTable table_;
  TableDigits digits_;
};

Distribution column_distribution(std::span<const double> column, double smoothing,
                                 const std::string& place) {
  const double sum = total_of(column);
  if (are_probabilities(column)) warn_of_heavy_smoothing(place, column.size(), smoothing);
  std::vector<double> values(column.begin(), column.end());
  return at_place(place, [&] {
    if (std::abs(sum - 1) <= kSumTolerance && smoothing == 0)
      return Distribution(std::move(values));
    return Distribution::from_weights(std::move(values), smoothing);
  });
}

}  // namespace
}  // namespace hypriv::formats

namespace hypriv::experiments {

SourceTable read_table(const Input& input, const FileForm& form) {
  text::TextStream stream(input, text::kMaxFileBytes, form.encoding);
  if (text::starts_as_json(stream.peek(4096))) {
    throw InputError(stream.name() + ": this is JSON; expected a CSV table of sources");
  }
  return formats::TableReader(stream, form).read();
}

std::string to_csv(const SourceTable& table) {
  std::string csv;
  text::append_heading(csv, table.heading);
  for (const std::string& name :
       formats::labels_or_numbers(table.hypotheses, table.values.columns(), "p")) {
    text::append_heading(csv += ',', name);
  }
  for (std::size_t i = 0; i < table.values.rows(); ++i) {
    text::append_label(csv += '\n',
                       i < table.symbols.size() ? table.symbols[i] : std::to_string(i + 1));
    for (std::size_t k = 0; k < table.values.columns(); ++k) {
      text::append_number(csv += ',', table.values(i, k));
    }
  }
  return csv += '\n';
}

SourceSet sources_of(SourceTable table, double smoothing) {
  const formats::Labels names =
      formats::labels_or_numbers(table.hypotheses, table.values.columns(), "p");
  if (table.values.rows() == 0 || names.empty() || names.size() != table.values.columns() ||
      (!table.symbols.empty() && table.symbols.size() != table.values.rows())) {
    throw InputError("expected a table with a symbol for each row, and a name for each column");
  }
  SourceSet set{{}, std::move(table.symbols), std::move(table.hypotheses)};
  for (std::size_t k = 0; k < names.size(); ++k) {
    set.sources.push_back(formats::column_distribution(table.values.column(k), smoothing,
                                                       "column " + text::shown(names[k])));
  }
  return set;
}

SourceSet read_sources(const Input& input, double smoothing, const FileForm& form) {
  return sources_of(read_table(input, form), smoothing);
}

}  // namespace hypriv::experiments
