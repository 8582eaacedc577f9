#include "formats/table_header.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "formats/margins.hpp"
#include "hypriv/error.hpp"
#include "monitor/messages.hpp"
#include "text/number_cells.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

using text::extent;
using text::is_number;

bool are_distinct(const Labels& names) {
  const std::set<std::string> distinct(names.begin(), names.end());
  return distinct.size() == names.size() && !distinct.contains("");
}

/// The first rows of a table.
class TableTop {
 public:
  using Cells = text::CsvReader::Cells;

  TableTop(const text::CsvReader& reader, bool header_stated)
      : reader_(reader),
        rows_(reader.preview()),
        margin_(reader.margin()),
        header_stated_(header_stated) {
    // The lower half lies below the header.
    const std::size_t start = rows_.size() / 2;
    for (std::size_t c = margin_ + 1; c < reader.usual_width(); ++c) {
      std::size_t numbers = 0;
      for (std::size_t r = start; r < rows_.size(); ++r) numbers += is_number(cell(r, c)) ? 1 : 0;
      if (2 * numbers >= rows_.size() - start) numbers_.push_back(c);
    }
    // Remarks may have no heading.
    const std::size_t needed = std::max(numbers_.empty() ? 0 : numbers_.back() + 1, margin_ + 3);
    width_ = std::min(reader.usual_width(), needed);
  }

  std::size_t size() const { return rows_.size(); }

  /// R's write.table gives the row names no heading, not even an empty one.
  bool is_short_header(std::size_t r) const {
    const std::size_t width = reader_.usual_width();
    if (r + 1 >= size() || width <= 2 || rows_[r].size() != width - 1 ||
        extent(rows_[r]) != width - 1 || extent(rows_[r + 1]) != width ||
        !is_number(cell(r + 1, width - 1))) {
      return false;
    }
    const Cells names = rows_[r].first(width - (may_name_margin(rows_[r].back()) ? 2 : 1));
    return std::ranges::none_of(names, is_number) ||
           (header_stated_ ? std::ranges::all_of(names, is_number)
                           : are_usual_number_headings(names));
  }

  /// Whatever is above the header is a title.
  std::size_t first_header_row() const {
    for (std::size_t r = 0; r < size(); ++r) {
      const Cells row = rows_[r];
      if (text::is_comment(row) && (r + 1 == size() || !is_number(rows_[r + 1].back()))) continue;
      if (is_short_header(r)) return r;
      if (extent(row) < width_ || extent(row) <= margin_ || is_wide_title(r)) continue;
      const Cells headings = row.subspan(margin_ + 1);
      const std::size_t filled = headings.size() - std::ranges::count(headings, "");
      if (filled >= 2 || filled + margin_ + 1 == extent(row)) return r;
    }
    return 0;
  }

  /// The header goes on through rows of words, to a row that names the symbols' columns alone or
  /// for as long as it leaves something open.
  std::size_t last_header_row(std::size_t first) const {
    const bool open = !numbers_.empty() && !are_distinct(names_of_numbers(first, first));
    for (std::size_t r = first + 1; r + 1 < size() && r <= first + 8; ++r) {
      if (names_index(r)) return r;
      if (!open && !holds_words(r)) break;
    }
    std::size_t last = first;
    while (last + 2 < size() && holds_words(last + 1) &&
           (!are_distinct(names_of_numbers(first, last)) || cell(last + 1, margin_).empty() ||
            cell(last, margin_).empty())) {
      ++last;
    }
    return last;
  }

  /// A merged cell over the last columns leaves its row as short as a title.
  bool starts_above(std::size_t first, std::size_t last) const {
    return first > 0 && !are_distinct(names_of_numbers(first, last)) &&
           are_distinct(names_of_numbers(first - 1, last));
  }

  TableHeader header(std::size_t first, std::size_t last) const {
    TableHeader header{.line = reader_.preview_line(first), .certain = last > first};
    const bool indexed = last > first && names_index(last);
    const std::size_t lowest = last - (indexed ? 1 : 0);
    if (is_short_header(lowest)) header.names.emplace_back();
    for (const auto name : rows_[lowest].first(extent(rows_[lowest]))) {
      header.names.push_back(text::label_of(name));
    }
    std::size_t width = std::max(header.names.size(), reader_.usual_width());
    for (const Cells row : std::span(rows_).subspan(first)) {
      if (!is_number(row[extent(row) - 1])) width = std::max(width, extent(row));
    }
    header.names.resize(width);
    for (std::size_t c = 0; c < width; ++c) header.numbers.push_back(is_number(cell(lowest, c)));
    if (last == first) return header;
    const Labels names = names_of_numbers(first, last);
    for (std::size_t n = 0; n < names.size(); ++n) header.names[numbers_[n]] = names[n];
    header.index_end = indexed ? index_end(last) : 0;
    for (std::size_t c = 0; indexed && c < width; ++c) {
      if (!cell(last, c).empty()) header.names[c] = text::label_of(cell(last, c));
    }
    return header;
  }

 private:
  std::string_view cell(std::size_t r, std::size_t c) const {
    return c < rows_[r].size() ? rows_[r][c] : "";
  }

