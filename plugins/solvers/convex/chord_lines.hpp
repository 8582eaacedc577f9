#pragma once

#include "path.hpp"
#include "ratio_range.hpp"

/// The chords of f between nodes lie above f, and an output's worth on one chord is linear in its
/// column. So one column for each chord bounds every mechanism.
namespace hypriv::convex {

/// The ratios of one chord. The last may reach to infinity, as f's asymptote.
struct Interval {
  double low;
  double high;
};

/// An output's probabilities under the two hypotheses.
struct Output {
  double a;
  double b;
  double difference;

  Output operator+(const Output& other) const {
    return {a + other.a, b + other.b, difference + other.difference};
  }
};

std::vector<Output> outputs_of(const Distribution& first, const Distribution& second,
                               const Matrix& columns);

/// The chords of one search, in the order of its columns.
class ChordLines {
 public:
  ChordLines(const Problem& problem, const RatioRange& range, const UtilityColumnForm& form);

  std::vector<Line> start();
  /// Splits the chords that have the most of these errors, near their outputs' ratios.
  void refine(const std::vector<double>& errors, const std::vector<Output>& outputs, double gap,
              const Objective::Split& split);

  const std::vector<Interval>& intervals() const { return intervals_; }
  std::size_t objectives() const { return range_.both_ways ? 2 : 1; }
  Line line(Interval interval) const;
  /// An output's true term, for the pair or its reverse.
  double worth(std::size_t objective, const Output& output) const;
  double least_worth(const std::vector<Output>& outputs) const;
  double on_chord(std::size_t objective, Interval interval, const Output& output) const;

  /// An output of the first or the last chord may tend to one that rules a hypothesis out, and f
  /// may near its limit there as slowly as a logarithm. Gives the column without the symbols of
  /// that hypothesis; nothing where the chord ends short of such an output.
  std::optional<std::vector<double>> one_sided_part(std::size_t chord,
                                                    std::span<const double> column) const;

  /// By how much a sum of terms may rise for its value to rise by `wanted`.
  double sum_tolerance(double sum, double wanted) const;

  /// Merges neighbours in the order of their ratios, the cheapest first, while the value of the
  /// outputs is at least `least`.
  Matrix merged(const Matrix& columns, const std::vector<Output>& outputs, double least) const;

 private:
  /// By its height at the lower node and its slope.
  std::pair<double, double> chord(std::size_t objective, Interval interval) const;
  std::vector<double> first_nodes() const;
  Half half(Interval part, std::size_t whole) const;

  const Problem& problem_;
  const RatioRange& range_;
  const UtilityColumnForm& form_;
  const Distribution& first_;
  const Distribution& second_;
  std::vector<Interval> intervals_;
};

}  // namespace hypriv::convex
