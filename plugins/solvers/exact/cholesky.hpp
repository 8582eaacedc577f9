#pragma once

#include <span>

#include "hypriv/matrix.hpp"

/// Cholesky's method in place. The systems here are small and solved by the thousand, so a call to
/// LAPACK would cost more than the work; and LAPACK has no floor for a pivot.
namespace hypriv::exact {

/// Replaces the upper triangle of a symmetric matrix by U, where U'U is the matrix, with the
/// diagonal inverted. A pivot that rounding has swamped is raised; the result then is false.
bool factor(Matrix& matrix);

/// x = inverse(U') x.
void solve_lower(const Matrix& factor, std::span<double> x);
/// x = inverse(U) x.
void solve_upper(const Matrix& factor, std::span<double> x);

double inner(const double* a, const double* b, std::size_t size);

}  // namespace hypriv::exact
