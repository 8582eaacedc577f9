// Mechanisms in files. Bad input throws InputError, which names the file, the place and the cause.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hypriv/experiments/files.hpp"
#include "hypriv/problem.hpp"
#include "hypriv/source_ball.hpp"

namespace hypriv::experiments {

struct NamedMechanism {
  Mechanism mechanism;
  std::vector<std::string> symbols;    ///< Of the rows. May be empty: they are then 1, 2, ...
  std::vector<std::string> outputs;    ///< Of the columns. May be empty: they are then y1, y2, ...
  std::string name = "the mechanism";  ///< For messages.
  /// What a saved solution was designed for, without its metrics.
  std::optional<Problem> problem;
  std::vector<double> pilot_sizes;  ///< The records behind its sources, where they were counted.
  bool over_budget = false;         ///< Whether a saved solution has that status.
  Balls balls;  ///< Around its sources, where it was designed for the worst case.

  std::vector<std::string> symbol_names() const;
  std::vector<std::string> output_names() const;
};

/// Reads a CSV matrix, a JSON list of rows, or a saved solution, by the content. `symbols`, where
/// their number is known, settles whether a first row of 0 and 1 is a header.
NamedMechanism read_mechanism(const Input& input, const FileForm& form = {},
                              std::size_t symbols = 0);
/// The matrix and its labels, without what it was designed for. It warns, as `privatize` would,
/// where the mechanism protects less than one would think.
NamedMechanism published(const NamedMechanism& mechanism);
/// CSV that reads back as the same mechanism.
std::string to_csv(const NamedMechanism& mechanism);
/// The same as JSON. Like the CSV, it has the matrix and its labels alone, and may be published.
std::string to_json(const NamedMechanism& mechanism);
/// Writes the CSV where the path ends in .csv, and otherwise the JSON, whole or not at all.
void save(const NamedMechanism& mechanism, const std::string& path);

/// The mechanism with a row for each of the problem's symbols, in their order. Rows are matched by
/// name where both have names.
Mechanism mechanism_for(const Problem& problem, const NamedMechanism& file);

}  // namespace hypriv::experiments
