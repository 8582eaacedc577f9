#include "hypriv/error.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cctype>
#include <cstdint>
#include <numeric>
#include <utility>

namespace hypriv {
namespace {

/// The insertions, deletions, replacements and swaps of neighbours between two names, blind to
/// case.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  const auto same = [&](std::size_t i, std::size_t j) {
    return std::tolower(static_cast<unsigned char>(from[i - 1])) ==
           std::tolower(static_cast<unsigned char>(to[j - 1]));
  };
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  std::vector<std::size_t> above = row;
  for (std::size_t i = 1; i <= from.size(); ++i) {
    const std::vector<std::size_t> two_above = std::exchange(above, row);
    row[0] = i;
    for (std::size_t j = 1; j < row.size(); ++j) {
      row[j] = std::min({above[j] + 1, row[j - 1] + 1, above[j - 1] + (same(i, j) ? 0 : 1)});
      if (i > 1 && j > 1 && same(i, j - 1) && same(i - 1, j)) {
        row[j] = std::min(row[j], two_above[j - 2] + 1);
      }
    }
  }
  return row.back();
}

/// A name that `name` abbreviates, or else the nearest that differs in at most a third of its
/// letters; or null.
const std::string* likely_meant(std::string_view name, const std::vector<std::string>& valid) {
  const std::size_t dashes = std::min(name.find_first_not_of('-'), name.size());
  const std::string* nearest = nullptr;
  std::pair least{true, SIZE_MAX};
  for (const std::string& candidate : valid) {
    const bool abbreviates = name.size() > dashes + 2 && candidate.starts_with(name);
    const std::size_t distance = edit_distance(name, candidate);
    if (!abbreviates && dashes + 3 * distance > std::max(name.size(), candidate.size())) continue;
    if (const std::pair rank{!abbreviates, distance}; rank < least) {
      least = rank;
      nearest = &candidate;
    }
  }
  return nearest;
}

}  // namespace

std::string unknown_name(std::string_view what, std::string_view name,
                         const std::vector<std::string>& valid) {
  name = name.substr(0, 200);
  if (valid.empty()) return fmt::format("unknown {} '{}'; none is expected here", what, name);
  const std::string* meant = likely_meant(name, valid);
  return fmt::format("unknown {} '{}'{} Expected one of: {}", what, name,
                     meant != nullptr ? fmt::format("; did you mean '{}'?", *meant) : ".",
                     fmt::join(valid, ", "));
}

}  // namespace hypriv
