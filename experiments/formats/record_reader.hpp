#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "formats/labels.hpp"
#include "hypriv/experiments/records.hpp"
#include "text/csv_reader.hpp"

namespace hypriv::formats {

/// The records of a CSV file below its header, in constant memory.
class RecordReader {
 public:
  /// The header is the first row that holds the `wanted` columns, or else the first of the usual
  /// width. `expected` has the values that the records should hold, where they are known.
  RecordReader(const experiments::Records& records, const Labels& wanted,
               const Labels& expected = {});

  const Labels& headings() const { return headings_; }
  bool has_header() const { return records_.form.header_rows != 0U; }
  /// A column is named by any row of the header.
  std::size_t column(std::string_view name) const;
  /// The same for names that were typed one by one, or with commas between them.
  Positions columns(const Labels& names) const;
  /// The columns that can hold symbols: those with a heading, but for the counts.
  Positions named_columns() const;
  std::optional<std::size_t> count_column() const { return count_column_; }

  /// Says, before the first record, that a column is read. What such columns hold shows where a
  /// stray quote has swallowed records.
  void watch(std::size_t column);
  void expect(std::string_view value);

  /// Moves to the next record, which has a cell for each heading. Returns false at the end.
  bool next() {
    if (!csv_.next()) return finish();
    ++count_;
    if (cells().size() != headings_.size() || csv_.has_several_lines()) check_row();
    return true;
  }
  text::CsvReader::Cells cells() const { return csv_.cells(); }
  /// The number of records that the current row stands for.
  double weight() const { return count_column_ ? stated_count() : 1; }
  /// The rows so far.
  std::uint64_t count() const { return count_; }
  /// Whether the current record repeats the header, as where files were joined.
  bool repeats_header() const;

  bool is_missing(std::string_view label) const {
    return formats::is_missing(label, records_.missing);
  }
  bool skips_value(std::string_view label) const {
    return records_.skip_missing && is_missing(label);
  }
  /// Whether a record with these labels is to be left out.
  bool skips(const Labels& labels);
  /// "; left out 3 with a missing value ('NA')", or nothing.
  std::string left_out(std::uint64_t records) const;

  /// Speaks up, after the last record, where the rows look like tallies, or their counts like the
  /// weights of a survey. `distinct` says that no two rows had the same values.
  void check_tallies(bool distinct) const;

  const std::string& name() const { return csv_.name(); }
  /// Throws an InputError that names the line and the number of the current record.
  [[noreturn]] void refuse(std::string_view reason) const;

 private:
  void read_header(const Labels& wanted);
  void pass_title();
  void find_tallies();
  void check_weights(bool distinct) const;
  void check_row() const;
  double stated_count() const;
  bool finish() const;

  const experiments::Records& records_;
  std::string memory_;  ///< Records in memory, as CSV.
  text::TextStream stream_;
  text::CsvReader csv_;
  Labels headings_;
  Labels second_headings_;
  std::size_t least_width_ = 0;  ///< Without the last columns that are mostly empty.
  std::size_t first_record_ = 0;
  std::optional<std::size_t> count_column_;
  Positions watched_;
  Positions may_count_;  ///< The columns whose first records hold numbers that do not count up.
  text::LabelIndex expected_;
  text::LabelIndex skipped_;
  std::uint64_t count_ = 0;
};

}  // namespace hypriv::formats
