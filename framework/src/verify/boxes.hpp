#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>
#include <optional>
#include <utility>

#include "certificate.hpp"
#include "hypriv/deadline.hpp"

namespace hypriv::checker {

inline constexpr std::size_t kMostCoordinates = 4;

/// The logarithms of a non-negative vector's entries, up to a common shift. Some may be -infinity.
using Logs = std::array<Real, kMostCoordinates>;

/// The vectors in which log(entry k / entry parent[k]) lies within limits of at most 0. Parents
/// lead to `top`, the largest entry, whose own limits are 0. It is the convex hull of its corners.
struct Box {
  std::size_t size;
  std::size_t top = 0;
  std::array<std::size_t, kMostCoordinates> parent{0, 1, 2, 3};
  Logs low{};
  Logs high{};
  std::size_t depth = 0;

  std::size_t root(std::size_t k) const { return parent[k] == k ? k : root(parent[k]); }

  /// The vector whose entries lie these steps below their parents.
  Logs at(const Logs& steps) const {
    Logs logs{};
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t n = k; n != top; n = parent[n]) logs[k] += steps[n];
    }
    return logs;
  }

  // On a side that is long, or endless, the middle and the cut are near the high end.
  Logs middle() const {
    Logs steps{};
    for (std::size_t k = 0; k < size; ++k) steps[k] = std::max((low[k] + high[k]) / 2, high[k] - 1);
    return steps;
  }
  Real cut(std::size_t k) const { return snap(std::max((low[k] + high[k]) / 2, 2 * high[k] - 3)); }
  /// Rounds a limit down, so that sums of limits are exact.
  Real snap(Real limit) const { return size > 2 ? std::floor(limit * 0x1p50L) * 0x1p-50L : limit; }

  std::vector<Logs> corners() const {
    std::vector<Logs> all{high};
    for (std::size_t k = 0; k < size; ++k) {
      for (std::size_t n = k == top ? 0 : all.size(); n-- > 0;) {
        all.push_back(all[n]);
        all.back()[k] = low[k];
      }
    }
    for (Logs& corner : all) corner = at(corner);
    return all;
  }
};

using Table = std::array<Logs, kMostCoordinates>;

// Two ways to lay out boxes that together hold every vector within reach. They differ in work
// alone.

/// A box for each order of the entries. No two entries are equal inside one.
inline std::vector<Box> boxes_by_order(std::size_t size, const Table& reach) {
  std::vector<std::size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::vector<Box> boxes;
  do {
    Box& box = boxes.emplace_back(Box{size, order[0]});
    for (std::size_t n = 1; n < size; ++n) {
      box.parent[order[n]] = order[n - 1];
      box.low[order[n]] = box.snap(-reach[order[n - 1]][order[n]]);
    }
  } while (std::next_permutation(order.begin(), order.end()));
  return boxes;
}

/// Joins the roots of two entries in both ways, since either may be the larger. Entries with the
/// strongest `coupling` come first, so that their ratio is an axis of every box.
inline std::vector<Box> boxes_by_joins(std::size_t size, const Table& reach,
                                       const Table& coupling) {
  std::vector<Box> boxes{{size}};
  for (std::size_t joins = 1; joins < size; ++joins) {
    std::optional<Pair> link;
    for (const Pair pair : contrast_pairs(Contrast::all_pairs, size)) {
      if (boxes[0].root(pair.first) == boxes[0].root(pair.second)) continue;
      if (!link || coupling[pair.first][pair.second] > coupling[link->first][link->second])
        link = pair;
    }
    for (const Box& box : std::exchange(boxes, {})) {
      const std::size_t a = box.root(link.value().first);
      const std::size_t b = box.root(link.value().second);
      for (const auto [upper, lower] : {Pair{a, b}, Pair{b, a}}) {
        Box& joined = boxes.emplace_back(box);
        joined.top = joined.parent[lower] = upper;
        joined.low[lower] = box.snap(-reach[upper][lower]);
      }
    }
  }
  return boxes;
}

struct Ruling {
  enum class Kind { clear, split, refuted };
  Kind kind;
  std::size_t axis = 0;  ///< To split along.
};

/// Whether `judge` clears every vector of the boxes with log(entry k / entry l) <= reach[k][l].
inline Outcome clear_everywhere(std::vector<Box> open, std::size_t most_boxes, const Table& reach,
                                const std::function<Ruling(const Box&)>& judge) {
  constexpr std::size_t kDeepest = 600;
  constexpr double kOperationsOfLongBox = 1e5;  // In long doubles, on some hundreds of symbols.
  for (std::size_t boxes = 0; !open.empty(); ++boxes) {
    if (boxes == most_boxes) return Outcome::unfinished;
    count_work(kOperationsOfLongBox);
    Box box = open.back();
    open.pop_back();
    const std::vector<Logs> corners = box.corners();
    bool reachable = true;
    for (std::size_t k = 0; k < box.size; ++k) {
      for (std::size_t l = 0; l < box.size; ++l) {
        const auto beyond = [&](const Logs& at) {
          return at[k] - at[l] > reach[k][l] * (1 + kRoundoff);
        };
        if (std::all_of(corners.begin(), corners.end(), beyond)) reachable = false;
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
