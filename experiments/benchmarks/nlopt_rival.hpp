#pragma once

#include "hypriv/problem.hpp"

namespace hypriv::benchmark {

/// Where NLopt's SLSQP gets to from `start`, for relative entropy under mutual information. The
/// result may break its constraints a little. slsqp.py poses the same programme to SciPy.
Matrix nlopt_climb(const Problem& problem, const Matrix& start);

}  // namespace hypriv::benchmark
