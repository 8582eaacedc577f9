#pragma once

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <boost/multiprecision/cpp_bin_float.hpp>
#include <vector>

#include "hypriv/mechanism.hpp"

/// The metrics as docs/metrics.md defines them, in 50 digits and with no care for cancellation.
namespace hypriv::definitions {

using Real = boost::multiprecision::cpp_bin_float_50;
using Reals = std::vector<Real>;

inline Real infinity() { return std::numeric_limits<Real>::infinity(); }

inline Reals normalised(const Distribution& source) {
  Reals p(source.begin(), source.end());
  Real sum = 0;
  for (const Real& entry : p) sum += entry;
  for (Real& entry : p) entry /= sum;
  return p;
}

inline Reals outputs(const Reals& p, const Mechanism& w) {
  Reals a(w.outputs());
  for (std::size_t j = 0; j < a.size(); ++j) {
    for (std::size_t i = 0; i < p.size(); ++i) a[j] += p[i] * w(i, j);
  }
  return a;
}

inline Real power(const Real& base, const Real& exponent) {
  return base == 0 ? base : exp(exponent * log(base));
}

inline Real highest(const Mechanism& w, std::size_t j) {
  return *std::max_element(w.column(j).begin(), w.column(j).end());
}

inline Real mutual_information(const Reals& p, const Mechanism& w) {
  const Reals a = outputs(p, w);
  Real sum = 0;
  for (std::size_t j = 0; j < a.size(); ++j) {
    for (std::size_t i = 0; i < p.size(); ++i) {
      if (p[i] > 0 && w(i, j) > 0) sum += p[i] * w(i, j) * log(w(i, j) / a[j]);
    }
  }
  return sum;
}

inline Real chi_squared_information(const Reals& p, const Mechanism& w) {
  const Reals a = outputs(p, w);
  Real sum = 0;
  for (std::size_t j = 0; j < a.size(); ++j) {
    for (std::size_t i = 0; i < p.size(); ++i) {
      if (a[j] > 0) sum += p[i] * (w(i, j) - a[j]) * (w(i, j) - a[j]) / a[j];
    }
  }
  return sum;
}

inline Real sibson(const Reals& p, const Mechanism& w, const Real& order) {
  Real sum = 0;
  for (std::size_t j = 0; j < w.outputs(); ++j) {
    Real moment = 0;
    for (std::size_t i = 0; i < p.size(); ++i) moment += p[i] * power(w(i, j), order);
    sum += power(moment, 1 / order);
  }
  return order / (order - 1) * log(sum);
}

inline Real maximal_leakage(const Reals& /*p*/, const Mechanism& w) {
  Real sum = 0;
  for (std::size_t j = 0; j < w.outputs(); ++j) sum += highest(w, j);
  return log(sum);
}

inline Real pointwise_maximal_leakage(const Reals& p, const Mechanism& w) {
  const Reals a = outputs(p, w);
  Real worst = 1;
  for (std::size_t j = 0; j < a.size(); ++j) {
    if (highest(w, j) == 0) continue;
    if (a[j] == 0) return infinity();
    worst = std::max(worst, highest(w, j) / a[j]);
  }
  return log(worst);
}

inline Real local_dp(const Reals& /*p*/, const Mechanism& w) {
  Real worst = 1;
  for (std::size_t j = 0; j < w.outputs(); ++j) {
    if (highest(w, j) == 0) continue;
    for (const double entry : w.column(j)) {
      if (entry == 0) return infinity();
      worst = std::max(worst, highest(w, j) / entry);
    }
  }
  return log(worst);
}

inline bool one_sided(const Reals& a, const Reals& b) {
  for (std::size_t j = 0; j < a.size(); ++j) {
    if (a[j] > 0 && b[j] == 0) return true;
  }
  return false;
}

inline Real relative_entropy(const Reals& a, const Reals& b) {
  if (one_sided(a, b)) return infinity();
  Real sum = 0;
  for (std::size_t j = 0; j < a.size(); ++j) {
    if (a[j] > 0) sum += a[j] * log(a[j] / b[j]);
  }
  return sum;
}

/// The sum of a^s b^(1 - s) over the outputs that both can give.
inline Real overlap(const Reals& a, const Reals& b, const Real& s) {
  Real sum = 0;
  for (std::size_t j = 0; j < a.size(); ++j) {
    if (a[j] > 0 && b[j] > 0) sum += b[j] * power(a[j] / b[j], s);
  }
  return sum;
}

inline Real renyi(const Reals& a, const Reals& b, const Real& order) {
  const Real sum = overlap(a, b, order);
  return sum == 0 || (order > 1 && one_sided(a, b)) ? infinity() : log(sum) / (order - 1);
}

/// The overlap is convex in s, so bisection on the sign of its slope finds its minimum.
inline Real chernoff(const Reals& a, const Reals& b) {
  Reals weights;
  Reals logs;
  for (std::size_t j = 0; j < a.size(); ++j) {
    if (a[j] == 0 || b[j] == 0) continue;
    weights.push_back(b[j]);
    logs.push_back(log(a[j] / b[j]));
  }
  if (logs.empty()) return infinity();
  double low = 0;
  double high = 1;
  while (high - low > 1e-8) {
    const double s = (low + high) / 2;
    Real slope = 0;
    for (std::size_t j = 0; j < logs.size(); ++j) slope += weights[j] * logs[j] * exp(s * logs[j]);
    (slope < 0 ? low : high) = s;
  }
  return -log(std::min(overlap(a, b, low), overlap(a, b, high)));
}

inline Real total_variation(const Reals& a, const Reals& b) {
  Real sum = 0;
  for (std::size_t j = 0; j < a.size(); ++j) sum += abs(a[j] - b[j]) / 2;
  return sum;
}

inline Real hellinger(const Reals& a, const Reals& b) {
  Real sum = 1;
  for (std::size_t j = 0; j < a.size(); ++j) sum -= sqrt(a[j] * b[j]);
  return sum;
}

inline Real chi_squared(const Reals& a, const Reals& b) {
  if (one_sided(a, b)) return infinity();
  Real sum = 0;
  for (std::size_t j = 0; j < a.size(); ++j) {
    if (b[j] > 0) sum += (a[j] - b[j]) * (a[j] - b[j]) / b[j];
  }
  return sum;
}

inline Real jensen_shannon(const Reals& a, const Reals& b) {
  Reals middle(a.size());
  for (std::size_t j = 0; j < a.size(); ++j) middle[j] = (a[j] + b[j]) / 2;
  return (relative_entropy(a, middle) + relative_entropy(b, middle)) / 2;
}

inline Real local_information_privacy(const Reals& p, const Mechanism& w) {
  const Reals a = outputs(p, w);
  Real worst = 1;
  for (std::size_t j = 0; j < a.size(); ++j) {
    for (std::size_t i = 0; highest(w, j) > 0 && i < p.size(); ++i) {
      if (w(i, j) == 0) return infinity();
      worst = std::max({worst, Real(w(i, j) / a[j]), Real(a[j] / w(i, j))});
    }
  }
  return log(worst);
}

inline Real total_variation_privacy(const Reals& p, const Mechanism& w) {
  const Reals a = outputs(p, w);
  Real sum = 0;
  for (std::size_t j = 0; j < a.size(); ++j) {
    for (std::size_t i = 0; i < p.size(); ++i) sum += p[i] * abs(w(i, j) - a[j]) / 2;
  }
  return sum;
}

inline Real g_leakage(const Reals& p, const Mechanism& w, const Matrix& gain) {
  const auto vulnerability = [&](const Mechanism& channel) {
    Real sum = 0;
    for (std::size_t j = 0; j < channel.outputs(); ++j) {
      Reals scores(gain.columns());
      for (std::size_t a = 0; a < scores.size(); ++a) {
        for (std::size_t i = 0; i < p.size(); ++i) scores[a] += p[i] * channel(i, j) * gain(i, a);
      }
      sum += *std::max_element(scores.begin(), scores.end());
    }
    return sum;
  };
  return log(vulnerability(w) / vulnerability(Mechanism(Matrix(p.size(), 1, 1.0))));
}

/// The largest figure(i, k, row i, row k) over the pairs of symbols, or zero.
template <class Figure>
Real worst_pair(const Mechanism& w, Figure figure) {
  std::vector<Reals> rows;
  for (std::size_t i = 0; i < w.inputs(); ++i) {
    const std::vector<double> row = w.matrix().row(i);
    rows.emplace_back(row.begin(), row.end());
  }
  Real worst = 0;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t k = 0; k < rows.size(); ++k) {
      if (i != k) worst = std::max<Real>(worst, figure(i, k, rows[i], rows[k]));
    }
  }
  return worst;
}

