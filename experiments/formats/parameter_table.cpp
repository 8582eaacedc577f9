#include "formats/parameter_table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "formats/labels.hpp"
#include "formats/margins.hpp"
#include "formats/table_columns.hpp"
#include "hypriv/error.hpp"
#include "hypriv/numerics.hpp"
#include "monitor/messages.hpp"
#include "text/limits.hpp"
#include "text/number_cells.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

/// As typeset text has it.
constexpr std::string_view kMinusSign = "−";

/// As pandas, R and JSON write it. Only a table of distances takes it.
bool spells_infinity(std::string_view cell) {
  const std::string word = text::lower_case(cell);
  return word == "inf" || word == "+inf" || word == "infinity" || word == "∞";
}

class ParameterTableReader {
 public:
  ParameterTableReader(text::TextStream& stream, const experiments::FileForm& form)
      : form_(form),
        reader_(stream, form.delimiter),
        header_(read_table_header(reader_, form.header_rows)),
        body_(reader_, header_) {}

  Table read() && {
    find_columns();
    for (const std::size_t c : columns_) table_.columns.push_back(header_.names[c]);
    read_values();
    if (!form_.keep_totals) leave_out_totals();
    table_.values = Matrix::from_rows(rows_);
    return std::move(table_);
  }

 private:
  template <class Test>
  bool any_cell(std::size_t column, Test test) const {
    for (std::size_t r = 0; r < body_.rows(); ++r) {
      if (test(body_.cell(r, column))) return true;
    }
    return false;
  }

  bool is_filled(std::size_t column) const {
    return any_cell(column, [](std::string_view cell) { return !cell.empty(); });
  }

  /// Of two columns, the second may hold the symbols: where it has words, or is named so.
  bool has_symbols_second() const {
    Positions filled;
    for (std::size_t c = 0; c < header_.names.size(); ++c) {
      if (is_filled(c)) filled.push_back(c);
    }
    return filled.size() == 2 && !header_.names[filled[0]].empty() &&
           any_cell(filled[0], text::is_number) &&
           (!any_cell(filled[1], text::is_number) || names_symbols(filled[1]));
  }

  bool names_symbols(std::size_t column) const {
    return has_heading({"symbol", "symbols"}, header_.names[column]);
  }

  /// The later columns of numbers are named beforehand: that a distance counts up like the row
  /// numbers is no cause for doubt, as it would be in a sources table.
  void find_columns() {
    experiments::FileForm form = form_;
    form.hypotheses.clear();
    const bool swapped = has_symbols_second();
    bool first = !swapped;
    for (std::size_t c = 0; c < header_.names.size(); ++c) {
      if (!first && c >= header_.index_end && any_cell(c, text::is_number) &&
          !(swapped && names_symbols(c))) {
        const std::string& name = header_.names[c];
        if (name.empty() || std::ranges::count(header_.names, name) > 1) {
          reader_.refuse_at(header_.line,
                            fmt::format("the heading {} is empty or repeated; expected a header "
                                        "with a name for each column",
                                        text::shown(name)));
        }
        form.hypotheses.push_back(name);
      }
      first = first && !is_filled(c);
    }
    if (form.hypotheses.empty()) {
      throw InputError(reader_.name() +
                       ": found no numbers; expected a symbol and its numbers in each row");
    }
    const ColumnRoles roles = column_roles(header_, body_, form, reader_.name());
    table_.rows = body_.labels(roles.symbols);
    columns_.resize(roles.hypotheses.size() + roles.unchosen.size());
    std::ranges::merge(roles.hypotheses, roles.unchosen, columns_.begin());
    for (std::size_t c = 0; c < header_.names.size(); ++c) {
      if (std::ranges::count(columns_, c) + std::ranges::count(roles.symbols, c) > 0) continue;
      if (!header_.names[c].empty()) note_left_out("column", header_.names[c], "no numbers");
    }
  }

