// What the labels in users' files mean.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "text/label_index.hpp"

namespace hypriv::formats {

using Labels = std::vector<std::string>;
using Positions = std::vector<std::size_t>;

/// "2" for "2.0" or "2e+00", and "north/2" for "north/2.0"; any other label as it is. Programs save
/// a column of whole numbers so once it has a gap.
std::string plain_code(std::string_view label);

/// Whether a label is empty, or else among `markers`. Without those, whether it is what R, pandas,
/// Stata, SPSS or a spreadsheet writes for no value.
bool is_missing(std::string_view label, const std::optional<Labels>& markers = {});

/// Whether a heading is one that programs give to the counts of a table in long form.
bool names_counts(std::string_view heading);
/// Whether it is one that surveys give to their weights.
bool names_weights(std::string_view heading);
bool names_remarks(std::string_view heading);

Labels parts_between(std::string_view text, char mark);
/// The parts with '/' between them.
std::string joined_symbol(const Labels& parts);
/// "'a', 'b' and 3 more", for messages.
std::string listed(const Labels& labels);
/// The labels themselves or, where there are none, `prefix` with the numbers from 1 to `size`.
Labels labels_or_numbers(Labels labels, std::size_t size, std::string_view prefix = "");

/// The number that a label spells. Infinite for text.
double label_value(const std::string& label);
/// Warns of the first two labels that differ only in case, or in how a number is written.
void warn_of_twins(const Labels& labels, std::string_view place);

/// Finds a label as it is spelt or, where none is spelt so, as the same code or day.
class LabelFinder {
 public:
  explicit LabelFinder(const Labels& labels);

  /// The label's position, or LabelIndex::kAbsent.
  std::size_t find(std::string_view label) const;

 private:
  text::LabelIndex spellings_;
  Positions positions_;
};

/// Whether a heading is this name, in any case.
bool has_heading(const Labels& headings, std::string_view name);
/// The position of the heading of that name or, failing that, of that name in another case.
/// Throws InputError where there is none, or more than one.
std::size_t column_named(const Labels& headings, std::string_view name);
/// The names that were typed one by one, or with commas between them.
Labels column_names(const Labels& headings, const Labels& typed);

}  // namespace hypriv::formats
