// The checker tries each subgradient near the column where it is taken. The proof needs it to lie
// under the term everywhere, which follows where the term is convex and homogeneous.
#include "src/premises/term_premises.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>

#include "hypriv/certificate.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/random.hpp"
#include "src/premises/convexity.hpp"
#include "src/premises/declared.hpp"

namespace hypriv::premises {
namespace {

using Point = std::vector<double>;

constexpr int kPointsOfLine = 96;
constexpr std::size_t kMostAxisLines = 16;
constexpr std::size_t kRandomLines = 8;
constexpr std::size_t kMostLinesFromZeros = 6;
constexpr std::size_t kMostTriedColumns = 8;
/// A metric over pairs of symbols has thousands of smooth terms, which as a rule share a function.
/// So do the members of a supremum.
constexpr std::size_t kMostTriedTerms = 8;
/// Along a line, an entry falls to this share of the largest at the least.
constexpr double kLowestEntry = 1e-4;
/// The error of a term that is written without care, at a column whose entries are at most 1.
constexpr double kTermShare = 1e-10;
constexpr double kTermRounding = 1e-12;
/// Some formulas keep off zero by adding about this much, and are homogeneous to no more.
constexpr double kGuardRounding = 1e-11;

class TermTest {
 public:
  TermTest(std::function<double(const Point&)> term, bool is_cone, const std::string& metric)
      : term_(std::move(term)), is_cone_(is_cone), metric_(metric) {}

  /// `starts` are positive, and their largest entry is 1.
  void run(const std::vector<Point>& starts) {
    const std::size_t size = starts.front().size();
    const std::size_t first = random_() % size;
    // A sum over the symbols can hide one entry's fault behind the others' curvature.
    for (std::size_t n = 0; n < std::min(2 * size, kMostAxisLines); ++n) {
      Point low = starts[n < size ? 0 : random_() % starts.size()];
      const double level = std::pow(kLowestEntry, random_.uniform() / 2);
      for (double& entry : low) entry *= level;
      Point high = low;
      low[(first + n) % size] *= kLowestEntry;
      high[(first + n) % size] = 1;
      test_line(low, high, kLowestEntry * level);
    }
    for (std::size_t n = 0; n < kRandomLines + starts.size(); ++n) {
      Point far(size);
      for (double& entry : far)
        entry = std::pow(n % 2 == 0 ? kLowestEntry : 0.1, random_.uniform());
      test_line(starts[n < kRandomLines ? 0 : n - kRandomLines], far, kLowestEntry);
      test_scale(far);
    }
    for (const Point& start : starts) test_line(starts.front(), start, kLowestEntry);
  }

  /// A formula that skips a column's zeros may drop there, below its limit from inside. A gradient
  /// would then rule out mechanisms that are within budget.
  void run_from_zeros(const std::vector<Point>& starts) {
    const std::size_t size = starts.front().size();
    const std::size_t first = random_() % size;
    for (std::size_t n = 0; size > 1 && n < std::min(size + 1, kMostLinesFromZeros); ++n) {
      const Point& inside = starts[n % starts.size()];
      Point edge = inside;
      for (std::size_t k = 0; k < (n == 0 ? size / 2 : 1); ++k) edge[(first + n + k) % size] = 0;
      test_line(edge, inside, kLowestEntry);
    }
  }

 private:
  double term_at(const Point& point) const {
    count_work(kOperationsOfLogarithm * static_cast<double>(point.size()));
    return term_(point);
  }

  /// The points crowd towards `from`, down to the share `closest` of the way.
  void test_line(const Point& from, const Point& to, double closest) const {
    std::vector<double> shares = geometric_points(closest, 1, kPointsOfLine);
    for (int n = 0; n < kPointsOfLine / 4; ++n) shares.push_back(4.0 * n / kPointsOfLine);
    std::ranges::sort(shares);
    std::vector<Sample> samples;
    Point point(from.size());
    for (const double share : shares) {
      for (std::size_t i = 0; i < point.size(); ++i)
        point[i] = std::lerp(from[i], to[i], std::min(share, 1.0));
      const double value = term_at(point);
      samples.push_back({share, value, kTermShare * std::abs(value) + kTermRounding});
    }
    const auto fault = is_cone_ ? on_a_hump(samples) : above_a_chord(std::move(samples));
    if (!fault) return;
    throw Rejection(fmt::format(
        "the term of {} is not convex, so its gradient proves nothing: where it is {:.6g}, it lies "
        "above what two other columns allow",
        metric_, fault->value));
  }

  /// A cone's term is taken at any scale by the checker itself.
  void test_scale(Point point) const {
    if (is_cone_) return;
    const double whole = term_at(point);
    for (double scale = 0x1p-8; scale >= 0x1p-24; scale *= 0x1p-8) {
      for (double& entry : point) entry *= 0x1p-8;
      if (!(term_at(point) < scale * (whole - kTermShare * std::abs(whole)) - kGuardRounding))
        continue;
      throw Rejection(fmt::format(
          "the term of {} is not homogeneous, so its gradient proves nothing: at {:g} times a "
          "column it is {:.6g}, and at the column {:.6g}",
          metric_, scale, term_at(point), whole));
    }
  }

  std::function<double(const Point&)> term_;
  bool is_cone_;
  const std::string& metric_;
  Random random_{1};
};

/// A term's arguments at the constant column, and at some of the mechanism's.
std::vector<Point> starting_points(const ColumnLimits& all,
                                   const std::vector<std::size_t>& variables,
                                   const Mechanism& near) {
  std::vector<Point> starts;
  const auto add = [&](std::span<const double> column) {
    Point point = picked(variables, all.variables(column));
    const double largest = std::ranges::max(point);
    for (double& entry : point) entry = largest > 0 ? std::max(entry / largest, kLowestEntry) : 1;
    starts.push_back(std::move(point));
  };
  add(std::vector(all.symbols, 1.0));
  for (std::size_t j = 0; j < near.outputs(); j += 1 + near.outputs() / (kMostTriedColumns + 1))
    add(near.column(j));
  return starts;
}

}  // namespace

void test_terms(const ColumnLimits& all, const Mechanism& near, const std::string& metric) {
  std::vector<const SmoothTerm*> smooth;
  for (const Limit& limit : all.limits) {
    for (const SmoothTerm& term : limit.smooth) smooth.push_back(&term);
  }
  for (std::size_t n = 0; n < smooth.size(); n += 1 + smooth.size() / (kMostTriedTerms + 1)) {
    Point gradient(smooth[n]->variables.size());
    TermTest([&](const Point& x) { return smooth[n]->function->value(x, gradient); }, false, metric)
        .run(starting_points(all, smooth[n]->variables, near));
  }
  for (std::size_t n = 0; n < all.opaque.size();
       n += 1 + all.opaque.size() / (kMostTriedTerms + 1)) {
    const OpaqueLimit& limit = all.opaque[n];
    TermTest test([&](const Point& column) { return limit.form->term(limit.source, column); },
                  limit.form->kind() == PrivacyColumnForm::Kind::cone, metric);
    const std::vector<Point> starts = starting_points(all, limit.variables, near);
    test.run(starts);
    test.run_from_zeros(starts);
  }
}

}  // namespace hypriv::premises
