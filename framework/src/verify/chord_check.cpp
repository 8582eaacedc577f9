// Covers the likelihood ratios in doubles, with chords in place of tangents.
//
// Fix one hypothesis' x at 1. Then G of best_column.hpp is a sum of convex functions of one or two
// of the other entries, less R h(s), where h(s) = s log s - s + 1. On a box, each of the first lies
// under the bilinear function through its corners, and h above its tangent. A plane that clears
// that sum at every corner therefore lies above G on the box.
#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

#include "best_column.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/numerics.hpp"

namespace hypriv::checker {
namespace {

constexpr std::size_t kMostEntries = 8;
constexpr std::size_t kOperationsOfBox = 100;  // For each entry, beside the pass over the symbols.
/// A cell of this relative breadth is far from too narrow to cut.
constexpr double kSafeBreadth = 1e-9;
constexpr auto kDoubleRoundoff = static_cast<double>(kRoundoff);

class ChordCheck {
 public:
  explicit ChordCheck(const Certificate& certificate)
      : certificate_(certificate), count_(certificate.sources.size()), best_(certificate) {
    Entries pull{};
    std::copy(certificate.entropy.begin(), certificate.entropy.end(), pull.begin());
    for (const auto& pair : certificate.pairs) {
      pull[pair.first] += terms_[pair.first][pair.second].weight = static_cast<double>(pair.weight);
      pull[pair.second] += static_cast<double>(pair.weight);
    }
    for (std::size_t k = 0; k < count_; ++k) {
      for (std::size_t l = 0; l < count_; ++l) limit(terms_[k][l], best_.reach(k, l));
    }
    // Axes do best along the ratios to the hypothesis that G depends on most. Where another entry
    // is far above that one, the largest entry is fixed in its place.
    const std::size_t main = std::ranges::max_element(pull) - pull.begin();
    double far = 1e5;
    for (std::size_t k = 0; k < count_; ++k) far = terms_[k][main].reach > 1e5 ? 8 : far;
    for (std::size_t fixed = 0; fixed < count_; ++fixed) {
      list_parts(fixed);
      if (fixed != main && terms_[fixed][main].reach <= far) continue;
      Cell cell{fixed};
      for (std::size_t k = 0; k < count_; ++k) {
        cell.ends[k] = {1 / terms_[fixed][k].reach,
                        fixed == main ? std::min(terms_[k][main].reach, far) : 1};
      }
      cell.ends[main][1] = 1 / far;
      cell.ends[fixed] = {1, 1};
      for (const Part& part : parts_[fixed]) {
        Patch& patch = cell.patches.emplace_back();
        for (std::size_t u = 0; u < 2; ++u) {
          for (std::size_t v = 0; v < 2; ++v)
            patch.at[u][v] = height(part, cell.ends[part.k][u], cell.ends[part.l][v]);
        }
      }
      cells_.push_back(std::move(cell));
    }
    open_ = cells_.size();
  }

  /// Goes on where the last call stopped.
  Outcome run(std::size_t most_boxes) {
    for (std::size_t boxes = 0; open_ > 0; ++boxes) {
      if (boxes == most_boxes) return Outcome::unfinished;
      count_work(static_cast<double>(count_ * (certificate_.prices.size() + kOperationsOfBox)));
      // On a line, a cell four times as wide as its cleared neighbour is seldom worth a pass.
      Cell& cell = cells_[open_ - 1];
      const bool too_wide = count_ == 2 && cell.depth + 2 <= cleared_depth_ &&
                            cell.breadth(1 - cell.fixed) > kSafeBreadth;
      if (!too_wide && is_clear(cell)) {
        cleared_depth_ = cell.depth;
        --open_;
      } else if (++cell.depth > 70 * count_ || !split_last()) {
        return Outcome::fails;
      }
    }
    return Outcome::holds;
  }

 private:
  using Entries = std::array<double, kMostEntries>;

  /// The term of an ordered pair. Past the ratio `edge`, f is replaced by a chord that lies beyond.
  struct PairTerm {
    double weight = 0;
    double reach = 1;  ///< No column has a higher ratio.
    double edge = kInfinity;
    double at_edge = 0;
    double slope = 0;
  };
  /// What G holds of entries k and l alone. A part whose l is the fixed entry holds k's h.
  struct Part {
    std::size_t k, l;
    double entropy;
  };
  struct Patch {
    std::array<std::array<double, 2>, 2> at;  ///< By the ends of k and of l.
    double hollow =
        -1;  ///< How far the part lies under it at the centre; negative until asked for.
  };
  struct Cell {
    std::size_t fixed;
    std::array<std::array<double, 2>, kMostEntries> ends;
    std::vector<Patch> patches;  ///< For each part.
    std::size_t depth = 0;

