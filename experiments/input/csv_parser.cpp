#include "input/csv_parser.hpp"

#include <csv.h>

#include <algorithm>
#include <utility>

#include "input/text.hpp"

namespace hypriv::input {

CsvParser::CsvParser(char delimiter, std::size_t first_line)
    : parser_(std::make_unique<csv_parser>()), line_(first_line), row_line_(first_line) {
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

bool CsvParser::parse(std::string_view block) {
  keep_open_row(block.size());
  if (block.empty()) return csv_fini(parser_.get(), take_cell, take_row, this) == 0;
  while (!block.empty()) {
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
