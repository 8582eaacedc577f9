// A leakage term is convex, so it lies above its tangent at a box's centre. With the tangent in its
// place the profit is convex in the column, and so is largest at a corner.
#include "boxes.hpp"

namespace hypriv::checker {
namespace {

/// What each unit of an entry costs at least, by the tangents at `logs`, without its price.
Logs marginal_costs(const Certificate& certificate, const Logs& logs, Logs& magnitudes) {
  Logs costs{};
  for (std::size_t i = 0; i < certificate.prices.size(); ++i) {
    magnitudes[i] = std::abs(certificate.prices[i]) / 1024;  // Prices meet only long doubles.
    for (std::size_t k = 0; k < certificate.sources.size(); ++k) {
      const Numbers& source = certificate.sources[k];
      if (source[i] == 0) continue;
      const Real cost = certificate.entropy[k] * source[i] * log_over_mean(logs, i, source);
      costs[i] += cost;
      magnitudes[i] += std::abs(cost);
    }
  }
  return costs;
}

Real utility_at(const Certificate& certificate, const Logs& column, const Logs& shortfall) {
  Real sum = 0;
  for (const auto& pair : certificate.pairs) {
    Real a = 0;
    Real b = 0;
    Real apart = 0;
    for (std::size_t i = 0; i < pair.difference.size(); ++i) {
      a += certificate.sources[pair.first][i] * column[i];
      b += certificate.sources[pair.second][i] * column[i];
      apart += pair.difference[i] * shortfall[i];
    }
    if (std::abs(a - b) > 1e-3L * b) apart = a - b;
    sum += pair.weight * certificate.utility->term(static_cast<double>(a), static_cast<double>(b),
                                                   static_cast<double>(apart));
  }
  return sum;
}

Ruling judge_columns(const Certificate& certificate, const Box& box) {
  Logs magnitudes{};
  const Logs centre = box.at(box.middle());
  const Logs costs = marginal_costs(certificate, centre, magnitudes);
  const auto unprofitable = [&](const Logs& logs) {
    Logs column{};
    Logs shortfall{};
    Real profit = 0;
    for (std::size_t i = 0; i < box.size; ++i) {
      column[i] = std::exp(logs[i]);
      shortfall[i] = std::expm1(logs[i]);
      profit += column[i] * (kRoundoff * magnitudes[i] - costs[i] - certificate.prices[i]) +
                certificate.peak[i] * shortfall[i] * (1 - kRoundoff);
    }
    return profit + utility_at(certificate, column, shortfall) * (1 + 4 * kRoundoff) <= 0;
  };
  const std::vector<Logs> corners = box.corners();
  if (std::all_of(corners.begin(), corners.end(), unprofitable)) return {Ruling::Kind::clear};
  if (box.size == 1 || !unprofitable(centre)) return {Ruling::Kind::refuted};
  const std::size_t axis = (box.top + 1 + box.depth % (box.size - 1)) % box.size;
  return {Ruling::Kind::split, axis};
}

}  // namespace

Outcome check_columns(const Certificate& certificate, std::size_t most_boxes) {
  if (certificate.prices.size() > 3) return Outcome::fails;
  Table reach{};
  for (Logs& row : reach) row.fill(certificate.cap);
  return clear_everywhere(boxes_by_order(certificate.prices.size(), reach), most_boxes, reach,
                          [&](const Box& box) { return judge_columns(certificate, box); });
}

}  // namespace hypriv::checker
