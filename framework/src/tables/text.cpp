// The inline form of a table. It uses none of the characters that separate specs, lists or keys.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <charconv>
#include <cmath>
#include <limits>

#include "hypriv/error.hpp"
#include "hypriv/table.hpp"

namespace hypriv {
namespace {

/// Writes each ASCII character as %XX, but for letters, digits and those in `plain`.
std::string percent_encoded(std::string_view label, std::string_view plain = "._-") {
  std::string text;
  for (const char c : label) {
    const auto byte = static_cast<unsigned char>(c);
    const bool kept = byte >= 0x80 || (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') ||
                      (c >= 'A' && c <= 'Z') || plain.find(c) != std::string_view::npos;
    text += kept ? std::string(1, c) : fmt::format("%{:02X}", byte);
  }
  return text;
}

std::string percent_decoded(std::string_view text) {
  std::string label;
  for (std::size_t n = 0; n < text.size(); ++n) {
    unsigned byte = 0;
    const char* const digits = text.data() + n + 1;
    if (text[n] == '%' && n + 2 < text.size() &&
        std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2) {
      label += static_cast<char>(byte);
      n += 2;
    } else {
      label += text[n];
    }
  }
  return label;
}

std::vector<std::string_view> split_at(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0; start <= text.size();) {
    const std::size_t stop = std::min(text.find(separator, start), text.size());
    parts.push_back(text.substr(start, stop - start));
    start = stop + 1;
  }
  return parts;
}

double table_entry(std::string_view cell, std::size_t row) {
  double number = 0;
  const auto [end, error] = std::from_chars(cell.data(), cell.data() + cell.size(), number);
  if (error != std::errc() || end != cell.data() + cell.size() ||
      !(number >= std::numeric_limits<double>::lowest())) {
    throw InputError(
        fmt::format("row {} of the table has '{}'; expected a finite number", row + 1, cell));
  }
  return number;
}

/// A table without a name is known by its checksum, so that two of them are told apart.
std::string shown_name(std::string_view text) {
  const std::size_t bracket = text.rfind('[');
  std::string name = percent_decoded(text.substr(0, bracket));
  std::ranges::replace(name, ':', '_');  // It would end the parameter.
  if (!name.empty()) return name;
  boost::crc_32_type checksum;
  checksum.process_bytes(text.data(), text.size());
  return fmt::format("table-{:08x}", checksum.checksum());
}

}  // namespace

bool is_inline_table(std::string_view text) {
  return text.ends_with(']') && text.find('[') != std::string_view::npos;
}

std::string to_text(const Table& table) {
  const bool labelled = !table.rows.empty();
  if (labelled && (table.rows.size() != table.values.rows() ||
                   table.columns.size() != table.values.columns())) {
    throw InputError("a table with labels needs one for each row and each column");
  }
  std::string text = percent_encoded(table.name, "._-/") + '[';
  if (labelled) {
    for (const std::string& label : table.columns) text += '/' + percent_encoded(label);
  }
  for (std::size_t i = 0; i < table.values.rows(); ++i) {
    if (labelled || i > 0) text += '|';
    if (labelled) text += percent_encoded(table.rows[i]) + '/';
    fmt::format_to(std::back_inserter(text), "{}", fmt::join(table.values.row(i), "/"));
  }
  std::erase(text, '+');  // Of exponents.
  return text + ']';
}

Table parse_table(std::string_view text) {
  if (!is_inline_table(text)) {
    throw InputError(
        fmt::format("'{}' has not been read; expected the table itself, as in [0/1|1/0]", text));
  }
  const std::size_t bracket = text.rfind('[');
  const auto lines = split_at(text.substr(bracket + 1, text.size() - bracket - 2), '|');
  Table table{.name = percent_decoded(text.substr(0, bracket))};
  const std::size_t labels = lines.front().starts_with('/') ? 1 : 0;
  const auto first = split_at(lines.front(), '/');
  if (lines.size() == labels) throw InputError("the table has no rows");
  for (std::size_t j = 1; labels > 0 && j < first.size(); ++j) {
    table.columns.push_back(percent_decoded(first[j]));
  }
  std::vector<std::vector<double>> rows;
  for (std::size_t i = 0; i + labels < lines.size(); ++i) {
    const auto cells = split_at(lines[i + labels], '/');
    if (cells.size() != first.size()) {
      throw InputError(fmt::format("row {} of the table has {} entries; expected {}", i + 1,
                                   cells.size() - labels, first.size() - labels));
    }
    if (labels > 0) table.rows.push_back(percent_decoded(cells.front()));
    std::vector<double>& row = rows.emplace_back();
    for (std::size_t j = labels; j < cells.size(); ++j) row.push_back(table_entry(cells[j], i));
  }
  table.values = Matrix::from_rows(rows);
  return table;
}

std::string short_spec(std::string_view spec) {
  std::string text;
  for (const std::string_view part : split_at(spec, ':')) {
    if (part.data() != spec.data()) text += ':';
    const std::size_t value = part.find('=') + 1;
    const bool table = value > 0 && is_inline_table(part.substr(value));
    text += table ? std::string(part.substr(0, value)) + shown_name(part.substr(value))
                  : std::string(part);
  }
  return text;
}

}  // namespace hypriv
