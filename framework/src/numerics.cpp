#include "hypriv/numerics.hpp"

namespace hypriv {

double entropy_term(Ratio r) {
  if (r.value == 0) return 1;
  if (std::isinf(r.value)) return kInfinity;
  const double x = r.excess;
  if (std::abs(x) > 0.25) return r.value * std::log(r.value) - x;
  // With y = x / (2 + x), log r = 2 (y + y^3 / 3 + ...), and the first-order terms cancel exactly.
  const double y = x / (2 + x);
  double series = 0;
  for (const double coefficient :
       {1. / 19, 1. / 17, 1. / 15, 1. / 13, 1. / 11, 1. / 9, 1. / 7, 1. / 5, 1. / 3}) {
    series = (series + coefficient) * (y * y);
  }
  return y * (x + 2 * (1 + x) * series);
}

double power_term(Ratio r, double a) {
  if (a == 1 || r.value == 0 || std::isinf(r.value)) return entropy_term(r);
  const double x = r.excess;
  if (std::abs(x) * (1 + a) > 0.25) {
    // Of the two equal forms, the one that does not cancel as a nears 0 or 1.
    const double log_r = log_of(r);
    return a < 0.5 ? (std::expm1(a * log_r) - a * x) / (a - 1)
                   : r.value * std::expm1((a - 1) * log_r) / (a - 1) - x;
  }
  // The binomial series from its square term on; each term is under a quarter of the last.
  double term = a * x * x / 2;
  double sum = term;
  for (int n = 2; n < 30 && std::abs(term) > 1e-17 * sum; ++n) {
    term *= (a - n) * x / (n + 1);
    sum += term;
  }
  return sum;
}

}  // namespace hypriv