/// The largest log((a(S) - delta) / b(S)), by listing every set S of outputs.
inline Real hockey_stick_budget(const Reals& a, const Reals& b, double delta) {
  Real worst = 1;
  for (unsigned set = 1; set < 1U << a.size(); ++set) {
    Real above = -delta;
    Real below = 0;
    for (std::size_t j = 0; j < a.size(); ++j) {
      if ((set >> j & 1) == 0) continue;
      above += a[j];
      below += b[j];
    }
    if (above > 0 && below == 0) return infinity();
    if (above > 0) worst = std::max<Real>(worst, above / below);
  }
  return log(worst);
}

/// The largest Phi^-1(a(S)) - Phi^-1(b(S)), by listing every set S of outputs.
inline Real gaussian_shift(const Reals& a, const Reals& b) {
  // In long doubles: for 50 digits, Boost's quantile takes long to compile.
  const auto quantile = [](const Real& chance) {
    const bool is_upper = chance > 0.5;
    const long double tail = (is_upper ? Real(1 - chance) : chance).convert_to<long double>();
    const long double below = -std::sqrt(2.0L) * boost::math::erfc_inv(2 * tail);
    return Real(is_upper ? -below : below);
  };
  Real worst = 0;
  for (unsigned set = 1; set < 1U << a.size(); ++set) {
    Real first = 0;
    Real second = 0;
    for (std::size_t j = 0; j < a.size(); ++j) {
      first += (set >> j & 1) * a[j];
      second += (set >> j & 1) * b[j];
    }
    if (first <= second) continue;
    if (second == 0 || first == 1) return infinity();
    worst = std::max<Real>(worst, quantile(first) - quantile(second));
  }
  return worst;
}

/// With two outputs, the correlation is the root of the chi-squared information.
inline Real correlation_of_two_outputs(const Reals& p, const Mechanism& w) {
  return sqrt(chi_squared_information(p, w));
}

/// The least D(t, b) over the laws t with D(t, a) <= rate, which lie on the way from a to b.
inline Real hoeffding(const Reals& a, const Reals& b, double rate) {
  const auto tilted = [&](const Real& s) {
    const Real sum = overlap(a, b, s);
    Reals law(a.size());
    for (std::size_t j = 0; j < a.size(); ++j) {
      if (a[j] > 0 && b[j] > 0) law[j] = b[j] * power(a[j] / b[j], s) / sum;
    }
    return law;
  };
  if (overlap(a, b, 1) == 0 || relative_entropy(tilted(1), a) > rate) return infinity();
  if (relative_entropy(tilted(0), a) <= rate) return relative_entropy(tilted(0), b);
  double low = 0;
  double high = 1;
  while (high - low > 1e-14) {
    const double s = (low + high) / 2;
    (relative_entropy(tilted(s), a) > rate ? low : high) = s;
  }
  return relative_entropy(tilted(high), b);
}

}  // namespace hypriv::definitions
