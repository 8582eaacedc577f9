// Records and studies from a few numbers.
#pragma once

#include <cmath>

#include "enumeration.hpp"
#include "hypriv/experiments/records.hpp"
#include "hypriv/experiments/study.hpp"

namespace hypriv::test {

/// So many of the outputs y1, y2, ... or, with no prefix, of the symbols 1, 2, ...
inline experiments::Records tallies(const Chances& counts, const std::string& prefix = "") {
  std::vector<experiments::RecordColumn> columns{{"output"}, {"n"}};
  for (const double count : counts) {
    columns[0].cells.push_back(prefix + std::to_string(columns[1].cells.size() + 1));
    columns[1].cells.push_back(std::to_string(std::llround(count)));
  }
  return {.source = columns, .count = "n"};
}

inline experiments::SourceTable table_of(const std::vector<Chances>& sources) {
  experiments::SourceTable table{.values = Matrix(sources[0].size(), sources.size())};
  for (std::size_t k = 0; k < sources.size(); ++k) {
    std::ranges::copy(sources[k], table.values.column(k).begin());
  }
  return table;
}

inline experiments::Study through(const std::vector<Chances>& rows) {
  return {.mechanism = experiments::NamedMechanism{Mechanism(Matrix::from_rows(rows))}};
}

}  // namespace hypriv::test
