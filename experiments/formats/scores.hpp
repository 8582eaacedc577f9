// A share or a mean, as a score for each symbol.
#pragma once

#include <string>
#include <vector>

#include "formats/labels.hpp"
#include "hypriv/experiments/questions.hpp"

namespace hypriv::formats {

struct NamedScores {
  std::vector<double> values;  ///< In the order of the symbols. They are not all equal.
  std::string name;            ///< "the share of 1 + 2", or "the mean of scores.csv".
};

/// For a quantity that is not empty. Throws InputError where it does not fit the symbols.
NamedScores scores_of(const experiments::Quantity& quantity, const Labels& symbols);

}  // namespace hypriv::formats
