#include "chords.hpp"

#include <algorithm>
#include <numeric>

#include "chord_lines.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/hypriv.hpp"
#include "solvers/convex/failed_premise.hpp"
#include "solvers/convex/interior/path.hpp"
#include "solvers/convex/mechanism/repair.hpp"
#include "solvers/convex/mechanism/vertex.hpp"

namespace hypriv::convex {
namespace {

/// The linear programme for a vertex is dense. On more symbols it would cost more than the search.
constexpr std::size_t kMostVertexRows = 300;
/// The search gets this share of the gap. The rest is left for merging outputs, and the repair.
constexpr double kSearchShareOfGap = 0.5;
/// Merging may go on until this share of the gap is used, and may always lose 1 / kGapOverMergeLoss
/// of it.
constexpr double kMergedShareOfGap = 0.9;
constexpr double kGapOverMergeLoss = 10;
/// A search that need only stay under `low`, or get over `high`, takes these shares of its distance
/// from them as its tolerance.
constexpr double kShareOfDistanceToLow = 0.8;
constexpr double kShareOfDistanceToHigh = 0.5;

class Chords final : public Objective {
 public:
  Chords(const SolveState& state, const RatioRange& range, const ChordRequest& request)
      : state_(state),
        range_(range),
        request_(request),
        first_(state.problem.sources[range.pair.first]),
        second_(state.problem.sources[range.pair.second]),
        objectives_(*request.form, range.both_ways),
        lines_(state.problem, range, objectives_) {
    double raw = 0;
    for (std::size_t i = 0; i < first_.size(); ++i)
      raw += objectives_.term(0, {first_[i], second_[i], first_[i] - second_[i]});
    if (state.has_zero_budget()) least_tolerance_ = kZeroBoundShare * std::min(raw, 1.0) / 2;
  }

  std::vector<Line> start() override { return lines_.start(); }

  Review review(const Snapshot& snapshot, const Split& split) override {
    const std::vector<Output> outputs = outputs_under(snapshot.columns);
    const Rounded rounded = rounded_to_one_sided(snapshot, outputs);
    has_waited_ = has_waited_ || rounded.waits;
    Review result{.attained = objectives_.sum(outputs_under(rounded.columns))};
    for (const double error : rounded.errors) result.error += std::max(error, 0.0);
    result.tolerance = tolerance_at(result.attained);
    if (result.calls_for_lines(snapshot))
      lines_.refine(rounded.errors, outputs, snapshot.binding_gap(), split);
    return result;
  }

  bool accept(const Snapshot& snapshot, Value multipliers) override {
    keep_bound(certificate_of(snapshot, std::move(multipliers)));
    Matrix columns = rounded_to_one_sided(snapshot, outputs_under(snapshot.columns)).columns;
    normalise_rows(columns);
    Matrix fewer = merged(columns);
    const std::size_t size = columns.rows();
    const bool too_many = fewer.columns() > std::min(state_.problem.max_outputs(), size);
    keep_mechanism(std::move(fewer));
    if (too_many && !state_.is_relaxed && size <= kMostVertexRows && !state_.context.expired())
      keep_mechanism(merged(at_vertex(state_.programme, columns, terms_of(columns))));
    return result_.bound <= request_.low || result_.reached > request_.high ||
           closes(result_.reached);
  }

  /// For a second search, where the first has failed: the outer chords are split for any error.
  /// False where that would change nothing.
  bool end_patience() {
    is_patient_ = false;
    return has_waited_;
  }

  ChordResult result() && { return std::move(result_); }

 private:
  struct Rounded {
    Matrix columns;
    std::vector<double> errors;  ///< Each column's line, less its true term.
    bool waits = false;          ///< Whether an error was left out, as part of the duality gap.
  };

  std::vector<Output> outputs_under(const Matrix& columns) const {
    return outputs_of(first_, second_, columns);
  }

  /// An interior point never has a zero. Where the rest of a column counts for less than its
  /// chord's error, the column is taken as its one-sided part, on which the chord is exact.
  ///
  /// On the path, a rest that tends to zero is part of the duality gap. Splitting for it would push
  /// the outer node away at every step, until the lines have lost their digits. So a rest counts as
  /// an error only once it has outlasted the gap.
  Rounded rounded_to_one_sided(const Snapshot& snapshot, const std::vector<Output>& outputs) const {
    Rounded result{snapshot.columns, std::vector<double>(outputs.size())};
    for (std::size_t j = 0; j < outputs.size(); ++j) {
      const Interval interval = lines_.intervals()[j];
      for (std::size_t p = 0; p < objectives_.count(); ++p)
        result.errors[j] += snapshot.weights[p] * lines_.error(p, interval, outputs[j]);
      const auto part = lines_.one_sided_part(j, snapshot.columns.column(j));
      if (!part) continue;
      const Matrix line = lines_.line(interval).coefficients;
      double rest = 0;
      for (std::size_t i = 0; i < line.rows(); ++i) {
        for (std::size_t p = 0; p < line.columns(); ++p)
          rest +=
              snapshot.weights[p] * std::abs(line(i, p)) * (snapshot.columns(i, j) - (*part)[i]);
      }
      if (!(rest < result.errors[j])) continue;
      const bool waits = is_patient_ && rest < snapshot.gap;
      result.errors[j] = waits ? 0 : rest;
      result.waits = result.waits || waits;
      std::ranges::copy(*part, result.columns.column(j).begin());
    }
    return result;
  }

