#include "hypriv/error.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <numeric>

namespace hypriv {
namespace {

/// Levenshtein's distance, blind to case.
std::size_t edit_distance(std::string_view from, std::string_view to) {
  std::vector<std::size_t> row(to.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const unsigned char letter : from) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const bool same = std::tolower(letter) == std::tolower(static_cast<unsigned char>(to[j - 1]));
      const std::size_t best = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (same ? 0 : 1)});
      diagonal = row[j];
      row[j] = best;
    }
  }
  return row.back();
}

}  // namespace

std::string unknown_name(std::string_view what, std::string_view name,
                         const std::vector<std::string>& valid) {
  name = name.substr(0, 200);
  if (valid.empty()) return fmt::format("unknown {} '{}'; none is expected here", what, name);
  // An abbreviation is nearer than any misspelling.
  const auto distance = [name](const std::string& candidate) {
    const bool abbreviates = name.size() > 2 && candidate.starts_with(name);
    return edit_distance(name, candidate) + (abbreviates ? 0 : 1000);
  };
  const auto nearest = std::min_element(
      valid.begin(), valid.end(), [&](auto& a, auto& b) { return distance(a) < distance(b); });
  return fmt::format("unknown {} '{}'; did you mean '{}'? Expected one of: {}", what, name,
                     *nearest, fmt::join(valid, ", "));
}

}  // namespace hypriv
