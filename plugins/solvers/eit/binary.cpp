#include <algorithm>
#include <array>
#include <boost/math/tools/toms748_solve.hpp>

#include "hypriv/numerics.hpp"
#include "theorem.hpp"

namespace hypriv::eit {
namespace {

using Two = std::array<double, 2>;

/// (s, 1 - s) from the log-odds of s, so that both stay accurate near 0.
Two weights_at(double log_odds) {
  return {1 / (1 + std::exp(-log_odds)), 1 / (1 + std::exp(log_odds))};
}

}  // namespace

Direction solve_binary(const Distribution& p1, const Distribution& p2, double eps1, double eps2) {
  const std::vector<double> delta = difference(p1, p2);
  Direction direction{Matrix(delta.size(), 1), {0, 0}, {eps1 <= eps2, eps2 <= eps1}};
  Sum length;  // L in the paper.
  for (const double entry : delta) length += entry * entry;
  if (eps1 == 0 || eps2 == 0 || length.value() == 0) return direction;

  // Every case has alpha proportional to Delta / (s p1 + (1 - s) p2).
  const auto shape = [&](Two s, std::size_t i) { return delta[i] / (s[0] * p1[i] + s[1] * p2[i]); };
  const auto loads = [&](Two s) {
    Sum first;
    Sum second;
    for (std::size_t i = 0; i < delta.size(); ++i) {
      const double entry = shape(s, i);
      first += p1[i] * entry * entry;
      second += p2[i] * entry * entry;
    }
    return Two{first.value(), second.value()};
  };
  // Positive where the first budget is the tighter. It falls as s grows.
  const auto imbalance = [&](double log_odds) {
    const Two load = loads(weights_at(log_odds));
    return std::clamp(std::log(load[0] / load[1]) + std::log(eps2 / eps1), -1e3, 1e3);
  };

  double log_odds = 0;
  direction.active = {true, true};
  if (imbalance(kInfinity) > 0) {
    log_odds = kInfinity;
    direction.active[1] = false;
  } else if (imbalance(-kInfinity) < 0) {
    log_odds = -kInfinity;
    direction.active[0] = false;
  } else {
    double reach = 2;  // At 1024 the weights are exactly 0 and 1, so the search ends.
    while (imbalance(-reach) < 0 || imbalance(reach) > 0) reach *= 2;
    std::uintmax_t steps = 200;
    const auto close = [](double a, double b) { return b - a <= 1e-14 * (1 + std::abs(a)); };
    log_odds = boost::math::tools::toms748_solve(imbalance, -reach, reach, close, steps).first;
  }

  const Two s = weights_at(log_odds);
  const Two load = loads(s);
  const double scale = std::sqrt(2 * std::min(eps1 / load[0], eps2 / load[1]));
  for (std::size_t i = 0; i < delta.size(); ++i) direction.alpha(i, 0) = scale * shape(s, i);
  const double total = std::sqrt(length.value()) / (2 * scale);
  direction.eta = {total * s[0], total * s[1]};
  return direction;
}

}  // namespace hypriv::eit
