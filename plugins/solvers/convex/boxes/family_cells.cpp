#include "family_cells.hpp"

#include <algorithm>

#include "hypriv/boxes.hpp"
#include "hypriv/capabilities.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/hypriv.hpp"
#include "many_hypotheses.hpp"

namespace hypriv::convex {
namespace {

/// The cells are proven for ever narrower gaps, so that there is a bound when the work runs out.
constexpr double kWidestCellGap = 0.3;
constexpr double kCellGapFactor = 4;
/// A cell whose forms reach within this share of the gap of the aim is refined, since its boxes
/// would have too narrow a margin.
constexpr double kLeastRoomOfCell = 0.4;
/// A search with room to spare is asked for this share of the gap, and settles for the aim.
constexpr double kSearchShareOfCellGap = 0.3;
/// A pair that is counted stands for one that is weaker by no more than this share of the gap, such
/// as its own reverse. Each further pair multiplies the cells.
constexpr double kTiedShareOfGap = 0.1;
/// A range of members that is narrower is beyond the digits of any cover.
constexpr double kNarrowestMembers = 1e-7;

/// A cover lies above its members by about the square of its width. So the pieces of an envelope
/// are this multiple of the gap's root, if that needs no more than the most that are quick to
/// evaluate.
constexpr double kPieceOverRootOfGap = 0.35;
constexpr double kMostPieces = 24;
/// What a form of an envelope adds to the work of a step, as a share of it.
constexpr double kWorkShareOfPiece = 0.02;

struct MemberSpan {
  double low = 0;
  double high = 1;
};

struct Cell {
  std::vector<MemberSpan> members;   ///< For each comparison.
  std::vector<std::size_t> counted;  ///< The comparisons that its proof bounds.
  double bound = kInfinity;
  Value::Numbers pieces;  ///< Of each comparison's envelope in that proof.
  Value proof;
  std::size_t halved = 0;    ///< The comparison along which it is halved.
  std::vector<Cell> halves;  ///< None, or the lower and the upper.
};

class FamilyCells {
 public:
  explicit FamilyCells(SolveState& state)
      : state_(state),
        comparisons_(state.problem),
        family_(*capabilities(*state.problem.utility).family),
        work_left_(work_for_boxes(state)),
        best_(state.mechanism()),
        reached_(state.best.utility()) {}

  BoxResult run() && {
    Cell whole{.members = std::vector<MemberSpan>(comparisons_.all.size())};
    const double wanted = state_.context.gap();
    gap_ = std::min(kWidestCellGap * kCellGapFactor, 1 - reached_ / state_.bound());
    whole.counted = {weakest_pair(whole, best_)};
    do {
      gap_ /= kCellGapFactor;
      if (gap_ < 2 * wanted) gap_ = wanted;
      if (!prove(whole)) break;
      Value::List cells;
      Value::Numbers halvings;
      const double bound = write(whole, halvings, cells);
      state_.certify(Value::Object{{"method", "family-boxes"}, {"cells", std::move(cells)}}, bound);
    } while (gap_ > wanted);
    BoxResult result{.reached = reached_, .columns = std::move(best_), .obstacle = obstacle_};
    result.work = work_for_boxes(state_) - work_left_;
    return result;
  }

 private:
  double aim() const { return closing_bound(reached_, gap_); }

  double utility_of_pair(std::size_t n, const Mechanism& mechanism) const {
    const auto [a, b] = comparisons_.all[n].pair;
    return state_.problem.utility->evaluate(
        output_pair(comparisons_.laws[a], comparisons_.laws[b], mechanism));
  }

  std::size_t weakest_pair(const Cell& cell, const Matrix& columns) const {
    const Mechanism mechanism(columns);
    std::vector<double> utilities(comparisons_.all.size());
    for (std::size_t n = 0; n < utilities.size(); ++n) utilities[n] = utility_of_pair(n, mechanism);
    for (const std::size_t n : cell.counted) utilities[n] *= 1 - kTiedShareOfGap * gap_;
    return std::ranges::min_element(utilities) - utilities.begin();
  }

