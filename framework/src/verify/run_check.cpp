// For two hypotheses without mutual information, any mechanism is a garbling of a mixture of
// partitions of the likelihood order into runs, or is no better than one, with a column
// exp(-cap) + (1 - exp(-cap)) 1_run for each run. Moving symbols to the column whose tangent scores
// them highest loses nothing either. After that, each column's ratio lies between those of the
// symbols next to its run. So the claim need only hold for runs, and against tangents in that
// range.
//
// Those profits form a Monge array in the run's two ends, whose row maxima move one way. Halving
// the rows finds them all in M log M steps. docs/exact.md has the proofs.
#include <algorithm>
#include <cmath>

#include "certificate.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/numerics.hpp"

namespace hypriv::checker {
namespace {

/// A sum kept as two doubles. The difference of two of them is good to 1e-30 of either.
struct LongSum {
  double leading = 0;
  double trailing = 0;

  void add(double term) {
    const auto [small, large] =
        std::abs(term) < std::abs(leading) ? std::pair(term, leading) : std::pair(leading, term);
    leading = large + small;
    trailing += small - (leading - large);
  }
  double since(const LongSum& start) const {
    return (leading - start.leading) + (trailing - start.trailing);
  }
};

class RunCheck {
 public:
  explicit RunCheck(const Certificate& certificate)
      : certificate_(certificate),
        floor_(static_cast<double>(std::exp(-certificate.cap))),
        drop_(static_cast<double>(-std::expm1(-certificate.cap))) {
    const auto& pair = certificate.pairs.front();
    const Numbers& a = certificate.sources[pair.first];
    const Numbers& b = certificate.sources[pair.second];
    // Symbols with one lean are never parted, nor are those that lean further than a column can.
    const double most = 1.01 * std::expm1(static_cast<double>(certificate.cap));
    std::vector<std::pair<double, std::size_t>> order(a.size());
    for (std::size_t i = 0; i < a.size(); ++i) {
      const double apart = pair.difference[i];
      order[i] = {apart == 0 ? 0 : std::clamp(apart / std::min(a[i], b[i]), -most, most), i};
    }
    std::ranges::sort(order);
    cuts_.reserve(a.size() + 1);
    Cut running{};
    LongSum prices;
    Real peaks = 0;
    for (const auto& [lean, i] : order) {
      if (cuts_.empty() || lean != running.lean) {
        running.lean = lean;
        cuts_.push_back(running);
      }
      running.first.add(a[i]);
      running.apart.add(pair.difference[i]);
      running.paid.add(certificate.prices[i]);
      running.paid.add(-certificate.peak[i]);
      prices.add(certificate.prices[i]);
      peaks += certificate.peak[i];
    }
    running.lean = kInfinity;
    cuts_.push_back(running);
    // The second hypothesis is the rarer at the far end, so it is summed from there.
    LongSum second;
    for (std::size_t n = order.size(), cut = cuts_.size() - 1; n-- > 0;) {
      second.add(b[order[n].second]);
      if (n == 0 || order[n].first != order[n - 1].first) cuts_[--cut].second = second;
    }
    const double total = prices.since({});
    charge_ = static_cast<double>(floor_ * (total - kRoundoff * std::abs(total)) +
                                  drop_ * peaks * (1 - kRoundoff));
  }

  bool holds() {
    for (std::size_t n = 0; n + 1 < cuts_.size(); ++n) {
      for (std::size_t c = 0; c < certificate_.pairs.size(); ++c) {
        if (!add_tangent(c == 0 ? cuts_[n].lean : -cuts_[n].lean)) return false;
      }
    }
    return charge_ >= 0 && holds_for(1, cuts_.size(), 0, cuts_.size() - 2, 0);
  }

 private:
  /// A place between symbols of the likelihood order.
  struct Cut {
    LongSum first, apart, paid;  ///< Of the symbols before it; `paid` is prices less peaks.
    LongSum second;              ///< Of the symbols after it.
    double lean;                 ///< (a - b) / min(a, b) of the next symbol.
  };
  struct Tangent {
    Ratio at;
    double height, slope;
  };
  struct Interval {
    double low, high;
  };

