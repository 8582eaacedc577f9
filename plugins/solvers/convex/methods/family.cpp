#include "family.hpp"

#include <algorithm>

#include "chords.hpp"
#include "family_forecast.hpp"
#include "hypriv/capabilities.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/hypriv.hpp"

namespace hypriv::convex {
namespace {

/// The first cover is rough, so that a solve that is cut short has a bound within about 1%. Its
/// searches go no further than this gap, and its intervals are no narrower than this.
constexpr double kFirstCoverGap = 1e-3;
constexpr double kLeastFirstWidth = 0.03;
/// The member that is largest settles within a few rounds.
constexpr int kMostAlternations = 12;
/// Members are solved to 1 / kGapOverMemberGap of the gap, and go on while another one would gain
/// 1 / kGapOverMemberGain of it.
constexpr double kGapOverMemberGap = 3;
constexpr double kGapOverMemberGain = 30;
/// A cover is solved to this share of the gap. The rest is for its distance from the members.
constexpr double kCoverShareOfGap = 0.25;
/// Its search may end at a bound within this share of the gap: just inside kShareOfGap, so that its
/// interval is not cut again.
constexpr double kCoverTargetShare = 0.97;
/// Each interval costs a search for each of its forms. This is for an effort of 1.
constexpr double kMostMemberIntervals = 100;
/// A round makes no interval narrower than this share of the stretch that it covers.
constexpr double kLeastShareOfStretch = 1e-3;
/// A round is futile where it leaves more than this share of the bound's distance from the utility.
/// After a few in a row, it is rounding in the searches that holds the bound up, not the cover.
constexpr double kFutileShare = 0.9;
constexpr int kMostFutileRounds = 3;

struct MemberInterval {
  double low;
  double high;
  double bound = 0;
  Value::List proofs;  ///< One for each form that covers it.
};

class FamilyCover {
 public:
  FamilyCover(SolveState& state, const RatioRange& range, double gap)
      : state_(state),
        range_(range),
        gap_(gap),
        search_gap_(std::max(gap, kFirstCoverGap)),
        family_(*capabilities(*state.problem.utility).family),
        forecast_(family_),
        best_outputs_(outputs_under(state.mechanism())),
        reached_(state.problem.utility->evaluate(best_outputs_)) {
    forecast_.add(best_outputs_);
  }

  void run() {
    alternate_members();
    add_intervals(forecast_.ends(0, 1, target(), kLeastFirstWidth));
    certify();
    search_gap_ = gap_;
    if (is_open()) alternate_members();
    for (int futile = 0; futile < kMostFutileRounds && may_go_on();) {
      const double before = least_bound_ - reached_;
      cut_open_intervals(/*halve=*/futile > 0);
      certify();
      futile = least_bound_ - reached_ < kFutileShare * before ? 0 : futile + 1;
    }
    const Problem& problem = state_.problem;
    if (problem.sources.size() == 2 && best_outputs_.size() > problem.max_outputs() &&
        !state_.closed())
      state_.message = more_outputs_would_help(best_outputs_.size());
  }

 private:
  double target() const { return reached_ / (1 - kCoverTargetShare * gap_); }
  double greatest_bound() const {
    return std::ranges::max_element(cover_, {}, &MemberInterval::bound)->bound;
  }
  bool is_open() const { return greatest_bound() > closing_bound(reached_, gap_); }
  bool may_go_on() const {
    return is_open() && !state_.context.expired() &&
           static_cast<double>(cover_.size()) < kMostMemberIntervals * state_.effort;
  }

  OutputPair outputs_under(const Matrix& mechanism) const {
    const std::vector<Distribution>& sources = state_.problem.sources;
    return output_pair(sources[range_.pair.first], sources[range_.pair.second],
                       Mechanism(mechanism));
  }

  /// Keeps the mechanism if it is the best for the pair. Returns its utility.
  double offer(const Matrix& mechanism) {
    OutputPair outputs = outputs_under(mechanism);
    const double utility = state_.problem.utility->evaluate(outputs);
    if (!(utility > reached_)) return utility;
    state_.offer(mechanism);
    forecast_.add(outputs);
    best_outputs_ = std::move(outputs);
    reached_ = utility;
    return utility;
  }

