#include "chord_lines.hpp"

#include <algorithm>

#include "hypriv/deadline.hpp"
#include "hypriv/hypriv.hpp"

namespace hypriv::convex {
namespace {

/// The hardest proofs take a few thousand. An f that is not convex would call for ever more.
constexpr std::size_t kMostChords = 20'000;

/// A ratio in an interval's middle part, as near as that allows to `wanted`.
double node_near(Interval interval, double wanted) {
  const double share = 0.02;
  const auto [low, high] = interval;
  if (low == 0) return std::clamp(wanted, high * 1e-2, high * 0.8);
  if (std::isinf(high)) return std::clamp(wanted, low * 1.25, low * 1e2);
  const double width = std::log1p((high - low) / low);
  return std::clamp(wanted, low * std::exp(share * width), low * std::exp((1 - share) * width));
}

}  // namespace

std::vector<Output> outputs_of(const Distribution& first, const Distribution& second,
                               const Matrix& columns) {
  const std::vector<double> apart = difference(first, second);
  std::vector<Output> outputs;
  for (std::size_t j = 0; j < columns.columns(); ++j) {
    const auto column = columns.column(j);
    Output output{first.mean(column), second.mean(column), 0};
    for (std::size_t i = 0; i < column.size(); ++i)
      output.difference += apart[i] * (column[i] - output.b);
    if (std::abs(output.a - output.b) > output.b / 4) output.difference = output.a - output.b;
    outputs.push_back(output);
  }
  return outputs;
}

ChordLines::ChordLines(const Problem& problem, const RatioRange& range,
                       const UtilityColumnForm& form)
    : problem_(problem),
      range_(range),
      form_(form),
      first_(problem.sources[range.pair.first]),
      second_(problem.sources[range.pair.second]) {}

/// They lie ever further from 1, from the ratios of randomised response on the likelier hypothesis.
std::vector<double> ChordLines::first_nodes() const {
  const Output output = outputs_of(first_, second_, likelier_response(problem_, range_.pair))[0];
  const double typical = std::abs(output.difference) / (output.a + output.b) * 2;
  const double nearest = typical > 1e-14 ? typical : 1e-2;
  std::vector<double> nodes{range_.low, 1, range_.high};
  for (int n = 0; n < 40; ++n) {
    const double log_ratio = nearest * std::pow(3, n);
    if (log_ratio > 8) break;
    for (const double node : {std::exp(-log_ratio), std::exp(log_ratio)}) {
      if (std::pow(node, 1.3) > range_.low && std::pow(node, 1.3) < range_.high)
        nodes.push_back(node);
    }
  }
  for (int power = 4; power < 300; power += 2 + power / 8) {
    const double far = std::pow(10, power);
    if (far < range_.high && std::isfinite(range_.high)) nodes.push_back(far);
    if (1 / far > range_.low && range_.low > 0) nodes.push_back(1 / far);
  }
  std::ranges::sort(nodes);
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  return nodes;
}

std::vector<Line> ChordLines::start() {
  const std::vector<double> nodes = first_nodes();
  intervals_.clear();
  std::vector<Line> lines;
  for (std::size_t n = 1; n < nodes.size(); ++n)
    lines.push_back(line(intervals_.emplace_back(Interval{nodes[n - 1], nodes[n]})));
  return lines;
}

void ChordLines::refine(const std::vector<double>& errors, const std::vector<Output>& outputs,
                        double gap, const Objective::Split& split) {
  double sum = 0;
  double squares = 0;
  for (const double error : errors) sum += std::max(error, 0.0);
  if (!(sum > 0) || intervals_.size() > kMostChords) return;
  for (const double error : errors) squares += std::pow(std::max(error, 0.0) / sum, 2);
  const double least =
      std::min(0.2 * squares * sum, 0.5 * gap / static_cast<double>(errors.size()));
  for (std::size_t j = 0; j < errors.size(); ++j) {
    if (errors[j] < least) continue;
    count_work(static_cast<double>(intervals_.size() + 100 * first_.size()));
    const auto [low, high] = intervals_[j];
    const double node = node_near(intervals_[j], outputs[j].a / outputs[j].b);
    if (!(node > low && node < high)) continue;
    split(j, half({low, node}, j), half({node, high}, j));
    intervals_[j].high = node;
    intervals_.push_back({node, high});
  }
}

/// The half, its whole and the next chord all meet at one node.
Half ChordLines::half(Interval part, std::size_t whole) const {
  const bool lower = part.low == intervals_[whole].low;
  const auto next = lower ? std::ranges::find(intervals_, part.low, &Interval::high)
                          : std::ranges::find(intervals_, part.high, &Interval::low);
  if (next == intervals_.end()) return {line(part)};
  const double slope = chord(0, intervals_[whole]).second;
  const double share = (chord(0, part).second - slope) / (chord(0, *next).second - slope);
  return {line(part), static_cast<std::size_t>(next - intervals_.begin()), share > 0 ? share : 0};
}

double ChordLines::worth(std::size_t objective, const Output& output) const {
  const auto [a, b, apart] = output;
  const double term = objective == 0 ? form_.term(a, b, apart) : form_.term(b, a, -apart);
  if (std::isnan(term)) throw std::runtime_error("the utility returned NaN");
  return term;
}

double ChordLines::least_worth(const std::vector<Output>& outputs) const {
  double least = kInfinity;
  for (std::size_t p = 0; p < objectives(); ++p) {
    double sum = 0;
    for (const Output& output : outputs) sum += worth(p, output);
    least = std::min(least, sum);
  }
  return least;
}

std::optional<std::vector<double>> ChordLines::one_sided_part(
    std::size_t chord, std::span<const double> column) const {
  const auto [low, high] = intervals_[chord];
  if (low > 0 && std::isfinite(high)) return std::nullopt;
  const Distribution& ruled_out = std::isinf(high) ? second_ : first_;
  std::vector<double> part(column.size());
  for (std::size_t i = 0; i < part.size(); ++i) part[i] = ruled_out[i] == 0 ? column[i] : 0;
  return part;
}

double ChordLines::sum_tolerance(double sum, double wanted) const {
  const double value = form_.value(sum);
  if (!(wanted > 0) || !(value > 0) || std::isinf(value)) return 0;
  const double step = wanted / value * sum;
  const double rise = form_.value(sum + step) - value;
  return rise > wanted ? std::max(step * wanted / rise, step * 1e-6) : step;
}

std::pair<double, double> ChordLines::chord(std::size_t objective, Interval interval) const {
  const auto [low, high] = interval;
  const double height = worth(objective, {low, 1, low - 1});
  if (std::isinf(high)) return {height, worth(objective, {1, 0, 1})};
  return {height, (worth(objective, {high, 1, high - 1}) - height) / (high - low)};
}

double ChordLines::on_chord(std::size_t objective, Interval interval, const Output& output) const {
  const auto [height, slope] = chord(objective, interval);
  const double beyond = interval.low < 0.5 ? output.a - interval.low * output.b
                                           : output.difference - (interval.low - 1) * output.b;
  return height * output.b + slope * beyond;
}

Line ChordLines::line(Interval interval) const {
  Line result{Matrix(first_.size(), objectives())};
  for (std::size_t p = 0; p < objectives(); ++p) {
    const auto [height, slope] = chord(p, interval);
    if (p == 0) result.factors = {slope, height - slope * interval.low};
    for (std::size_t i = 0; i < first_.size(); ++i) {
      const long double b = second_[i];
      result.worths(i, p) =
          static_cast<double>(height * b + slope * (first_[i] - interval.low * b));
    }
  }
  return result;
}

Matrix ChordLines::merged(const Matrix& columns, const std::vector<Output>& outputs,
                          double least) const {
  struct Run {
    Output output;
    std::vector<std::size_t> members;
    double loss = kInfinity;  ///< On merging with the next.
  };
  std::vector<Run> runs;
  for (std::size_t j = 0; j < outputs.size(); ++j) runs.push_back({outputs[j], {j}});
  std::ranges::sort(runs, {}, [](const Run& run) {
    return run.output.difference / (run.output.a + run.output.b + 1e-300);
  });
  const auto price = [&](std::size_t n) {
    if (n >= runs.size()) return;
    runs[n].loss = n + 1 == runs.size() ? kInfinity : 0;
    for (std::size_t p = 0; p < objectives() && n + 1 < runs.size(); ++p) {
      const Output& one = runs[n].output;
      const Output& other = runs[n + 1].output;
      runs[n].loss =
          std::max(runs[n].loss, worth(p, one) + worth(p, other) - worth(p, one + other));
    }
  };
  for (std::size_t n = 0; n < runs.size(); ++n) price(n);
  for (double left = least_worth(outputs); runs.size() > 1;) {
    const auto cheapest = std::ranges::min_element(runs, {}, &Run::loss);
    left -= cheapest->loss;
    if (!(form_.value(std::max(left, 0.0)) >= least)) break;
    cheapest->output = cheapest->output + cheapest[1].output;
    cheapest->members.insert(cheapest->members.end(), cheapest[1].members.begin(),
                             cheapest[1].members.end());
    const std::size_t n = runs.erase(cheapest + 1) - runs.begin() - 1;
    price(n);
    price(n - 1);
  }
  Matrix result(columns.rows(), runs.size());
  for (std::size_t n = 0; n < runs.size(); ++n) {
    for (const std::size_t j : runs[n].members) {
      for (std::size_t i = 0; i < columns.rows(); ++i) result(i, n) += columns(i, j);
    }
  }
  return result;
}

}  // namespace hypriv::convex
