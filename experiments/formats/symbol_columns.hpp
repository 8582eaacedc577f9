#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "formats/record_reader.hpp"

namespace hypriv::formats {

/// The symbol that some columns of a record make up: their labels, joined by '/'. What a spelling
/// stands for is worked out once, and after that looked up.
class SymbolColumns {
 public:
  SymbolColumns(RecordReader& records, Positions positions);

  const Positions& positions() const { return positions_; }

  /// What `resolve(labels)` gave for the first record with the same cells as the current one.
  template <class Resolve>
  std::size_t number(Resolve resolve) {
    const std::string_view key =
        positions_.size() == 1 ? records_.cells()[positions_[0]] : joined_spelling();
    if (const std::size_t known = spellings_.find(key); known != text::LabelIndex::kAbsent) {
      return numbers_[known];
    }
    numbers_.push_back(resolve(labels()));
    spellings_.add(key);
    return numbers_.back();
  }

  /// The symbol that the headings make up.
  std::string heading() const;

 private:
  std::string_view joined_spelling();
  Labels labels();

  RecordReader& records_;
  Positions positions_;
  text::LabelIndex spellings_;
  Positions numbers_;
  std::string joined_;
};

/// Reads each record as one of a known list of symbols, and refuses any other. Without a list, each
/// new value is a new symbol.
class KnownSymbols {
 public:
  /// `kind` is the word for one of them in messages. Where the records name no column, it is their
  /// only one, or else that of the name `usual`. `by` names a column that gives each a group.
  KnownSymbols(const experiments::Records& records, Labels symbols, std::string kind,
               const std::string& usual = "", const std::string& by = "");

  /// Moves to the next record that is not left out. Returns false at the end.
  bool next() {
    while (records_.next()) {
      current_ = columns_.number([this](const Labels& labels) { return resolve(labels); });
      if (current_ != text::LabelIndex::kAbsent && (!group_column_ || read_group())) return true;
      ++left_out_;
    }
    return finish();
  }
  std::size_t current() const { return current_; }

  /// 0 where there are no groups.
  std::size_t current_group() const { return group_; }
  const Labels& groups() const { return groups_.labels(); }

  const Labels& symbols() const { return symbols_; }
  RecordReader& records() { return records_; }
  const Positions& positions() const { return columns_.positions(); }
  /// The rows so far, without those left out.
  std::uint64_t count() const { return records_.count() - left_out_; }
  std::string left_out() const { return records_.left_out(left_out_); }

 private:
  std::size_t resolve(const Labels& labels);
  /// Returns false where the record is left out.
  bool read_group();
  std::size_t resolve_group(const Labels& labels);
  bool finish() const;

  Labels symbols_;
  LabelFinder finder_;
  bool open_;
  text::LabelIndex found_;
  std::string kind_;
  bool markers_given_;
  RecordReader records_;
  std::optional<SymbolColumns> group_column_;
  SymbolColumns columns_;
  text::LabelIndex groups_;
  /// Each group with each of its symbols, until a row repeats one: tallies never do.
  std::set<std::pair<std::size_t, std::size_t>> cells_;
  bool cells_repeat_ = false;
  std::size_t group_ = 0;
  std::size_t current_ = 0;
  std::uint64_t spellings_ = 0;
  std::uint64_t left_out_ = 0;
};

}  // namespace hypriv::formats
