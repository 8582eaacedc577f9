#pragma once

#include "hypriv/solution.hpp"
#include "inference/worst_case.hpp"
#include "input/json_writer.hpp"
#include "input/problem_text.hpp"

namespace hypriv::solutions {

/// A solution with all that it takes to show, save and recheck it.
struct Solved {
  Problem problem;
  Solution solution;
  double gap_target = 1e-6;
  input::Units units = input::Units::nats;
};

/// Writes the saved form. Figures are in the chosen units, but "problem" and the solver's
/// certificate are always in nats, so that they read back bit for bit.
void write_solution(input::JsonWriter& json, const Solved& solved);

/// The members of the saved form that follow from the problem and the mechanism: utility, leakage,
/// worst_case, constraints and pairs. Without a mechanism, each figure of it is null.
Value::Object mechanism_figures(const Problem& problem, const Solution& solution,
                                input::Units units);

Value worst_case_figures(const inference::WorstCase& worst, input::Units units);

}  // namespace hypriv::solutions
