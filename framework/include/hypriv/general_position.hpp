#pragma once

#include <algorithm>
#include <cstddef>
#include <span>
#include <vector>

namespace hypriv {

/// The column, with each entry raised by a share of its own that is less than one rounding of a
/// double, and with no zero.
///
/// At a kink, the rules of differentiation give a slope that need not be a subgradient: |x| has
/// the slope 0, and max(x, 0) - max(-x, 0) too. But a convex term that is homogeneous lies above
/// its tangent plane from any point. So the gradient here, off the kinks, serves for the column.
inline std::vector<long double> in_general_position(std::span<const double> column) {
  // The shares are k / 1024 of a rounding, for k = 389 n^2 mod 1021. That prime keeps the first
  // 510 apart, and the square keeps them off a straight line. docs/certificate.md states them.
  constexpr std::size_t kFactor = 389;
  constexpr std::size_t kPrime = 1021;
  constexpr long double kUnitShare = 0x1p-62L;
  constexpr long double kShareOfZero = 1e-100L;  // Of the largest entry. Its cube is a double.
  const long double largest = column.empty() ? 0 : *std::max_element(column.begin(), column.end());
  std::vector<long double> moved(column.size());
  for (std::size_t i = 0; i < column.size(); ++i) {
    const long double entry = column[i] > 0 ? column[i] : largest > 0 ? kShareOfZero * largest : 1;
    const std::size_t n = (i + 1) % kPrime;
    moved[i] = entry * (1 + kUnitShare * static_cast<long double>(kFactor * n * n % kPrime));
  }
  return moved;
}

}  // namespace hypriv
