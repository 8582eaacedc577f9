// Without mutual information, the profit of a column whose largest entry is 1 is convex in the
// others. They lie between exp(-cap) and 1, so it is enough to try each at those two levels.
#include <algorithm>
#include <cmath>

#include "certificate.hpp"
#include "hypriv/deadline.hpp"

namespace hypriv::checker {
namespace {

constexpr std::size_t kMostListedSymbols = 20;

/// Decides the symbols one by one. Row n of `sums_` holds what the first n add to the price, and to
/// each pair's two probabilities and their difference.
class PatternList {
 public:
  explicit PatternList(const Certificate& certificate)
      : certificate_(certificate),
        floor_(std::exp(-certificate.cap)),
        drop_(-std::expm1(-certificate.cap)),
        sums_(certificate.prices.size() + 1, std::vector<Real>(1 + 3 * certificate.pairs.size())) {
    std::vector<Real>& lowest = sums_.front();
    for (const Real price : certificate.prices) {
      lowest[0] += floor_ * (price - 0x1p-58L * std::abs(price));
    }
    for (std::size_t c = 0; c < certificate.pairs.size(); ++c) {
      lowest[1 + 3 * c] = lowest[2 + 3 * c] = floor_;
    }
  }

  bool holds_from(std::size_t i, bool any_high) {
    const std::vector<Real>& before = sums_[i];
    if (i + 1 == sums_.size()) return !any_high || pays(before);
    std::vector<Real>& after = sums_[i + 1];
    after = before;
    after[0] += drop_ * certificate_.peak[i] * (1 - kRoundoff);
    if (!holds_from(i + 1, any_high)) return false;
    const Real price = certificate_.prices[i];
    after[0] = before[0] + drop_ * (price - 0x1p-58L * std::abs(price));
    for (std::size_t c = 0; c < certificate_.pairs.size(); ++c) {
      const auto& pair = certificate_.pairs[c];
      after[1 + 3 * c] += drop_ * certificate_.sources[pair.first][i];
      after[2 + 3 * c] += drop_ * certificate_.sources[pair.second][i];
      after[3 + 3 * c] += drop_ * pair.difference[i];
    }
    return holds_from(i + 1, true);
  }

 private:
  bool pays(const std::vector<Real>& sums) const {
    count_work(kOperationsOfLogarithm * static_cast<double>(certificate_.pairs.size()));
    Real utility = 0;
    for (std::size_t c = 0; c < certificate_.pairs.size(); ++c) {
      const Real a = sums[1 + 3 * c];
      const Real b = sums[2 + 3 * c];
      const Real apart = std::abs(a - b) > b / 4 ? a - b : sums[3 + 3 * c];
      utility += certificate_.pairs[c].weight *
                 certificate_.utility->term(static_cast<double>(a), static_cast<double>(b),
                                            static_cast<double>(apart));
    }
    return utility * (1 + 4 * kRoundoff) <= sums[0];
  }

  const Certificate& certificate_;
  Real floor_;
  Real drop_;
  std::vector<std::vector<Real>> sums_;
};

}  // namespace

Outcome check_patterns(const Certificate& certificate, std::size_t most_boxes) {
  const std::size_t size = certificate.prices.size();
  if (size > kMostListedSymbols || certificate.charges_entropy()) return Outcome::fails;
  if ((std::size_t{1} << size) / 200 > most_boxes) return Outcome::unfinished;
  return PatternList(certificate).holds_from(0, false) ? Outcome::holds : Outcome::fails;
}

}  // namespace hypriv::checker