  /// It has the lines in the order of their ratios.
  Value certificate_of(const Snapshot& snapshot, Value multipliers) const {
    const std::vector<Interval>& intervals = lines_.intervals();
    std::vector<std::size_t> order(intervals.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t j) { return intervals[j].low; });
    Value::Numbers nodes;
    Value::List lines;
    for (const std::size_t j : order) {
      nodes.push_back(intervals[j].low);
      lines.push_back(multipliers.at("lines").list()[j]);
    }
    if (std::isfinite(range_.high)) nodes.push_back(range_.high);
    multipliers["lines"] = std::move(lines);
    Value certificate = certificate_head("chords", range_);
    certificate["nodes"] = std::move(nodes);
    if (range_.both_ways) certificate["reverse_weight"] = std::clamp(snapshot.weights[1], 0.0, 1.0);
    certificate["multipliers"] = std::move(multipliers);
    return certificate;
  }

  /// Asks the checker what the certificate proves.
  void keep_bound(Value certificate) {
    double bound = kInfinity;
    try {
      bound = certified_bound(state_.problem, *request_.form, certificate);
    } catch (const Rejection& fault) {
      throw FailedPremise(fault.what());
    }
    if (!(bound < result_.bound)) return;
    result_.bound = bound;
    result_.certificate = std::move(certificate);
  }

  bool closes(double reached) const { return reached >= (1 - request_.gap) * result_.bound; }

  /// Keeps the best mechanism or, of those that close the gap, the last.
  void keep_mechanism(Matrix columns) {
    columns = repaired(state_.problem, state_.programme, std::move(columns));
    const double reached = objectives_.utility(outputs_under(columns));
    if (reached >= result_.reached || closes(reached)) {
      result_.reached = reached;
      result_.columns = std::move(columns);
    }
  }

  /// A row for each objective.
  Matrix terms_of(const Matrix& columns) const {
    const std::vector<Output> outputs = outputs_under(columns);
    Matrix terms(objectives_.count(), outputs.size());
    for (std::size_t j = 0; j < outputs.size(); ++j) {
      for (std::size_t p = 0; p < terms.rows(); ++p) terms(p, j) = objectives_.term(p, outputs[j]);
    }
    return terms;
  }

  /// How far above a sum of terms a bound may lie.
  double tolerance_at(double sum) const {
    const double value = request_.form->value(sum);
    if (sum > 0 && (value == 0 || std::isinf(value))) {
      // A value that is flat here says nothing of how closely the sum is needed.
      return std::max({kSearchShareOfGap * request_.gap * sum, least_tolerance_,
                       kShareOfDistanceToLow * objectives_.room_under(sum, request_.low)});
    }
    const double wanted = std::max({kSearchShareOfGap * request_.gap * value,
                                    kShareOfDistanceToLow * (request_.low - value),
                                    kShareOfDistanceToHigh * (value - request_.high)});
    return std::max(objectives_.sum_tolerance(sum, std::min(wanted, value)), least_tolerance_);
  }

  Matrix merged(Matrix columns) const {
    normalise_rows(columns);
    const std::vector<Output> outputs = outputs_under(columns);
    const double least =
        std::min((1 - kMergedShareOfGap * request_.gap) * result_.bound,
                 (1 - request_.gap / kGapOverMergeLoss) * objectives_.utility(outputs));
    return objectives_.merged(columns, outputs, least);
  }

  const SolveState& state_;
  const RatioRange& range_;
  const ChordRequest& request_;
  const Distribution& first_;
  const Distribution& second_;
  PairObjectives objectives_;
  ChordLines lines_;
  double least_tolerance_ = 0;  ///< At a budget of zero: half the sum that counts as none.
  bool is_patient_ = true;
  bool has_waited_ = false;
  ChordResult result_{
      .bound = kInfinity, .reached = 0, .columns = constant_mechanism(first_.size())};
};

}  // namespace

ChordResult solve_chords(const SolveState& state, const RatioRange& range,
                         const ChordRequest& request) {
  Chords chords(state, range, request);
  const bool accepted = follow_path(state.programme, chords, state.context, state.effort);
  // Where limits rule a one-sided output out, the splits may have come too late.
  if (!accepted && chords.end_patience() && !state.context.expired())
    follow_path(state.programme, chords, state.context, state.effort);
  return std::move(chords).result();
}

}  // namespace hypriv::convex