    double middle(std::size_t k) const { return (ends[k][0] + ends[k][1]) / 2; }
    double breadth(std::size_t k) const { return 1 - ends[k][0] / middle(k); }
  };

  void limit(PairTerm& term, Real log_reach) const {
    term.reach = static_cast<double>(std::exp(log_reach) * (1 + kRoundoff));
    if (term.weight == 0 || !(term.reach < 1e290)) return;
    term.edge = 1.5 * term.reach;
    term.at_edge = certificate_.utility->term(term.edge, 1, term.edge - 1);
    term.slope =
        (certificate_.utility->term(1.5 * term.edge, 1, 1.5 * term.edge - 1) - term.at_edge) /
        (term.edge / 2);
  }

  void list_parts(std::size_t fixed) {
    for (std::size_t k = 0; k < count_; ++k) {
      if (k == fixed) continue;
      parts_[fixed].push_back({k, fixed, certificate_.entropy[k]});
      for (std::size_t l = 0; l < k; ++l) {
        if (l != fixed && terms_[k][l].weight + terms_[l][k].weight > 0)
          parts_[fixed].push_back({k, l, 0});
      }
    }
  }

  double height(const Part& part, double x, double y) const {
    const auto of = [this](const PairTerm& term, double a, double b) {
      if (term.weight == 0) return 0.0;
      if (a > term.edge * b)
        return term.weight * (b * term.at_edge + (a - b * term.edge) * term.slope);
      return term.weight * certificate_.utility->term(a, b, a - b);
    };
    const double own = part.entropy == 0 ? 0 : part.entropy * entropy_term(ratio_of(x, 1));
    return own + of(terms_[part.k][part.l], x, y) + of(terms_[part.l][part.k], y, x);
  }

  /// The largest sum of `mixed_`[k][l] over l < k, each negated where entries k and l are at unlike
  /// ends. Turning all the ends changes nothing, so the last entry keeps its end.
  double largest_mixed_sum(std::size_t fixed) {
    std::size_t known = 1;
    sums_[0] = 0;
    const std::size_t last = count_ - (fixed + 1 == count_ ? 2 : 1);
    for (std::size_t k = 0; k < last; ++k) {
      if (k == fixed) continue;
      pulls_[0] = mixed_[last][k];
      for (std::size_t l = 0, filled = 1; l < k; ++l) {
        if (l == fixed) continue;
        for (std::size_t n = 0; n < filled; ++n) {
          pulls_[filled + n] = pulls_[n] - mixed_[k][l];
          pulls_[n] += mixed_[k][l];
        }
        filled *= 2;
      }
      for (std::size_t n = 0; n < known; ++n) {
        sums_[known + n] = sums_[n] - pulls_[n];
        sums_[n] += pulls_[n];
      }
      known *= 2;
    }
    return std::ranges::max(std::span(sums_).first(known));
  }

  bool is_clear(const Cell& cell) {
    Entries slopes{};
    double level = 0;
    const std::vector<Part>& parts = parts_[cell.fixed];
    const bool mixed = parts.size() >= count_;
    if (mixed) mixed_ = {};
    for (std::size_t n = 0; n < parts.size(); ++n) {
      const auto& [low, high] = cell.patches[n].at;
      level += ((low[0] + low[1]) + (high[0] + high[1])) / 4;
      slopes[parts[n].k] += ((high[0] - low[0]) + (high[1] - low[1])) / 2;
      if (parts[n].l == cell.fixed) continue;
      slopes[parts[n].l] += ((low[1] - low[0]) + (high[1] - high[0])) / 2;
      mixed_[parts[n].k][parts[n].l] = ((high[1] - high[0]) - (low[1] - low[0])) / 4;
    }
    level *= 1 + 8 * kDoubleRoundoff;  // No part is negative, so this covers every sum of them.
    double s = 0;
    std::size_t largest = cell.fixed;
    for (std::size_t k = 0; k < count_; ++k) {
      s += best_.theta()[k] * cell.middle(k);
      if (k == cell.fixed) continue;
      slopes[k] /= cell.ends[k][1] - cell.ends[k][0];
      level += kDoubleRoundoff * std::abs(slopes[k]) * cell.ends[k][1] - slopes[k] * cell.middle(k);
      if (cell.ends[k][0] > std::max(cell.ends[largest][0], 4.0)) largest = k;
    }
    slopes[cell.fixed] =
        level + static_cast<double>(best_.total()) * (s - 1 + kDoubleRoundoff * std::abs(s - 1));
    // Any entry over its low end is at least 1 on the box. A large one costs least outside it.
    if (mixed) slopes[largest] += largest_mixed_sum(cell.fixed) / cell.ends[largest][0];
    const double log_s = std::log(s);
    for (std::size_t k = 0; k < count_; ++k) {
      const double share = certificate_.entropy[k] * log_s;
      slopes[k] += kDoubleRoundoff * (std::abs(slopes[k]) + std::abs(share)) - share;
    }
    return best_.unprofitable_against(std::span(slopes).first(count_));
  }

