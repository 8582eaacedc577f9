#include "chords.hpp"

#include <algorithm>
#include <numeric>

#include "chord_lines.hpp"
#include "cuts.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/hypriv.hpp"
#include "vertex.hpp"

namespace hypriv::convex {
namespace {

constexpr std::size_t kMostVertexRows = 300;

class Chords final : public Objective {
 public:
  Chords(Study& study, const RatioRange& range, const ChordRequest& request)
      : study_(study),
        range_(range),
        request_(request),
        form_(*request.form),
        first_(study.problem.sources[range.pair.first]),
        second_(study.problem.sources[range.pair.second]),
        lines_(study.problem, range, *request.form) {
    double raw = 0;
    for (std::size_t i = 0; i < first_.size(); ++i)
      raw += lines_.worth(0, {first_[i], second_[i], first_[i] - second_[i]});
    if (study.has_zero_budget()) nothing_ = kZeroBoundShare * std::min(raw, 1.0) / 2;
  }

  std::vector<Line> start() override { return lines_.start(); }

  Review review(const Standing& standing, const Split& split) override {
    const std::vector<Output> outputs = outputs_of(first_, second_, standing.columns);
    const Rounded rounded = rounded_to_one_sided(standing, outputs);
    Review result{.worth = lines_.least_worth(outputs_of(first_, second_, rounded.columns))};
    for (const double error : rounded.errors) result.error += std::max(error, 0.0);
    result.tolerance = tolerance_at(result.worth);
    if (result.calls_for_lines(standing))
      lines_.refine(rounded.errors, outputs, standing.gap * standing.binding, split);
    return result;
  }

  bool settle(const Standing& standing, Value multipliers) override {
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
    if (range_.both_ways) certificate["reverse_weight"] = std::clamp(standing.weights[1], 0.0, 1.0);
    certificate["multipliers"] = std::move(multipliers);
    double bound = kInfinity;
    try {
      bound = certified_bound(study_.problem, form_, certificate);
    } catch (const Rejection& fault) {
      throw Doubt(fault.what());
    }
    if (bound < result_.bound) {
      result_.bound = bound;
      result_.certificate = std::move(certificate);
    }
    Matrix columns =
        rounded_to_one_sided(standing, outputs_of(first_, second_, standing.columns)).columns;
    normalise_rows(columns);
    const std::size_t count = keep(merged(columns));
    const std::size_t size = columns.rows();
    if (count > std::min(study_.problem.max_outputs(), size) && size <= kMostVertexRows &&
        !study_.context.expired()) {
      keep(merged(at_vertex(study_.programme, columns, worths_of(columns))));
    }
    return result_.bound <= request_.low || result_.reached > request_.high ||
           closes(result_.reached);
  }

  ChordResult result() && { return std::move(result_); }

 private:
  struct Rounded {
    Matrix columns;
    std::vector<double> errors;  ///< How much more its chord makes of each column than it is worth.
  };

  /// An interior point never has a zero. Where the rest of a column counts for less than its
  /// chord's error, the column is taken as its one-sided part, on which the chord is exact.
  Rounded rounded_to_one_sided(const Standing& standing, const std::vector<Output>& outputs) const {
    Rounded result{standing.columns, std::vector<double>(outputs.size())};
    for (std::size_t j = 0; j < outputs.size(); ++j) {
      const Interval interval = lines_.intervals()[j];
      for (std::size_t p = 0; p < lines_.objectives(); ++p) {
        result.errors[j] += standing.weights[p] * (lines_.on_chord(p, interval, outputs[j]) -
                                                   lines_.worth(p, outputs[j]));
      }
      const auto part = lines_.one_sided_part(j, standing.columns.column(j));
      if (!part) continue;
      const Matrix worths = lines_.line(interval).worths;
      double rest = 0;
      for (std::size_t i = 0; i < worths.rows(); ++i) {
        for (std::size_t p = 0; p < worths.columns(); ++p) {
          rest +=
              standing.weights[p] * std::abs(worths(i, p)) * (standing.columns(i, j) - (*part)[i]);
        }
      }
      if (!(rest < result.errors[j])) continue;
      result.errors[j] = rest;
      std::ranges::copy(*part, result.columns.column(j).begin());
    }
    return result;
  }

  bool closes(double reached) const { return reached >= (1 - request_.gap) * result_.bound; }

  /// Keeps the best mechanism or, of those that close the gap, the last. Returns its outputs.
  std::size_t keep(Matrix columns) {
    const std::size_t count = columns.columns();
    columns = repaired(study_.problem, study_.programme, std::move(columns));
    const double reached = form_.value(lines_.least_worth(outputs_of(first_, second_, columns)));
    if (reached >= result_.reached || closes(reached)) {
      result_.reached = reached;
      result_.columns = std::move(columns);
    }
    return count;
  }

  Matrix worths_of(const Matrix& columns) const {
    const std::vector<Output> outputs = outputs_of(first_, second_, columns);
    Matrix worths(lines_.objectives(), outputs.size());
    for (std::size_t j = 0; j < outputs.size(); ++j) {
      for (std::size_t p = 0; p < worths.rows(); ++p) worths(p, j) = lines_.worth(p, outputs[j]);
    }
    return worths;
  }

  /// How far above a sum of terms a bound may lie. The rest of the gap is left for merging outputs.
  double tolerance_at(double sum) const {
    const double value = form_.value(sum);
    const double wanted = std::max(
        {request_.gap / 2 * value, (request_.low - value) * 0.8, (value - request_.high) / 2});
    return std::max(lines_.sum_tolerance(sum, std::min(wanted, value)), nothing_);
  }

  Matrix merged(Matrix columns) const {
    normalise_rows(columns);
    const std::vector<Output> outputs = outputs_of(first_, second_, columns);
    const double value = form_.value(lines_.least_worth(outputs));
    return lines_.merged(
        columns, outputs,
        std::min((1 - 0.9 * request_.gap) * result_.bound, (1 - request_.gap / 10) * value));
  }

  Study& study_;
  const RatioRange& range_;
  const ChordRequest& request_;
  const UtilityColumnForm& form_;
  const Distribution& first_;
  const Distribution& second_;
  ChordLines lines_;
  double nothing_ = 0;  ///< At a budget of zero, a sum that counts as none.
  ChordResult result_{
      .bound = kInfinity, .reached = 0, .columns = constant_mechanism(first_.size())};
};

}  // namespace

ChordResult solve_chords(Study& study, const RatioRange& range, const ChordRequest& request) {
  Chords chords(study, range, request);
  follow_path(study.programme, chords, study.context, study.effort);
  return std::move(chords).result();
}

}  // namespace hypriv::convex
