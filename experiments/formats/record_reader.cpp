#include "formats/record_reader.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hypriv/error.hpp"
#include "monitor/messages.hpp"
#include "text/numbers.hpp"
#include "text/numeral.hpp"
#include "text/strings.hpp"

namespace hypriv::formats {
namespace {

using Cells = text::CsvReader::Cells;
using experiments::Input;
using experiments::RecordColumn;
using text::extent;
using text::shown;

/// A first column without a name keeps a record of empty cells from being a blank row.
std::string columns_as_csv(const std::vector<RecordColumn>* columns) {
  std::string csv;
  if (columns == nullptr) return csv;
  if (columns->empty()) throw InputError("the records have no columns");
  const std::size_t size = columns->front().cells.size();
  for (const RecordColumn& column : *columns) {
    csv.append(1, ',').append(text::in_quotes(column.name));
    if (column.cells.size() == size) continue;
    throw InputError(fmt::format("the column {} has {} cells; expected {}, as in the first",
                                 shown(column.name), column.cells.size(), size));
  }
  for (std::size_t r = 0; r < size; ++r) {
    csv += "\n-";
    for (const RecordColumn& column : *columns)
      csv.append(1, ',').append(text::in_quotes(column.cells[r]));
  }
  return csv;
}

std::string value_key(std::string_view cell) {
  return text::folded(plain_code(text::label_of(cell)));
}

std::size_t filled_cells(Cells row) { return row.size() - std::ranges::count(row, ""); }

std::size_t record_header_position(const std::vector<Cells>& rows, std::size_t width,
                                   const Labels& wanted) {
  const auto holds_wanted = [&](Cells row) {
    const Labels headings(row.begin(), row.end());
    return !wanted.empty() &&
           std::ranges::all_of(column_names(headings, wanted),
                               [&](const auto& name) { return has_heading(headings, name); });
  };
  auto header = std::ranges::find_if(
      rows, [&](Cells row) { return extent(row) + 1 >= width && holds_wanted(row); });
  if (header == rows.end()) {
    header = std::ranges::find_if(
        rows, [&](Cells row) { return row.size() >= width && holds_wanted(row); });
  }
  if (header == rows.end()) {
    header = std::ranges::find_if(rows, [&](Cells row) {
      const bool padded =
          row.size() >= width && filled_cells(row) > std::max<std::size_t>(1, width / 2);
      return !text::is_comment(row) && (extent(row) >= width || padded);
    });
  }
  return header == rows.end() ? 0 : header - rows.begin();
}

/// The rows that Qualtrics and SurveyMonkey put between the headings and the records.
std::size_t survey_rows(Cells header, std::span<const Cells> below) {
  for (std::size_t r = 0; r < std::min<std::size_t>(below.size(), 2); ++r) {
    const auto is_import_id = [](std::string_view cell) {
      return cell.starts_with("{\"ImportId\"");
    };
    if (std::ranges::any_of(below[r], is_import_id)) return r + 1;
  }
  if (below.size() < 2) return 0;
  // SurveyMonkey's row has nothing under the respondent's number. It says "Response" under a
  // question, or names each of its parts, of which only the first has a heading.
  const auto recurs = [&](std::size_t c) {
    return std::ranges::any_of(below.subspan(1),
                               [&](Cells row) { return c < row.size() && row[c] == below[0][c]; });
  };
  std::size_t responses = 0;
  std::size_t parts = 0;
  bool unnumbered = false;
  for (std::size_t c = 0; c < below[0].size(); ++c) {
    const std::string_view cell = below[0][c];
    if (cell == "Open-Ended Response" || (cell == "Response" && !recurs(c))) {
      ++responses;
    } else if (c > 0 && c < header.size() && header[c].empty() && !cell.empty()) {
      ++parts;
    }
    unnumbered =
        unnumbered || (cell.empty() && c < header.size() && !header[c].empty() && !recurs(c));
  }
  if (unnumbered) return responses > 0 || (parts > 0 && below[0][0].empty()) ? 1 : 0;
  return responses > 0 && responses + parts == filled_cells(below[0]) ? 1 : 0;
}

}  // namespace

RecordReader::RecordReader(const experiments::Records& records, const Labels& wanted,
                           const Labels& expected)
    : records_(records),
      memory_(columns_as_csv(std::get_if<std::vector<RecordColumn>>(&records.source))),
      stream_(memory_.empty() ? std::get<Input>(records.source)
                              : Input::in_memory(memory_, "the records"),
              text::TextStream::kAnySize, memory_.empty() ? records.form.encoding : ""),
      csv_(stream_, memory_.empty() ? records.form.delimiter : ',',
           wanted.size() > 1 ? text::CsvReader::Width::several : text::CsvReader::Width::any) {
  for (const std::string& symbol : expected) {
    expect(symbol);
    for (const std::string& part : parts_between(symbol, '/')) expect(part);
  }
  has_header() || !memory_.empty() ? read_header(wanted) : pass_title();
  if (!records.count.empty()) count_column_ = column(records.count);
  find_tallies();
}

void RecordReader::read_header(const Labels& wanted) {
  const std::vector<Cells> rows = csv_.preview();
  const std::size_t usual = csv_.usual_width();
  const std::optional<std::size_t> stated = memory_.empty() ? records_.form.header_rows : 1;
  const std::size_t named = memory_.empty() ? record_header_position(rows, usual, wanted) : 0;
  std::size_t first = named;
  // The names may be in a lower row of the header.
  while (stated && first > 0 && named + 1 - first < *stated && !text::is_comment(rows[first - 1]) &&
         filled_cells(rows[first - 1]) >= std::min<std::size_t>(usual, 2)) {
    --first;
  }
  const Cells header = rows[named];
  first_record_ = stated ? first + *stated
                         : named + 1 + survey_rows(header, std::span(rows).subspan(named + 1));
  const auto below = std::span(rows).subspan(std::min(first_record_, rows.size()));
  // R's write.table gives the row names no heading, not even an empty one.
  if (!below.empty() && header.size() + 1 == usual &&
      std::ranges::all_of(below, [&](Cells row) { return row.size() == usual; })) {
    text::LabelIndex row_names;
    for (const Cells row : below) row_names.add(row[0]);
    if (row_names.size() == below.size()) {
      monitor::note(name() +
                    ": the header is one cell short; the first column is taken as row names");
      headings_.emplace_back();
    }
  }
  least_width_ = headings_.size() + std::clamp(usual, extent(header), header.size());
  for (const std::string_view cell : header) headings_.push_back(text::label_of(cell));
  if (!below.empty() && below.back().size() < headings_.size()) headings_.resize(least_width_);
  if (named + 1 < std::min(first_record_, rows.size())) {
    for (const auto cell : rows[named + 1]) second_headings_.push_back(text::label_of(cell));
    second_headings_.resize(headings_.size());
  }
  csv_.skip_title(first);
  for (std::size_t r = first; r < first_record_ && csv_.next(); ++r) {
    if (!memory_.empty()) continue;
    csv_.check_for_swallowed_rows(least_width_, [this](std::size_t, std::string_view piece) {
      return expected_.find(value_key(piece)) != text::LabelIndex::kAbsent;
    });
  }
  if (first_record_ > first + 1 && !below.empty()) {
    monitor::note(fmt::format("{}: the header has {} rows; the records start here",
                              csv_.place(csv_.preview_line(first_record_)), first_record_ - first));
  }
}

void RecordReader::pass_title() {
  const std::vector<Cells> rows = csv_.preview();
  const std::size_t usual = csv_.usual_width();
  const auto gap_below = [&](std::size_t r) {
    return r + 1 < rows.size() && csv_.preview_line(r + 1) > csv_.preview_line(r) + 1;
  };
  const auto is_title = [&](std::size_t r) {
    const Cells row = rows[r];
    for (std::size_t c = 0; c < extent(row); ++c) {
      const auto has_it = [&](Cells other) { return c < other.size() && other[c] == row[c]; };
      if (expected_.find(value_key(row[c])) != text::LabelIndex::kAbsent ||
          (!row[c].empty() && std::ranges::any_of(std::span(rows).subspan(r + 1), has_it))) {
        return false;
      }
    }
    const bool alone =
        usual > 1 && filled_cells(row) == 1 && !text::is_number(row[extent(row) - 1]);
    const bool sentence =
        std::ranges::any_of(row, [](auto cell) { return cell.find(' ') < cell.size(); });
    return text::is_comment(row) || (row.size() < usual && (alone || sentence)) ||
           (alone && sentence) ||
           (gap_below(r) && !gap_below(r + 1) && (alone || sentence || usual == 1));
  };
  while (first_record_ + 1 < rows.size() && is_title(first_record_)) ++first_record_;
  csv_.skip_title(first_record_);
  least_width_ = std::max(usual, extent(rows[first_record_]));
  headings_ = labels_or_numbers({}, std::max(least_width_, rows[first_record_].size()));
}

void RecordReader::find_tallies() {
  const std::vector<Cells> rows = csv_.preview();
  for (const std::size_t c : named_columns()) {
    std::vector<double> values;
    for (std::size_t r = first_record_; r < rows.size() && c < rows[r].size(); ++r) {
      values.push_back(text::read_numeral(rows[r][c]).value_or(-1));
    }
    const auto is_step = [](double a, double b) { return b != a + 1; };
    const bool counts_up = std::ranges::adjacent_find(values, is_step) == values.end();
    if (values.empty() || std::ranges::min(values) < 0 ||
        std::ranges::count(values, 1.0) == std::ssize(values))
      continue;
    if (!counts_up || names_counts(headings_[c])) may_count_.push_back(c);
  }
}

std::size_t RecordReader::column(std::string_view name) const {
  const bool second = !has_heading(headings_, name) && has_heading(second_headings_, name);
  return at_place(this->name(),
                  [&] { return column_named(second ? second_headings_ : headings_, name); });
}

Positions RecordReader::columns(const Labels& names) const {
  Labels all = headings_;
  all.insert(all.end(), second_headings_.begin(), second_headings_.end());
  Positions positions;
  for (const std::string& name : column_names(all, names)) {
    positions.push_back(column(name));
    if (std::ranges::count(positions, positions.back()) == 1) continue;
    throw InputError(fmt::format("the column {} is named twice", shown(name)));
  }
  return positions;
}

Positions RecordReader::named_columns() const {
  Positions positions;
  for (std::size_t c = 0; c < least_width_; ++c) {
    if (!headings_[c].empty() && c != count_column_) positions.push_back(c);
  }
  return positions;
}

void RecordReader::watch(std::size_t column) {
  watched_.push_back(column);
  std::erase(may_count_, column);
  least_width_ = std::max(least_width_, column + 1);
  const std::vector<Cells> rows = csv_.preview();
  for (std::size_t r = first_record_; r < rows.size(); ++r) {
    if (column < rows[r].size()) expect(rows[r][column]);
  }
}

void RecordReader::expect(std::string_view value) {
  if (!value.empty() && expected_.size() < 100'000) expected_.add(value_key(value));
}

void RecordReader::check_row() const {
  if (csv_.has_several_lines() && memory_.empty()) {
    csv_.check_for_swallowed_rows(least_width_, [this](std::size_t c, std::string_view piece) {
      return std::ranges::count(watched_, c) > 0 &&
             expected_.find(value_key(piece)) != text::LabelIndex::kAbsent;
    });
  }
  // A last column without a heading may be filled, in a row that is no longer than the header.
  if (cells().size() != headings_.size()) csv_.check_width(0, least_width_);
}

double RecordReader::stated_count() const {
  const std::string_view cell = *count_column_ < cells().size() ? cells()[*count_column_] : "";
  try {
    return static_cast<double>(text::parse_integer(cell, 0, std::uint64_t{1} << 53));
  } catch (const InputError& error) {
    refuse(std::string("the count: ") + error.what());
  }
}

bool RecordReader::repeats_header() const {
  return has_header() && least_width_ > 1 &&
         std::ranges::equal(cells().first(least_width_), std::span(headings_).first(least_width_));
}

bool RecordReader::skips(const Labels& labels) {
  const auto found =
      std::ranges::find_if(labels, [this](auto& label) { return is_missing(label); });
  if (!records_.skip_missing || found == labels.end()) return false;
  skipped_.add(*found);
  return true;
}

std::string RecordReader::left_out(std::uint64_t records) const {
  if (records == 0) return "";
  return fmt::format("; left out {} with a missing value ({})", records, listed(skipped_.labels()));
}

/// A tally has a row for each value, unless it is split by something else; then its name says what
/// it is. Weights come with a row for each respondent.
void RecordReader::check_weights(bool distinct) const {
  const std::string& heading = headings_[*count_column_];
  if (!names_weights(heading) && (distinct || names_counts(heading))) return;
  monitor::warn(fmt::format(
      "{}: {} takes the column {} for numbers of respondents, but it may hold survey weights, with "
      "which no level or interval holds; if it does hold tallies, name it 'count'",
      name(), monitor::setting("count"), shown(heading)));
}

void RecordReader::check_tallies(bool distinct) const {
  if (count_column_) return check_weights(distinct);
  if (may_count_.empty()) return;
  const auto named = std::ranges::find_if(
      may_count_, [this](std::size_t c) { return names_counts(headings_[c]); });
  if (named == may_count_.end() && !distinct) return;
  const std::string& heading = headings_[named == may_count_.end() ? may_count_.back() : *named];
  const std::string finding = fmt::format(
      "{}: the rows look like tallies, with their counts in the column {}", name(), shown(heading));
  const std::string remedy = monitor::advice("count", text::printable(heading));
  if (named != may_count_.end() && distinct) {
    throw InputError(fmt::format("{}; give {}, or else rename that column", finding, remedy));
  }
  monitor::warn(fmt::format("{}; each is taken as one record unless you give {}", finding, remedy));
}

bool RecordReader::finish() const {
  if (count_ == 0) throw InputError(name() + ": the file has no records below its header");
  // A blank row may be a record whose values are missing.
  if (const std::size_t blank = csv_.blank_rows(); blank > 0) {
    monitor::note(
        fmt::format("{}: passed over {} blank row{}", name(), blank, blank == 1 ? "" : "s"));
  }
  return false;
}

void RecordReader::refuse(std::string_view reason) const {
  csv_.refuse(fmt::format("row {} of the records: {}", count_, reason));
}

}  // namespace hypriv::formats