  /// The entry that most of the distance between the patches and G is due to.
  std::size_t loosest_entry(Cell& cell) const {
    if (count_ == 2) return 1 - cell.fixed;
    Entries breadths{};
    for (std::size_t k = 0; k < count_; ++k) breadths[k] = cell.breadth(k);
    Entries blame{};
    for (std::size_t n = 0; n < cell.patches.size(); ++n) {
      const Part& part = parts_[cell.fixed][n];
      auto& [at, hollow] = cell.patches[n];
      if (hollow < 0) {
        hollow = std::max(
            (at[0][1] + at[1][0]) / 2 - height(part, cell.middle(part.k), cell.middle(part.l)),
            0.0);
      }
      const double rate = hollow / (breadths[part.k] + breadths[part.l]);
      blame[part.k] += rate * breadths[part.k];
      blame[part.l] += rate * breadths[part.l];
    }
    const std::size_t worst = std::ranges::max_element(blame) - blame.begin();
    if (blame[worst] > 0 && std::isfinite(blame[worst])) return worst;
    return std::ranges::max_element(breadths) - breadths.begin();
  }

  /// Replaces the last open cell by those of its halves that a column can reach. False where it is
  /// too narrow to cut.
  bool split_last() {
    const std::size_t k = loosest_entry(cells_[open_ - 1]);
    if (cells_.size() == open_) cells_.emplace_back();
    Cell& lower = cells_[open_ - 1];
    Cell& upper = cells_[open_] = lower;
    const auto [low, high] = lower.ends[k];
    double cut = std::sqrt(low) * std::sqrt(high);
    cut = high <= 1 ? std::max(cut, high / 8) : low < 1 ? 1 : std::min(cut, low * 8);
    if (!(low < cut && cut < high)) return false;
    lower.ends[k][1] = upper.ends[k][0] = cut;
    for (std::size_t n = 0; n < lower.patches.size(); ++n) {
      const Part& part = parts_[lower.fixed][n];
      if (part.k != k && part.l != k) continue;
      Patch& under = lower.patches[n];
      Patch& over = upper.patches[n];
      under.hollow = over.hollow = -1;
      for (std::size_t end = 0; end < 2; ++end) {
        if (part.l == k) {
          under.at[end][1] = over.at[end][0] = height(part, lower.ends[part.k][end], cut);
        } else {
          const bool same = end == 1 && part.l == lower.fixed;
          under.at[1][end] = over.at[0][end] =
              same ? over.at[0][0] : height(part, cut, lower.ends[part.l][end]);
        }
      }
    }
    bool has_lower = true;
    bool has_upper = true;
    for (std::size_t l = 0; l < count_; ++l) {
      has_lower = has_lower && !(lower.ends[l][0] > terms_[l][k].reach * cut);
      has_upper = has_upper && !(cut > terms_[k][l].reach * upper.ends[l][1]);
    }
    if (!has_lower) std::swap(lower, upper);
    open_ = open_ - 1 + (has_lower ? 1 : 0) + (has_upper ? 1 : 0);
    return true;
  }

  const Certificate& certificate_;
  std::size_t count_;
  BestColumn best_;
  std::array<std::array<PairTerm, kMostEntries>, kMostEntries> terms_{};
  std::array<std::vector<Part>, kMostEntries> parts_;  ///< For each choice of the fixed entry.
  std::vector<Cell> cells_;                            ///< The first `open_` are still to clear.
  std::size_t open_ = 0;
  std::size_t cleared_depth_ = 0;  ///< Of the last cell that was cleared.
  std::array<Entries, kMostEntries> mixed_{};
  std::array<double, std::size_t{1} << (kMostEntries - 2)> sums_{}, pulls_{};
};

}  // namespace

Check chord_check(const Certificate& certificate) {
  if (certificate.sources.size() > kMostEntries) return [](std::size_t) { return Outcome::fails; };
  return [&certificate, check = std::shared_ptr<ChordCheck>()](std::size_t most_boxes) mutable {
    if (!check) check = std::make_shared<ChordCheck>(certificate);
    return check->run(most_boxes);
  };
}

}  // namespace hypriv::checker
