// The error of the Neyman-Pearson test, which rejects the null hypothesis where the log-likelihood
// ratio S = sum log(alternative / null) is large, and tosses a coin at the threshold.
#pragma once

#include <optional>

#include "inference/evidence.hpp"

namespace hypriv::inference {

/// The errors of the test that tosses no coin, and so stays below the level.
struct PlainErrors {
  double type_one;
  double type_two;
};

struct TypeTwoError {
  double log_beta;                   ///< Finite even where beta is too small for a double.
  std::optional<PlainErrors> plain;  ///< Present exactly where `log_beta` is exact.
};

/// Whether S has a binomial law that can be summed: two classes, and a variance below 1e9.
bool has_exact_law(const Evidence& evidence, double samples);

/// Exact where the law is; otherwise from the law of smoothed_law.hpp.
TypeTwoError type_two_error(const Evidence& evidence, double samples, double level);

}  // namespace hypriv::inference
