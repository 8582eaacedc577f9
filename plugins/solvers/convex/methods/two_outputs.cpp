#include "two_outputs.hpp"

#include <algorithm>
#include <boost/math/tools/minima.hpp>

#include "fixed_lines.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/hypriv.hpp"

namespace hypriv::convex {
namespace {

/// Each support costs a search. This is for an effort of 1.
constexpr double kMostSupports = 300;
/// The polygons are closed to 1 / this of the gap. The rest is for the searches' own tolerances.
constexpr double kGapOverPolygonGap = 3;
/// Those are 1 / this of the gap, as a share of x: the utility may grow much faster than x.
constexpr double kGapOverSupportGap = 50;
/// Where the ratios have no end, the edge leaves b = 0 upright. The first slope stands for that,
/// and a support of the second finds how far it rises.
constexpr double kUprightSlope = 1e30;
constexpr double kSteepSlope = 1e9;
/// At a budget of zero, the checker takes an x under kZeroBoundShare as none. A support is found to
/// well within that, and a corner under half of it needs no further one.
constexpr double kZeroSupportTolerance = kZeroBoundShare / 4;
constexpr double kZeroCorner = kZeroBoundShare / 2;
/// Half a double's digits, which is all that the place of a smooth peak has.
constexpr int kPeakBits = 26;
/// A search ends about this near to the zeros of its optimum, and a corner this near to its place.
constexpr double kEntryNearZero = 1e-4;
constexpr double kCornerRounding = 1e-15;

struct EdgePoint {
  double b;
  double x;
};

EdgePoint point_between(EdgePoint from, EdgePoint to, double share) {
  return {from.b + share * (to.b - from.b), from.x + share * (to.x - from.x)};
}

/// A point of the edge, with the slope of a line that touches the edge there.
struct Support : EdgePoint {
  double slope;
  std::vector<double> column;
  double bound = 0;  ///< The most utility that the edge can have from here to the next support.
};

class Enclosure {
 public:
  Enclosure(SolveState& state, const RatioRange& range)
      : state_(state),
        range_(range),
        second_(state.problem.sources[range.pair.second]),
        difference_(difference(state.problem.sources[range.pair.first], second_)) {
    const std::size_t size = second_.size();
    supports_.push_back({{0, 0}, std::min(range.high - 1, kUprightSlope), std::vector(size, 0.0)});
    supports_.push_back({{1, 0}, range.low - 1, std::vector(size, 1.0)});
  }

  void close() {
    add_support(0, 0);
    if (std::isinf(range_.high)) add_support(0, kSteepSlope);
    const double gap = state_.context.gap() / kGapOverPolygonGap;
    for (int round = 0; round < kMostSupports * state_.effort; ++round) {
      if (state_.context.expired()) break;
      const auto worst = std::ranges::max_element(supports_, {}, &Support::bound);
      if (worst->bound <= state_.best.utility() * (1 + gap)) break;
      const Support& next = worst[1];
      const double chord = (next.x - worst->x) / (next.b - worst->b);
      const double slope =
          chord < worst->slope && chord > next.slope ? chord : (worst->slope + next.slope) / 2;
      if (!(slope < worst->slope && slope > next.slope)) break;
      add_support(worst - supports_.begin(), slope);
    }
    Value certificate = certificate_head("two-outputs", range_);
    certificate["supports"] = std::move(proofs_);
    state_.certify(std::move(certificate));
  }

 private:
  struct Peak {
    double share;  ///< Of the way between two points.
    double utility;
  };

  /// The lesser of the pair's and its reverse's, where both count.
  double utility_at(EdgePoint point) const {
    const double b = point.b;
    const double x = point.x + kCornerRounding >= 1 - b ? 1 - b : std::max(point.x, 0.0);
    const OutputPair outputs{{b + x, std::max(1 - b - x, 0.0)}, {b, 1 - b}, {x, -x}};
    const UtilityMetric& utility = *state_.problem.utility;
    const double forward = utility.evaluate(outputs);
    if (!range_.both_ways) return forward;
    return std::min(forward, utility.evaluate({outputs.second, outputs.first, {-x, x}}));
  }

