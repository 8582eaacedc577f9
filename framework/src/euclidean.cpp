#include "hypriv/euclidean.hpp"

#include <fmt/format.h>

#include "hypriv/error.hpp"
#include "hypriv/numerics.hpp"

namespace hypriv::euclidean {
namespace {

void require_size(std::size_t found, std::size_t expected) {
  if (found != expected) {
    throw InputError(fmt::format("a vector has {} entries; the matrix needs {}", found, expected));
  }
}

}  // namespace

double objective(const Distribution& p, const Distribution& q, const Matrix& a) {
  require_size(p.size(), a.rows());
  require_size(q.size(), a.rows());
  const std::vector<double> delta = difference(p, q);
  double square = 0;
  for (std::size_t j = 0; j < a.columns(); ++j) {
    Sum component;
    for (std::size_t i = 0; i < a.rows(); ++i) component += delta[i] * a(i, j);
    square += component.value() * component.value();
  }
  return square / 2;
}

double constraint(const Distribution& p, const Matrix& a) {
  require_size(p.size(), a.rows());
  Sum square;
  for (std::size_t j = 0; j < a.columns(); ++j) {
    for (std::size_t i = 0; i < a.rows(); ++i) square += p[i] * a(i, j) * a(i, j);
  }
  return square.value() / 2;
}

Matrix perturbed(std::span<const double> w0, const Matrix& a) {
  require_size(w0.size(), a.columns());
  Matrix w(a.rows(), a.columns());
  for (std::size_t j = 0; j < a.columns(); ++j) {
    const double root = std::sqrt(w0[j]);
    for (std::size_t i = 0; i < a.rows(); ++i) w(i, j) = w0[j] + a(i, j) * root;
  }
  return w;
}

}  // namespace hypriv::euclidean
