#include "cholesky.hpp"

#include <algorithm>
#include <cmath>

#include "hypriv/kernels.hpp"

namespace hypriv::exact {

double inner(const double* a, const double* b, std::size_t size) {
  if (size >= 32) return kernels::dot({a, size}, {b, size});
  double sum = 0;
  for (std::size_t i = 0; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

bool factor(Matrix& matrix) {
  bool definite = true;
  for (std::size_t j = 0; j < matrix.columns(); ++j) {
    double* column = matrix.column(j).data();
    solve_lower(matrix, {column, j});
    const double floor = std::max(1e-14 * std::abs(column[j]), 1e-300);
    const double pivot = column[j] - inner(column, column, j);
    definite = definite && pivot > floor;
    column[j] = 1 / std::sqrt(pivot > floor ? pivot : std::max(floor, -pivot));
  }
  return definite;
}

void solve_lower(const Matrix& factor, std::span<double> x) {
  for (std::size_t i = 0; i < x.size(); ++i) {
    x[i] = (x[i] - inner(factor.column(i).data(), x.data(), i)) * factor(i, i);
  }
}

void solve_upper(const Matrix& factor, std::span<double> x) {
  for (std::size_t j = x.size(); j-- > 0;) {
    const double value = x[j] *= factor(j, j);
    for (std::size_t i = 0; i < j; ++i) x[i] -= factor(i, j) * value;
  }
}

}  // namespace hypriv::exact
