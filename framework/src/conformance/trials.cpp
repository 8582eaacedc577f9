#include "trials.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace hypriv::conformance {

Distribution Trials::distribution(std::size_t size) { return distribution_without(size, size); }

Distribution Trials::distribution_without(std::size_t index, std::size_t size) {
  std::vector<double> weights(size);
  for (std::size_t i = 0; i < size; ++i) weights[i] = i == index ? 0 : 0.05 - std::log(uniform());
  return Distribution::from_weights(std::move(weights));
}

Mechanism Trials::mechanism(std::size_t inputs, std::size_t outputs) {
  std::vector<std::vector<double>> rows(inputs);
  for (auto& row : rows) row = distribution(outputs).values();
  return Mechanism(Matrix::from_rows(rows));
}

Mechanism Trials::constant(std::size_t inputs, std::size_t outputs) {
  return Mechanism(Matrix::from_rows(std::vector(inputs, distribution(outputs).values())));
}

Mechanism Trials::function(std::size_t inputs, std::size_t outputs) {
  Matrix matrix(inputs, outputs);
  for (std::size_t i = 0; i < inputs; ++i) matrix(i, random_() % outputs) = 1;
  return Mechanism(std::move(matrix));
}

Mechanism Trials::permutation(std::size_t size) {
  std::vector<std::size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  while (std::is_sorted(order.begin(), order.end())) {
    for (std::size_t i = 1; i < size; ++i) std::swap(order[i], order[random_() % (i + 1)]);
  }
  Matrix matrix(size, size);
  for (std::size_t i = 0; i < size; ++i) matrix(i, order[i]) = 1;
  return Mechanism(std::move(matrix));
}

Distribution Trials::source() {
  const std::size_t size = symbols();
  std::vector<double> weights = distribution(size).values();
  if (uniform() < 0.3) weights[random_() % size] *= 1e-3;
  if (uniform() < 0.3 && size > 2) weights[random_() % size] = 0;
  return Distribution::from_weights(std::move(weights));
}

std::vector<double> Trials::column(std::size_t size) {
  const std::uint64_t kind = random_() % 4;
  std::vector<double> entries(size);
  for (double& entry : entries) {
    entry = 0.01 + 0.99 * uniform();
    if (kind == 1) entry = std::ceil(3 * entry) / 4;
    if (kind == 2) entry = 0.5 + 0.01 * entry;
    if (kind == 3) entry = std::pow(1e-6, entry);
  }
  return entries;
}

Mechanism Trials::varied_mechanism(std::size_t inputs, std::size_t outputs) {
  const Mechanism flat = constant(inputs, outputs);
  const Mechanism sharp = uniform() < 0.5 ? function(inputs, outputs) : mechanism(inputs, outputs);
  const double share = uniform() < 0.5 ? 0.99 * uniform() : 0.99 * std::pow(1e-3, uniform());
  return blended(flat, sharp, share);
}

Mechanism composed(const Mechanism& first, const Mechanism& second) {
  Matrix product(first.inputs(), second.outputs());
  for (std::size_t i = 0; i < product.rows(); ++i) {
    for (std::size_t k = 0; k < product.columns(); ++k) {
      for (std::size_t j = 0; j < first.outputs(); ++j) product(i, k) += first(i, j) * second(j, k);
    }
  }
  return Mechanism(std::move(product));
}

Mechanism blended(const Mechanism& from, const Mechanism& to, double share) {
  Matrix blend = from.matrix();
  for (std::size_t i = 0; i < blend.rows(); ++i) {
    for (std::size_t j = 0; j < blend.columns(); ++j)
      blend(i, j) += share * (to(i, j) - from(i, j));
  }
  return Mechanism(std::move(blend));
}

std::string shown(std::span<const double> numbers) {
  std::string text;
  for (const double number : numbers)
    text += fmt::format("{}{:.6g}", text.empty() ? "" : ", ", number);
  return "(" + text + ")";
}

std::string shown(const Mechanism& mechanism) {
  std::string text;
  for (std::size_t i = 0; i < mechanism.inputs(); ++i) {
    text += (i == 0 ? "" : ", ") + shown(mechanism.matrix().row(i));
  }
  return "(" + text + ")";
}

bool agree(double a, double b, double tolerance) {
  if (std::isinf(a) || std::isinf(b)) return a == b;
  return std::abs(a - b) <= 1e-12 + tolerance * std::max(std::abs(a), std::abs(b));
}

bool at_most(double a, double b) { return a <= b || agree(a, b); }

void expect_equal(double found, double expected, const std::string& what, double tolerance) {
  if (agree(found, expected, tolerance)) return;
  throw std::runtime_error(
      fmt::format("found {:.10g}, expected {:.10g}: {}", found, expected, what));
}

void expect_at_most(double found, double limit, const std::string& what) {
  if (at_most(found, limit)) return;
  throw std::runtime_error(
      fmt::format("found {:.10g}, expected at most {:.10g}: {}", found, limit, what));
}

void expect_slope(double slope, const std::function<double(double)>& function,
                  const std::string& what) {
  constexpr double kStep = 1e-6;
  const double centre = function(0);
  const double left = (centre - function(-kStep)) / kStep;
  const double right = (function(kStep) - centre) / kStep;
  const double slack =
      1e-4 * std::max(std::abs(left), std::abs(right)) + 1e-7 * (0.1 + std::abs(centre));
  if (slope >= std::min(left, right) - slack && slope <= std::max(left, right) + slack) return;
  throw std::runtime_error(fmt::format("found {:.7g}, where finite differences give {:.7g}: {}",
                                       slope, (left + right) / 2, what));
}

}  // namespace hypriv::conformance