  /// Solves for the member that is largest at the best mechanism, until that stays the same.
  void alternate_members() {
    const double least_gain = 1 + search_gap_ / kGapOverMemberGain;
    for (int round = 0; round < kMostAlternations && !state_.context.expired(); ++round) {
      const auto member = state_.problem.utility->tangent(best_outputs_);
      if (!member) return;
      const double before = reached_;
      const ChordResult found =
          solve_chords(state_, range_, {member.get(), search_gap_ / kGapOverMemberGap});
      if (!(offer(found.columns) > least_gain * std::max(before, found.reached))) return;
    }
  }

  /// Covers anew each stretch of intervals whose bounds are too high. Where that has been futile,
  /// each interval is halved first, so that the searches do not fail on the same forms again.
  void cut_open_intervals(bool halve) {
    std::vector<MemberInterval> earlier = std::exchange(cover_, {});
    const auto is_closed = [&](const MemberInterval& members) {
      return members.bound <= closing_bound(reached_, gap_);
    };
    for (auto first = earlier.begin(); first != earlier.end();) {
      const auto last = std::find_if(first, earlier.end(), is_closed);
      if (last == first) {
        cover_.push_back(std::move(*first));
        ++first;
      } else if (halve) {
        const double middle = (first->low + first->high) / 2;
        cover_anew(first->low, middle);
        cover_anew(middle, first->high);
        ++first;
      } else {
        cover_anew(first->low, std::prev(last)->high);
        first = last;
      }
    }
  }

  void cover_anew(double low, double high) {
    const std::vector<double> ends =
        forecast_.ends(low, high, target(), kLeastShareOfStretch * (high - low));
    // A forecast of so many has seen nothing but rounding, as at a utility next to zero.
    const bool is_sound = static_cast<double>(ends.size()) < kMostMemberIntervals;
    add_intervals(is_sound ? ends : std::vector{low, high});
  }

  void add_intervals(const std::vector<double>& ends) {
    for (std::size_t n = 1; n < ends.size(); ++n) cover_.push_back(bounded(ends[n - 1], ends[n]));
  }

  /// A search that need only get under the target is quicker, but its wide tolerance can end it too
  /// soon. One that leaves open on which side the optimum lies is repeated in full.
  ChordResult search(const UtilityColumnForm& form) const {
    const double gap = kCoverShareOfGap * search_gap_;
    ChordResult quick = solve_chords(state_, range_, {.form = &form, .gap = gap, .low = target()});
    const bool settles = quick.bound <= target() || quick.reached >= (1 - gap) * target();
    if (settles || state_.context.expired()) return quick;
    ChordResult full = solve_chords(state_, range_, {.form = &form, .gap = gap});
    if (full.bound < quick.bound) return full;
    return quick;
  }

  /// The searches that bound an interval may also find a better mechanism.
  MemberInterval bounded(double low, double high) {
    MemberInterval members{.low = low, .high = high};
    for (const auto& form : family_.cover(low, high)) {
      if (state_.context.expired() || !std::isfinite(form->f(ratio_of(range_.low, 1))))
        return {.low = low, .high = high, .bound = kInfinity};
      ChordResult found = search(*form);
      members.bound = std::max(members.bound, found.bound);
      members.proofs.push_back(std::move(found.certificate));
      if (found.bound > target()) forecast_.add(outputs_under(found.columns));
      const double before = reached_;
      if (offer(found.columns) > before * (1 + search_gap_)) alternate_members();
    }
    return members;
  }

  void certify() {
    least_bound_ = std::min(least_bound_, greatest_bound());
    if (!(greatest_bound() < state_.bound())) return;
    Value::Numbers ends{0};
    Value::List proofs;
    for (const MemberInterval& members : cover_) {
      ends.push_back(members.high);
      proofs.insert(proofs.end(), members.proofs.begin(), members.proofs.end());
    }
    Value certificate;
    certificate["method"] = "family";
    certificate["ends"] = std::move(ends);
    certificate["proofs"] = std::move(proofs);
    state_.certify(std::move(certificate), greatest_bound());
  }

  SolveState& state_;
  const RatioRange& range_;
  double gap_;
  double search_gap_;  ///< Wider than `gap_` for the first cover.
  const CoveredFamily& family_;
  CoverForecast forecast_;
  OutputPair best_outputs_;  ///< Of the best mechanism for the pair, with any number of outputs.
  double reached_;           ///< Its utility.
  double least_bound_ = kInfinity;     ///< Of all covers so far.
  std::vector<MemberInterval> cover_;  ///< In the order of their members.
};

}  // namespace

void cover_family(SolveState& state, const RatioRange& range, double gap) {
  FamilyCover(state, range, gap).run();
}

}  // namespace hypriv::convex
