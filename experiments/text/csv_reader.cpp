#include "text/csv_reader.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/algorithm/string/split.hpp>
#include <map>

#include "hypriv/error.hpp"
#include "monitor/messages.hpp"
#include "text/limits.hpp"
#include "text/numeral.hpp"
#include "text/strings.hpp"

namespace hypriv::text {
namespace {

constexpr std::size_t kPreviewRows = 100;

/// The start of the file, with enough lines to judge it by, and a line end after the last of all.
std::string read_head(TextStream& stream) {
  std::string head;
  for (std::size_t lines = 0; lines < kPreviewRows && head.size() <= kMaxLineBytes;) {
    const std::string_view block = stream.next();
    if (block.empty()) return head + '\n';
    lines += count_line_ends(block);
    head += block;
  }
  return head;
}

/// The width that holds most cells among the first rows, and the number of rows that have it.
template <class Width>
std::pair<std::size_t, std::size_t> commonest_width(const CsvParser& parser, Width width_of) {
  std::map<std::size_t, std::size_t> rows;
  for (std::size_t r = 0; r < std::min(parser.rows().size(), kPreviewRows); ++r) {
    const CsvReader::Cells cells = parser.cells(parser.rows()[r]);
    if (!is_comment(cells)) ++rows[width_of(cells)];
  }
  std::pair<std::size_t, std::size_t> best{0, 0};
  for (const auto& [width, count] : rows) {
    if (width * count >= best.first * best.second) best = {width, count};
  }
  return best;
}

/// The delimiter that splits most rows alike. A comma loses a tie, since it may be a decimal one.
/// Spaces are the last resort.
char detect_delimiter(std::string_view head, CsvReader::Width least) {
  char best = ',';
  std::size_t most = 0;
  for (const char delimiter : {'\t', ';', ',', ' '}) {
    if (delimiter == ' ' && (most > 0 || least == CsvReader::Width::any)) break;
    CsvParser parser(delimiter);
    parser.parse(head);
    const auto [width, rows] = commonest_width(parser, [](auto cells) { return cells.size(); });
    // Under a wrong delimiter, the quotes fall inside the cells.
    const auto first = std::span(parser.rows()).first(std::min(parser.rows().size(), kPreviewRows));
    const std::size_t loose = std::ranges::count_if(first, &CsvParser::Row::loosely_quoted);
    const std::size_t score = 2 * rows - std::min(loose, rows);
    if (width < 2 || score <= most) continue;
    best = delimiter;
    most = score;
  }
  return best;
}

std::vector<std::string_view> split_at(std::string_view text, char mark) {
  std::vector<boost::iterator_range<const char*>> ranges;
  boost::algorithm::split(ranges, text, [mark](char byte) { return byte == mark; });
  std::vector<std::string_view> pieces;
  pieces.reserve(ranges.size());
  for (const auto& range : ranges) pieces.emplace_back(range.begin(), range.end());
  return pieces;
}

/// Prose has a space after every comma.
bool reads_as_prose(std::span<const std::string_view> pieces) {
  return std::ranges::all_of(pieces.subspan(1),
                             [](std::string_view piece) { return piece.starts_with(' '); });
}

}  // namespace

bool is_comment(CsvReader::Cells cells) { return cells[0].starts_with("# "); }

CsvReader::CsvReader(TextStream& stream, char delimiter, Width least)
    : stream_(stream), head_(read_head(stream)), delimiter_(delimiter) {
  const bool declared = lower_case(head_.substr(0, 4)) == "sep=" && head_.find('\n') == 5;
  if (declared && delimiter_ == 0) delimiter_ = head_[4];
  if (declared) head_.erase(0, 5);
  if (delimiter_ == 0) delimiter_ = detect_delimiter(head_, least);
  parser_ = std::make_unique<CsvParser>(delimiter_);
  const std::vector<std::string_view> pieces =
      split_at(std::string_view(head_).substr(0, 4096), delimiter_);
  const auto is_padded = [](std::string_view piece) { return piece.starts_with(' '); };
  padded_ = 4 * std::ranges::count_if(pieces, is_padded) >= 3 * (std::ssize(pieces) - 1);
  parse(head_);
  if (parser_->rows().empty() && !next_block()) {
    throw InputError(name() + ": the file is empty; expected a table");
  }
  row_ = static_cast<std::size_t>(-1);
  usual_width_ = commonest_width(*parser_, extent).first;
}

void CsvReader::parse(std::string_view block) {
  misquoted_ = !parser_->parse(block);
  // A fault among the first rows spoils what is concluded from them, so it is reported first.
  if (parser_->rows().size() < kPreviewRows) check_open_row();
}

void CsvReader::check_open_row() const {
  if (misquoted_) {
    throw InputError(place(parser_->open_line()) +
                     ": a quote is misplaced or never closed; expected quotes around a whole "
                     "cell, and doubled inside it");
  }
  if (parser_->open_bytes() > kMaxLineBytes) {
    throw InputError(fmt::format("{}: the row is longer than the limit of {} MiB",
                                 place(parser_->open_line()), kMaxLineBytes >> 20));
  }
}

bool CsvReader::next_block() {
  row_ = 0;
  while (!ended_) {
    check_open_row();
    const std::string_view block = stream_.next();
    ended_ = block.empty();
    parse(block);
    if (!parser_->rows().empty()) return true;
  }
  row_ = parser_->rows().size();
  return false;
}

std::vector<CsvReader::Cells> CsvReader::preview() const {
  std::vector<Cells> rows;
  for (std::size_t r = 0; r < std::min(parser_->rows().size(), kPreviewRows); ++r) {
    rows.push_back(parser_->cells(parser_->rows()[r]));
  }
  return rows;
}

std::size_t CsvReader::margin() const {
  const std::vector<Cells> rows = preview();
  std::size_t margin = extent(rows.back()) - 1;
  for (const Cells row : rows) {
    if (extent(row) < 2) continue;  // A title.
    while (extent(row.first(std::min(margin, row.size()))) > 0) --margin;
  }
  return margin;
}

void CsvReader::refuse_width(std::size_t margin, std::size_t width) const {
  const Cells row = cells();
  if (row.size() >= width && extent(row) <= width) {
    refuse(fmt::format("found {} to the left of the table; expected an empty cell",
                       shown(row[extent(row.first(margin)) - 1])));
  }
  const bool split = extent(row) > width && delimiter_ == ',';
  refuse(fmt::format("the row has {} cell{}; expected {}, as in the rest of the table{}",
                     extent(row), extent(row) == 1 ? "" : "s", width,
                     split ? " (a comma inside a number or a name needs quotes)" : ""));
}

void CsvReader::check_for_swallowed_rows(
    std::size_t width, const std::function<bool(std::size_t, std::string_view)>& belongs) const {
  if (!has_several_lines()) return;
  const Cells row = cells();
  std::size_t start = line();
  for (std::size_t c = 0; c < row.size(); ++c) {
    const std::vector<std::string_view> lines = split_at(row[c], '\n');
    if (lines.size() == 1) continue;
    bool holds_value = false;
    bool all_fit = lines.size() > 2 || is_number(split_at(lines.back(), delimiter_)[0]);
    for (std::size_t n = 0; n < lines.size(); ++n) {
      // The line as it would be split without the quotes.
      const std::vector<std::string_view> pieces = split_at(lines[n], delimiter_);
      const std::size_t before = n == 0 ? c : 0;
      const std::size_t size =
          before + pieces.size() + (n + 1 == lines.size() ? row.size() - 1 - c : 0);
      const bool prose = pieces.size() > 1 && !padded_ && reads_as_prose(pieces);
      all_fit = all_fit && !prose && width > 1 && (size == width || size == row.size());
      if (prose || pieces.size() == 1) continue;
      // A delimiter in the note itself moves the cells after it.
      const std::size_t surplus = size - std::min(size, row.size());
      for (std::size_t at = before; at < before + pieces.size(); ++at) {
        const std::string_view piece = trim(pieces[at - before]);
        holds_value = holds_value || belongs(at, piece) ||
                      (at >= c + surplus && belongs(at - surplus, piece));
      }
    }
    if (holds_value || all_fit) {
      refuse_at(start,
                fmt::format("a quoted cell takes in lines {} to {}, which look like rows of the "
                            "file; expected no stray quotes there, or else that cell on one line",
                            start, start + lines.size() - 1));
    }
    start += lines.size() - 1;
  }
}

void CsvReader::skip_title(std::size_t rows) {
  if (rows == 0) return;
  monitor::note(fmt::format("{}: the table starts here; passed over {} row{} above it, from {}",
                            place(parser_->rows()[rows].line), rows, rows == 1 ? "" : "s",
                            shown(preview()[0][0])));
  row_ += rows;
}

std::string CsvReader::place(std::size_t line) const { return fmt::format("{}:{}", name(), line); }

void CsvReader::refuse_at(std::size_t line, std::string_view reason) const {
  throw InputError(fmt::format("{}: {}", place(line), reason));
}

}  // namespace hypriv::text