  /// False where the utility's `slope` does not give a line under f.
  bool add_tangent(double lean) {
    Tangent& tangent = tangents_.emplace_back();
    if (std::isinf(lean)) return true;  // Never used.
    const UtilityColumnForm& form = *certificate_.utility;
    const double shrink = 1 - std::min(lean, 0.0);
    const Ratio at{(1 + std::max(lean, 0.0)) / shrink, lean / shrink};
    tangent = {at, form.f(at), form.slope(at)};
    const auto cuts_through = [&](double step) {
      return form.f({at.value + step, at.excess + step}) - step * tangent.slope <
             (1 - 2e-12) * tangent.height;
    };
    const double step = 0x1p-20 * std::min(at.value, std::abs(at.excess));
    return !cuts_through(step) && !cuts_through(-step);
  }

  /// Of the run between two cuts, before the charge that every run pays.
  Interval profit(std::size_t start, std::size_t end) const {
    const Cut& from = cuts_[start];
    const Cut& to = cuts_[end];
    double a = floor_ + drop_ * std::max(to.first.since(from.first), 0.0);
    double b = floor_ + drop_ * std::max(from.second.since(to.second), 0.0);
    double apart = drop_ * to.apart.since(from.apart);
    std::size_t neighbour = cuts_.size();
    if (start > 0 && apart < cuts_[start - 1].lean * std::min(a, b)) neighbour = start - 1;
    if (end + 1 < cuts_.size() && apart > to.lean * std::min(a, b)) neighbour = end;
    double sum = -drop_ * to.paid.since(from.paid);
    double magnitude = std::abs(sum);
    for (std::size_t c = 0; c < certificate_.pairs.size(); ++c, std::swap(a, b), apart = -apart) {
      const auto add = [&,
                        weight = static_cast<double>(certificate_.pairs[c].weight)](double term) {
        sum += weight * term;
        magnitude += weight * std::abs(term);
      };
      if (neighbour == cuts_.size()) {
        add(certificate_.utility->term(a, b, std::abs(a - b) > b / 4 ? a - b : apart));
        continue;
      }
      const auto& [at, height, slope] = tangents_[neighbour * certificate_.pairs.size() + c];
      add(height * b);
      add(slope * (at.value < 0.5 ? a : apart));
      add(-slope * (at.value < 0.5 ? at.value : at.excess) * b);
    }
    const double error = static_cast<double>(kRoundoff) * magnitude;
    return {sum - error, sum + error};
  }

  /// For the ends in [begin, stop), no start outside [earliest, latest] gains more than `doubt`
  /// over the best one inside.
  bool holds_for(std::size_t begin, std::size_t stop, std::size_t earliest, std::size_t latest,
                 double doubt) const {
    if (begin == stop) return true;
    const std::size_t end = (begin + stop) / 2;
    count_work(kOperationsOfLogarithm * static_cast<double>(latest - earliest + 1));
    std::size_t chosen = earliest;
    Interval best{-kInfinity, -kInfinity};
    double others = -kInfinity;
    for (std::size_t start = earliest; start <= latest && start < end; ++start) {
      Interval own = profit(start, end);
      if (!(own.high + doubt <= charge_) || std::isinf(own.high)) return false;
      if (own.high > best.high) {
        std::swap(own, best);
        chosen = start;
      }
      others = std::max(others, own.high);
    }
    doubt += std::max(others - best.low, 0.0);
    return holds_for(begin, end, earliest, chosen, doubt) &&
           holds_for(end + 1, stop, chosen, latest, doubt);
  }

  const Certificate& certificate_;
  double floor_;
  double drop_;
  double charge_ = 0;
  std::vector<Cut> cuts_;
  std::vector<Tangent> tangents_;  ///< For each cut but the last, and each pair.
};

}  // namespace

bool holds_for_runs(const Certificate& certificate) {
  if (certificate.sources.size() != 2 || certificate.prices.empty() ||
      certificate.charges_entropy())
    return false;
  return RunCheck(certificate).holds();
}

}  // namespace hypriv::checker