  void read_values() {
    // Between commas, 1.234 is a decimal: these tables seldom hold thousands, and often roundings.
    const bool point = form_.decimal == 0 && reader_.delimiter() == ',' &&
                       std::ranges::none_of(columns_, [this](std::size_t c) {
                         return any_cell(c, [](std::string_view cell) {
                           return cell.find(',') != std::string_view::npos;
                         });
                       });
    text::NumberCells numbers(reader_, point ? '.' : form_.decimal);
    // NumberCells takes neither signs nor infinity.
    std::vector<bool> negative;
    std::vector<bool> infinite;
    text::LabelIndex symbols;
    for (std::size_t r = 0; r < body_.rows(); ++r) {
      const std::string& symbol = table_.rows[r];
      if (symbol.empty() || symbols.add(symbol) < r) {
        reader_.refuse_at(body_.line(r), fmt::format("the symbol {} is empty or repeated; expected "
                                                     "one row for each symbol",
                                                     text::shown(symbol)));
      }
      for (const std::size_t c : columns_) {
        std::string_view cell = body_.cell(r, c);
        if (cell.empty() && r + 1 == body_.rows() && is_total_row()) cell = "0";
        infinite.push_back(spells_infinity(cell));
        if (infinite.back()) cell = "0";
        if (!cell.empty() && !text::is_number(cell)) {
          reader_.refuse_at(body_.line(r),
                            fmt::format("column {}: found {}; expected a number, such as 2 or -0.5",
                                        text::shown(header_.names[c]), text::shown(cell)));
        }
        const std::size_t sign = cell.starts_with('-')          ? 1
                                 : cell.starts_with(kMinusSign) ? kMinusSign.size()
                                                                : 0;
        negative.push_back(sign > 0);
        numbers.add(cell.substr(sign), body_.line(r), header_.names[c]);
      }
    }
    std::vector<double> values = finished(numbers);
    rows_.resize(body_.rows());
    for (std::size_t n = 0; n < values.size(); ++n) {
      if (infinite[n]) values[n] = kInfinity;
      rows_[n / columns_.size()].push_back(negative[n] ? 0 - values[n] : values[n]);
    }
  }

  static std::vector<double> finished(text::NumberCells& numbers) {
    try {
      return numbers.finish();
    } catch (const InputError& error) {
      const std::string_view message = error.what();
      throw InputError(fmt::format("{}; save the table with commas between its cells",
                                   message.substr(0, message.find(';', message.rfind(": ")))));
    }
  }

  /// By its name, since below shares by row it is no sum. Should it be a symbol after all, its
  /// lack shows; and a square table has such a symbol among its columns too.
  bool is_total_row() const {
    const std::string& last = table_.rows.back();
    return !form_.keep_totals && table_.rows.size() > 2 &&
           may_name_margin(last.substr(0, last.find('/'))) &&
           std::ranges::count(table_.columns, last) == 0;
  }

  /// A column of totals would pass for one more guess, or one more value of a secret.
  void leave_out_totals() {
    const auto ends_with_its_sum = [](const std::vector<double>& line) {
      const double sum = std::accumulate(line.begin(), line.end() - 1, 0.0);
      return line.size() > 2 && std::abs(sum - line.back()) <= 0.021 * std::abs(sum);
    };
    if (may_name_margin(table_.columns.back()) && std::ranges::all_of(rows_, ends_with_its_sum)) {
      note_left_out("column", table_.columns.back(), "totals");
      table_.columns.pop_back();
      for (std::vector<double>& row : rows_) row.pop_back();
    }
    if (!is_total_row()) return;
    note_left_out("row", table_.rows.back(), "totals");
    table_.rows.pop_back();
    rows_.pop_back();
  }

  void note_left_out(const char* line, const std::string& name, const char* content) const {
    monitor::note(fmt::format("{}: left out the {} {}, which holds {}", reader_.name(), line,
                              text::shown(name), content));
  }

  const experiments::FileForm& form_;
  text::CsvReader reader_;
  TableHeader header_;
  TableBody body_;
  Positions columns_;
  std::vector<std::vector<double>> rows_;
  Table table_;
};

}  // namespace

Table read_parameter_table(const experiments::Input& input, const experiments::FileForm& form) {
  text::TextStream stream(input, text::kMaxFileBytes, form.encoding);
  return ParameterTableReader(stream, form).read();
}

}  // namespace hypriv::formats
