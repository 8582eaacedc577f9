// The sign of S = sum_j c_j G_j, for independent gamma variables G_j with whole shapes m_j.
//
// S has the moment generating function M(s) = prod_j (1 - s c_j)^(-m_j), and
//
//     P(S > 0) = 1 / (2 pi i)  times the integral of M(s) / s  up a line between 0 and 1 / max c_j.
//
// That line is bent into the path of steepest descent through the saddle point s0. With
// s = s0 (1 + z), the integrand falls along it as exp(psi(z)) = exp(-u^2 / 2), where
//
//     psi(z) = -sum_j m_j log(1 - z e_j) - log(1 + z),      e_j = s0 c_j / (1 - s0 c_j).
//
// So P(S > 0) = M(s0) / pi  times the integral of exp(-u^2 / 2) Im z'(u) over u > 0. Nothing there
// oscillates or cancels, and the trapezoidal rule gives about nine digits, however small the tail.
#pragma once

#include <vector>

namespace hypriv::inference {

struct GammaTerm {
  double factor;  ///< c_j
  double shape;   ///< m_j
};

/// log P(S >= 0). It is finite, however small, unless every factor is negative.
double log_nonnegative(std::vector<GammaTerm> terms);

}  // namespace hypriv::inference
