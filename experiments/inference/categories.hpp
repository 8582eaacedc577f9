#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace hypriv::inference {

/// The rank of each label: numbers first, by value, and then text, byte by byte.
std::vector<std::size_t> label_ranks(const std::vector<std::string>& labels);

/// Whether a cell is empty, or holds what R, pandas or a spreadsheet writes for no value.
bool is_missing(std::string_view label);

/// Warns where a column's labels suggest a fault in the data: one that stands for no value, or
/// two that differ only in case or in how a number is written.
void warn_of_doubtful_labels(const std::vector<std::string>& labels, const std::string& place);

}  // namespace hypriv::inference
