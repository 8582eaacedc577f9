#include "input/csv_parser.hpp"

#include <csv.h>

#include <algorithm>
#include <array>
#include <utility>

#include "input/text.hpp"

namespace hypriv::input {

CsvParser::CsvParser(char delimiter)
    : parser_(std::make_unique<csv_parser>()), delimiter_(delimiter) {
  // Without strictness, a quote that is never closed would swallow rows in silence.
  csv_init(parser_.get(), CSV_STRICT | CSV_STRICT_FINI | CSV_REPALL_NL);
  csv_set_delim(parser_.get(), delimiter);
  csv_set_blk_size(parser_.get(), 1 << 16);
}

CsvParser::~CsvParser() { csv_free(parser_.get()); }

void CsvParser::take_cell(void* text, std::size_t size, void* self) {
  CsvParser& parser = *static_cast<CsvParser*>(self);
  const std::string_view whole(static_cast<const char*>(text), size);
  parser.line_ += std::count(whole.begin(), whole.end(), '\n');
  const std::string_view cell = trim(whole);
  parser.store_ += cell;
  parser.cells_.push_back(
      std::string_view(parser.store_).substr(parser.store_.size() - cell.size()));
}

void CsvParser::take_row(int /*terminator*/, void* self) {
  static_cast<CsvParser*>(self)->end_row();
}

void CsvParser::end_row() {
  if (delimiter_ == ' ') {
    // A run of spaces is one delimiter.
    const auto first = cells_.begin() + static_cast<std::ptrdiff_t>(row_start_);
    cells_.erase(std::remove(first, cells_.end(), ""), cells_.end());
  }
  const Row row{row_line_, row_start_, cells_.size() - row_start_};
  if (extent(cells(row)) > 0) {
    rows_.push_back(row);
    blank_rows_ += std::exchange(last_blank_rows_, 0);
  } else {
    ++last_blank_rows_;
  }
  row_start_ = cells_.size();
  row_line_ = ++line_;
  row_ended_ = true;
}

void CsvParser::keep_open_row(std::size_t block_size) {
  std::string store;
  // More than a string holds inside itself, where a move would leave the views behind.
  constexpr std::size_t kInlineBytes = 32;
  store.reserve(kInlineBytes + open_bytes_ + block_size);
  cells_.erase(cells_.begin(), cells_.begin() + static_cast<std::ptrdiff_t>(row_start_));
  for (std::string_view& cell : cells_) {
    store += cell;
    cell = std::string_view(store).substr(store.size() - cell.size());
  }
  store_ = std::move(store);
  row_start_ = 0;
  rows_.clear();
}

void CsvParser::split_unquoted(std::string_view lines) {
  if (ends_.size() <= lines.size()) ends_.resize(lines.size() + 1);
  std::array<std::uint8_t, 256> ends_cell{};
  ends_cell['\n'] = ends_cell[static_cast<unsigned char>(delimiter_)] = 1;
  std::uint32_t* last = ends_.data();
  for (std::uint32_t i = 0; i < lines.size(); ++i) {
    *last = i;
    last += ends_cell[static_cast<unsigned char>(lines[i])];
  }
  std::size_t start = 0;
  for (const std::size_t end : std::span(ends_.data(), last)) {
    const std::string_view cell = trim({lines.data() + start, end - start});
    cells_.emplace_back(cell.data(), cell.size());
    if (lines[end] == '\n') end_row();
    start = end + 1;
  }
}

bool CsvParser::parse(std::string_view block) {
  keep_open_row(block.size());
  if (block.empty()) return csv_fini(parser_.get(), take_cell, take_row, this) == 0;
  while (!block.empty()) {
    const std::size_t unquoted = open_bytes_ > 0 ? 0 : block.rfind('\n', block.find('"')) + 1;
    if (unquoted > 0) {
      split_unquoted(block.substr(0, unquoted));
      block.remove_prefix(unquoted);
      continue;
    }
    const std::string_view line = block.substr(0, std::min(block.find('\n'), block.size() - 1) + 1);
    row_ended_ = false;
    if (csv_parse(parser_.get(), line.data(), line.size(), take_cell, take_row, this) <
        line.size()) {
      return false;
    }
    open_bytes_ = row_ended_ ? 0 : open_bytes_ + line.size();
    block.remove_prefix(line.size());
  }
  return true;
}

}  // namespace hypriv::input