  /// Commas can make a title as wide as the table. It then stands apart, above a row of headings.
  bool is_wide_title(std::size_t r) const {
    const auto gap_below = [&](std::size_t row) {
      return reader_.preview_line(row + 1) > reader_.preview_line(row) + 1;
    };
    // With blank lines between all the rows, one more sets nothing apart.
    if (r + 2 >= size() || !gap_below(r) || gap_below(r + 1)) return false;
    const Cells below = rows_[r + 1].first(extent(rows_[r + 1]));
    if (below.size() < std::max(width_, margin_ + 3)) return false;
    const Cells headings = below.subspan(margin_ + 1);
    const Cells own = rows_[r].first(extent(rows_[r])).subspan(margin_ + 1);
    // A row of names alone, or of numbers alone, is the header, however odd the data below it look.
    if (std::ranges::none_of(own, is_number) || std::ranges::all_of(own, is_number)) return false;
    if (std::ranges::none_of(headings, is_number)) return true;
    if (!are_usual_number_headings(headings)) return false;
    throw InputError(reader_.place(reader_.preview_line(r + 1)) +
                     ": this row may be the header, below a title, or the first symbol; remove the "
                     "title, or the blank line");
  }

  bool names_index(std::size_t r) const {
    const auto is_filled = [&](std::size_t c) { return !cell(r, c).empty(); };
    return !numbers_.empty() &&
           std::none_of(numbers_.end() - std::min<std::ptrdiff_t>(2, std::ssize(numbers_)),
                        numbers_.end(), is_filled) &&
           std::ranges::none_of(rows_[r], is_number);
  }

  /// Where the names of such a row end, unless they follow the numbers.
  std::size_t index_end(std::size_t r) const {
    return extent(rows_[r].first(std::min(numbers_.back(), rows_[r].size())));
  }

  /// Whether a row has headings where the numbers are. "NA" and "<5" are faulty data instead.
  bool holds_words(std::size_t r) const {
    Labels filled;
    for (const std::size_t c : numbers_) {
      if (!cell(r, c).empty()) filled.emplace_back(cell(r, c));
    }
    const auto is_data = [](const std::string& word) {
      return is_missing(word) || word.find_first_not_of("0123456789.,%<>*- ") == std::string::npos;
    };
    return !filled.empty() && std::ranges::none_of(filled, is_number) &&
           !std::ranges::all_of(filled, is_data);
  }

  /// The headings of the columns of numbers, from as few of the lowest rows as tell them apart. An
  /// empty heading above another goes on from the left, as a merged cell does.
  Labels names_of_numbers(std::size_t first, std::size_t last) const {
    const std::size_t levels = last > first && names_index(last) ? index_end(last--) : 0;
    Labels names(numbers_.size());
    for (std::size_t n = 0; n < names.size() && numbers_[n] < levels; ++n) {
      names[n] = fmt::format("index {}", n);
    }
    for (std::size_t r = last + 1; r-- > first && !are_distinct(names);) {
      Labels level(names.size());
      std::set<std::string> distinct;
      for (std::size_t n = 0; n < names.size(); ++n) {
        if (numbers_[n] < levels) continue;
        level[n] = text::label_of(cell(r, numbers_[n]));
        if (level[n].empty() && n > 0 && !names[n].empty()) level[n] = level[n - 1];
        if (r == last || !names[n].empty()) distinct.insert(level[n]);
      }
      if (r == last && r > first && distinct.size() == 1) continue;
      for (std::size_t n = 0; n < names.size(); ++n) {
        if (names[n].empty()) {
          names[n] = level[n];
        } else if (distinct.size() > 1 && !level[n].empty()) {
          names[n] = level[n] + '/' + names[n];
        }
      }
    }
    return names;
  }

  const text::CsvReader& reader_;
  std::vector<Cells> rows_;
  std::size_t margin_;
  bool header_stated_;
  Positions numbers_;  ///< The columns that hold numbers, but for the first column.
  std::size_t width_;  ///< The least extent of a header row.
};

}  // namespace

bool are_usual_number_headings(text::CsvReader::Cells headings) {
  const auto is_year = [](std::string_view cell) {
    return cell.size() == 4 && cell >= "1900" && cell <= "2100" &&
           cell.find_first_not_of("0123456789") == std::string_view::npos;
  };
  return text::counts_up(headings, 0) || text::counts_up(headings, 1) ||
         (std::ranges::all_of(headings, is_year) && std::ranges::is_sorted(headings));
}

TableHeader read_table_header(text::CsvReader& reader, std::optional<std::size_t> header_rows) {
  const TableTop top(reader, header_rows.has_value());
  std::size_t first = top.first_header_row();
  std::size_t last = top.is_short_header(first) ? first : top.last_header_row(first);
  if (top.starts_above(first, last)) --first;
  if (header_rows) {
    if (*header_rows == 0 || *header_rows > top.size() - first) {
      throw InputError(fmt::format("{}: {} is {}; expected from 1 to {}", reader.name(),
                                   monitor::setting("header-rows"), *header_rows,
                                   top.size() - first));
    }
    last = first + *header_rows - 1;
  }
  TableHeader header = top.header(first, last);
  header.certain = header.certain || header_rows.has_value();
  reader.skip_title(first);
  if (top.is_short_header(first)) {
    monitor::note(reader.name() +
                  ": the header is one cell short; the first column is taken as the symbols");
  }
  for (std::size_t r = first; r <= last; ++r) reader.next();
  if (last > first && !header_rows) {
    monitor::note(
        fmt::format("{}: the header goes on to line {}", reader.place(header.line), reader.line()));
  }
  return header;
}

}  // namespace hypriv::formats
