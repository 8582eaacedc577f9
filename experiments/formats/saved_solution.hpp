// The parts of the JSON that `hypriv solve` writes. Errors are InputErrors that name the key.
#pragma once

#include <string_view>

#include "hypriv/error.hpp"
#include "hypriv/problem.hpp"
#include "hypriv/source_ball.hpp"
#include "hypriv/source_generator.hpp"
#include "hypriv/value.hpp"

namespace hypriv::formats {

/// Raised when a key changes its meaning. Every earlier version must still be read.
inline constexpr int kSolutionFormat = 1;

/// `read(object.at(key))`, with the key in front of any InputError.
template <class Read>
auto read_member(const Value& object, std::string_view key, Read read) {
  const Value& member = object.at(key);
  return at_place(key, [&] { return read(member); });
}

/// Refuses JSON that is no saved solution, or one of a later format.
void check_solution_format(const Value& solution);

/// A number, or the string "inf".
double saved_figure(const Value& figure);
std::vector<double> saved_figures(const Value& figures);
/// So many distinct labels, or none for null.
std::vector<std::string> saved_labels(const Value& list, std::size_t count);
/// A list of rows of equal length. It need not be stochastic.
Matrix saved_matrix(const Value& rows);

/// Empty where the solution has none.
std::vector<double> saved_pilot_sizes(const Value& solution, std::size_t hypotheses);

/// The member "prior" of a problem or of a constraint.
std::vector<double> saved_prior(const Value& owner, std::size_t hypotheses);

// These take the member "problem".

/// Needs no plugin.
SourceSet saved_sources(const Value& problem);
/// None where the sources are exact.
Balls saved_balls(const Value& problem, const std::vector<Distribution>& sources);
Contrast saved_contrast(const Value& problem);
/// Makes the metrics from the registry.
Problem saved_problem(const Value& problem);

}  // namespace hypriv::formats