  /// Whether the cell's bound has come down to the aim.
  bool prove(Cell& cell) {
    while (cell.halves.empty() && cell.bound > aim()) {
      if (work_left_ <= 0) obstacle_ = BoxResult::Obstacle::work;
      if (obstacle_ != BoxResult::Obstacle::none) return false;
      const std::optional<Matrix> too_good = try_envelopes(cell);
      if (obstacle_ != BoxResult::Obstacle::none) return false;
      if (too_good && !refine(cell, *too_good)) return false;
    }
    return std::ranges::all_of(cell.halves, [&](Cell& half) { return prove(half); });
  }

  /// Sets the cell's proof, or returns the mechanism that its envelopes rate highest.
  std::optional<Matrix> try_envelopes(Cell& cell) {
    std::vector<std::shared_ptr<const UtilityColumnForm>> envelopes;
    std::vector<const UtilityColumnForm*> forms(comparisons_.all.size());
    Value::Numbers pieces(forms.size());
    double dearness = 1;
    for (const std::size_t n : cell.counted) {
      const auto [low, high] = cell.members[n];
      pieces[n] =
          std::min(std::ceil((high - low) / (kPieceOverRootOfGap * std::sqrt(gap_))), kMostPieces);
      envelopes.push_back(envelope_of(family_, low, high, static_cast<std::size_t>(pieces[n])));
      forms[n] = envelopes.back().get();
      dearness += kWorkShareOfPiece * pieces[n];
    }
    const BoxRequest request{.gap = kSearchShareOfCellGap * gap_,
                             .work = work_left_ / dearness,
                             .low = aim(),
                             .high = aim() * (1 - kLeastRoomOfCell * gap_)};
    BoxResult found =
        solve_boxes(state_, ContrastObjectives(comparisons_, std::move(forms)), {}, best_, request);
    work_left_ -= found.work * dearness;
    const double utility = utility_of(state_.problem, Mechanism(found.columns));
    if (utility > reached_) {
      reached_ = utility;
      best_ = found.columns;
    }
    if (found.bound <= request.low) {
      cell.bound = found.bound;
      cell.pieces = std::move(pieces);
      cell.proof = std::move(found.certificate);
    } else if (work_left_ <= 0 || state_.context.expired()) {
      obstacle_ = BoxResult::Obstacle::work;
    } else {
      return found.columns;
    }
    return std::nullopt;
  }

  /// The mechanism's weakest pair is no better than the best known, so its cover must come closer.
  bool refine(Cell& cell, const Matrix& overrated) {
    const std::size_t n = weakest_pair(cell, overrated);
    cell.bound = kInfinity;
    cell.proof = Value();
    if (std::ranges::count(cell.counted, n) == 0) {
      cell.counted.push_back(n);
      return true;
    }
    const auto [low, high] = cell.members[n];
    if (high - low < kNarrowestMembers) {
      obstacle_ = BoxResult::Obstacle::rounding;
      return false;
    }
    const Cell half{.members = cell.members, .counted = cell.counted};
    cell.halved = n;
    cell.halves.assign(2, half);
    cell.halves[0].members[n].high = (low + high) / 2;
    cell.halves[1].members[n].low = (low + high) / 2;
    return true;
  }

  /// Appends the leaves, the lower first, and returns their greatest bound. `halvings` lead from
  /// the last cell that was set aside to this one.
  static double write(const Cell& cell, Value::Numbers& halvings, Value::List& cells) {
    if (cell.halves.empty()) {
      Value entry;
      if (!halvings.empty()) entry["halvings"] = std::exchange(halvings, {});
      entry["pieces"] = cell.pieces;
      entry["proof"] = cell.proof;
      cells.push_back(std::move(entry));
      return cell.bound;
    }
    halvings.push_back(static_cast<double>(cell.halved));
    const double lower = write(cell.halves[0], halvings, cells);
    return std::max(lower, write(cell.halves[1], halvings, cells));
  }

  SolveState& state_;
  const Comparisons comparisons_;
  const CoveredFamily& family_;
  double work_left_;
  Matrix best_;  ///< With any number of outputs.
  double reached_;
  double gap_ = 0;  ///< Of the round in hand.
  BoxResult::Obstacle obstacle_ = BoxResult::Obstacle::none;
};

}  // namespace

std::optional<BoxResult> cover_family_cells(SolveState& state) {
  if (!suits_boxes(state.programme) || !(state.best.utility() > 0)) return std::nullopt;
  return FamilyCells(state).run();
}

}  // namespace hypriv::convex
