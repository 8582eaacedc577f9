#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "certificate.hpp"

namespace hypriv::checker {

inline constexpr std::size_t kMostCoordinates = 4;

/// The logarithms of a non-negative vector's entries, up to a common shift. Some may be -infinity.
using Logs = std::array<Real, kMostCoordinates>;

/// The vectors whose largest entry is `top`, with the logarithms of the others within limits.
struct Box {
  std::size_t size;
  std::size_t top;
  Logs low{};
  Logs high{};
  std::size_t depth = 0;

  // On a side that is long, or endless, the centre and the cut are near the high end.
  Logs centre() const {
    Logs logs{};
    for (std::size_t k = 0; k < size; ++k) logs[k] = std::max((low[k] + high[k]) / 2, high[k] - 1);
    return logs;
  }
  Real cut(std::size_t k) const { return std::max((low[k] + high[k]) / 2, 2 * high[k] - 3); }

  std::vector<Logs> corners() const {
    std::vector<Logs> all{high};
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t n = k == top ? 0 : all.size(); n-- > 0;) {
        all.push_back(all[n]);
        all.back()[k] = low[k];
      }
    }
    return all;
  }
};

struct Ruling {
  enum class Kind { clear, split, refuted };
  Kind kind;
  std::size_t axis = 0;  ///< To split along.
};

/// Whether `judge` clears every vector with log(entry k / entry l) <= reach[k][l], box by box.
inline Outcome clear_everywhere(std::size_t size, std::size_t most_boxes,
                                const std::array<Logs, kMostCoordinates>& reach,
                                const std::function<Ruling(const Box&)>& judge) {
  constexpr std::size_t kDeepest = 600;
  std::vector<Box> open;
  for (std::size_t top = 0; top < size; ++top) {
    open.push_back({size, top});
    for (std::size_t k = 0; k < size; ++k) open.back().low[k] = k == top ? 0 : -reach[top][k];
  }
  for (std::size_t boxes = 0; !open.empty(); ++boxes) {
    if (boxes == most_boxes) return Outcome::unfinished;
    Box box = open.back();
    open.pop_back();
    bool reachable = true;
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t l = 0; l < size; ++l) {
        if (k != l && box.low[k] - box.high[l] > reach[k][l] * (1 + kRoundoff)) reachable = false;
      }
    }
    if (!reachable) continue;
    const auto [kind, axis] = judge(box);
    if (kind == Ruling::Kind::clear) continue;
    if (kind == Ruling::Kind::refuted || ++box.depth > kDeepest) return Outcome::fails;
    open.push_back(box);
    open.back().high[axis] = box.low[axis] = box.cut(axis);
    open.push_back(box);
  }
  return Outcome::holds;
}

/// log(x_k / weights . x) for x = exp(logs) and weights that sum to 1, to full precision near zero.
inline Real log_over_mean(const Logs& logs, std::size_t k, const Numbers& weights) {
  if (std::isinf(logs[k])) return logs[k];
  Real excess = 0;
  for (std::size_t l = 0; l < weights.size(); ++l) {
    if (l != k && weights[l] > 0) excess += weights[l] * std::expm1(logs[l] - logs[k]);
  }
  if (std::abs(excess) < 0.5L) return -std::log1p(excess);
  Real mean = 0;
  for (std::size_t l = 0; l < weights.size(); ++l) mean += weights[l] * std::exp(logs[l]);
  return logs[k] - std::log(mean);
}

}  // namespace hypriv::checker