  void add_support(std::size_t after, double slope) {
    const std::size_t size = second_.size();
    Matrix line(size, 1);
    for (std::size_t i = 0; i < size; ++i) line(i, 0) = difference_[i] - slope * second_[i];
    const double share = state_.context.gap() / kGapOverSupportGap;
    const double amount =
        std::max(share * scale_of_x_, state_.has_zero_budget() ? kZeroSupportTolerance : 0);
    FixedLinesResult found =
        solve_fixed_lines(state_, {line, Matrix(size, 1)}, scale_of_x_ > 0 ? 0 : share, amount);
    proofs_.emplace_back(
        Value::Object{{"slope", slope}, {"multipliers", std::move(found.multipliers)}});

    normalise_rows(found.columns);
    const auto column = found.columns.column(0);
    Support support{{second_.mean(column), 0}, slope, {column.begin(), column.end()}};
    for (std::size_t i = 0; i < size; ++i) support.x += difference_[i] * (column[i] - support.b);
    if (scale_of_x_ == 0) scale_of_x_ = support.x;
    if (range_.low == 0) offer_with_zeros(found.columns.column(1));
    if (std::isinf(range_.high)) offer_with_zeros(column);
    if (offer(support, support.column)) scale_of_x_ = std::min(scale_of_x_, support.x);
    supports_.insert(supports_.begin() + static_cast<std::ptrdiff_t>(after) + 1,
                     std::move(support));
    examine_edge(supports_[after], supports_[after + 1]);
    examine_edge(supports_[after + 1], supports_[after + 2]);
  }

  /// Whether the point promises more than the best mechanism has.
  bool offer(EdgePoint point, const std::vector<double>& column) {
    if (!(utility_at(point) > state_.best.utility())) return false;
    Matrix columns(column.size(), 2);
    for (std::size_t i = 0; i < column.size(); ++i) {
      columns(i, 0) = column[i];
      columns(i, 1) = 1 - column[i];
    }
    state_.offer(columns);
    return true;
  }

  /// An error exponent gains much where an output rules a hypothesis out, and not just nearly so.
  /// Shrinking towards the other output keeps the zeros.
  void offer_with_zeros(std::span<const double> column) {
    if (state_.problem.utility->column_form() != nullptr) return;
    const double least = kEntryNearZero * std::ranges::max(column);
    Matrix columns(column.size(), 2);
    for (std::size_t i = 0; i < column.size(); ++i) {
      columns(i, 0) = column[i] < least ? 0 : column[i];
      columns(i, 1) = 1 - columns(i, 0);
    }
    state_.offer(shrink_to_budget(state_.problem, columns, std::vector{0.0, 1.0}));
  }

  /// One utility peaks at an end of a segment. The lesser of two may peak where they cross.
  Peak peak_between(EdgePoint from, EdgePoint to) const {
    const auto loss = [&](double share) { return -utility_at(point_between(from, to, share)); };
    const Peak at_start{0, -loss(0)};
    const Peak at_end{1, -loss(1)};
    const Peak best = at_start.utility > at_end.utility ? at_start : at_end;
    if (!range_.both_ways) return best;
    const auto [share, least] = boost::math::tools::brent_find_minima(loss, 0.0, 1.0, kPeakBits);
    return -least > best.utility ? Peak{share, -least} : best;
  }

  /// The edge between two supports lies in the triangle of their points and their lines' crossing.
  /// Its upper sides give the bound, and its lower side may hold a better mechanism.
  void examine_edge(Support& left, const Support& right) {
    const double along =
        (right.x - left.x - right.slope * (right.b - left.b)) / (left.slope - right.slope);
    const double b =
        std::clamp(left.b + along, std::min(left.b, right.b), std::max(left.b, right.b));
    const EdgePoint corner{
        b, std::min(left.x + left.slope * (b - left.b), right.x + right.slope * (b - right.b))};
    left.bound = std::max(peak_between(left, corner).utility, peak_between(corner, right).utility);
    if (corner.x < kZeroCorner && state_.has_zero_budget()) left.bound = 0;

    const double share = peak_between(left, right).share;
    if (!(share > 0 && share < 1)) return;
    std::vector<double> column = left.column;
    for (std::size_t i = 0; i < column.size(); ++i)
      column[i] += share * (right.column[i] - column[i]);
    offer(point_between(left, right, share), column);
  }

  SolveState& state_;
  const RatioRange& range_;
  const Distribution& second_;
  std::vector<double> difference_;
  std::vector<Support> supports_;  ///< By falling slope.
  Value::List proofs_;
  /// The least x of a support that was the best when it was found. Zero before the first.
  double scale_of_x_ = 0;
};

}  // namespace

void enclose_two_outputs(SolveState& state, const RatioRange& range) {
  Enclosure(state, range).close();
}

}  // namespace hypriv::convex
