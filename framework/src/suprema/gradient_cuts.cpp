#include "src/suprema/gradient_cuts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "hypriv/budget.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/design.hpp"
#include "hypriv/error.hpp"
#include "hypriv/random.hpp"

namespace hypriv::suprema {
namespace {

/// A cut is taken this share beyond the budget, so that another machine finds it outside too.
constexpr double kShareBeyondEdge = 1e-10;
/// Where rounding leaves that point inside, it moves out by so much again, and ever further.
constexpr double kGrowthBeyondEdge = 100;
/// The rounding of a gradient's entries, and of their sum with the mechanism's.
constexpr double kCutSumRoundoff = 1e-14;

/// The cut's plane is tried along so many lines through V, at these shares of its entries. The
/// shortest step shows a gradient that is wrong by about as much, and the longest a lack of
/// convexity.
constexpr int kLinesInPlane = 3;
constexpr std::array kStepsInPlane{1e-4, -1e-4, 1e-2, -1e-2, 0.1, -0.1, 0.9, -0.9};
/// Outputs are split in so many, to see whether the leakage depends on their number.
constexpr std::size_t kPartsOfOutput = 8;
/// The error of a leakage that is written without care: a share of it, and an amount.
constexpr double kLeakageShare = 1e-10;
constexpr double kLeakageRounding = 1e-13;

std::span<const double> entries_of(const Matrix& matrix) {
  return {matrix.data(), matrix.rows() * matrix.columns()};
}

double inner_product_of(const Matrix& one, const Matrix& other) {
  const std::span<const double> entries = entries_of(one);
  return static_cast<double>(
      std::inner_product(entries.begin(), entries.end(), other.data(), 0.0L));
}

/// Takes from each row its mean under the mechanism's. Rows add up to 1, so no cut changes.
void centre_rows(Matrix& matrix, const Mechanism& weights) {
  for (std::size_t i = 0; i < matrix.rows(); ++i) {
    double mean = 0;
    for (std::size_t j = 0; j < matrix.columns(); ++j) mean += weights(i, j) * matrix(i, j);
    for (std::size_t j = 0; j < matrix.columns(); ++j) matrix(i, j) -= mean;
  }
}

void scale_to_unit_entries(Matrix& matrix) {
  double largest = 0;
  for (const double entry : entries_of(matrix)) largest = std::max(largest, std::abs(entry));
  if (largest == 0) return;
  for (std::size_t j = 0; j < matrix.columns(); ++j) {
    for (double& entry : matrix.column(j)) entry /= largest;
  }
}

/// Random shares d of at most 1, for which V (1 + d) has the row sums of V, and lies in the cut's
/// plane. The rows of `slopes` are centred.
Matrix shares_in_plane(const Mechanism& at, const Matrix& slopes, Random& random) {
  Matrix shares(at.inputs(), at.outputs());
  for (std::size_t j = 0; j < at.outputs(); ++j) {
    for (double& share : shares.column(j)) share = 2 * random.uniform() - 1;
  }
  centre_rows(shares, at);
  Matrix weighted = slopes;
  for (std::size_t j = 0; j < at.outputs(); ++j) {
    for (std::size_t i = 0; i < at.inputs(); ++i) weighted(i, j) *= at(i, j);
  }
  const double across = inner_product_of(weighted, shares) / inner_product_of(weighted, slopes);
  for (std::size_t j = 0; j < at.outputs(); ++j) {
    for (std::size_t i = 0; i < at.inputs(); ++i) shares(i, j) -= across * slopes(i, j);
  }
  scale_to_unit_entries(shares);
  return shares;
}

/// A plane that supports the budget at V holds no mechanism that leaks less than V does.
void expect_supporting_plane(const PrivacyMetric& metric, const Distribution& source,
                             const Mechanism& at, double leakage, const Matrix& slopes) {
  Random random(1);
  for (int line = 0; line < kLinesInPlane; ++line) {
    const Matrix shares = shares_in_plane(at, slopes, random);
    if (!std::isfinite(shares(0, 0))) return;  // The gradient is zero, and so is the cut.
    for (const double step : kStepsInPlane) {
      Matrix moved = at.matrix();
      for (std::size_t j = 0; j < at.outputs(); ++j) {
        for (std::size_t i = 0; i < at.inputs(); ++i) moved(i, j) *= 1 + step * shares(i, j);
      }
      normalise_rows(moved);
      const double found = metric.evaluate(source, Mechanism(std::move(moved)));
      if (!(found < leakage * (1 - kLeakageShare) - kLeakageRounding)) continue;
      throw Rejection(fmt::format(
          "{} is not convex, or its gradient is false: a leakage of {:.6g} falls by {:.2g} along "
          "the gradient's plane",
          metric.spec(), leakage, leakage - found));
    }
  }
}

/// With the first outputs split in equal parts, and all in the reverse order.
Mechanism with_split_outputs(const Mechanism& mechanism, std::size_t split, std::size_t parts) {
  Matrix matrix(mechanism.inputs(), mechanism.outputs() + split * (parts - 1));
  std::size_t place = matrix.columns();
  for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
    const std::size_t copies = j < split ? parts : 1;
    const auto part_of = [&](double entry) { return entry / static_cast<double>(copies); };
    for (std::size_t copy = 0; copy < copies; ++copy)
      std::ranges::transform(mechanism.column(j), matrix.column(--place).begin(), part_of);
  }
  return Mechanism(std::move(matrix));
}

/// A cut holds for a mechanism of any outputs because merging them into V's adds no leakage.
void expect_data_processing(const PrivacyMetric& metric, const Distribution& source,
                            const Mechanism& at, double leakage) {
  for (const std::size_t split : {std::size_t{1}, at.outputs()}) {
    const double found = metric.evaluate(source, with_split_outputs(at, split, kPartsOfOutput));
    if (!(found < leakage * (1 - kLeakageShare) - kLeakageRounding)) continue;
    throw Rejection(fmt::format(
        "{} grows where outputs are merged or reordered, so its gradient proves nothing: a leakage "
        "of {:.6g} grows by {:.2g}",
        metric.spec(), found, leakage - found));
  }
}

Mechanism mechanism_named(const MemberName& name, std::size_t symbols) {
  if (name.empty() || name.size() % symbols != 0)
    throw Rejection("a cut's mechanism should have an entry for each symbol and output");
  Matrix matrix(symbols, name.size() / symbols);
  std::ranges::copy(name, matrix.data());
  return at_place("a cut's mechanism", [&] { return Mechanism(std::move(matrix)); });
}

}  // namespace

/// The cut at the edge is the deepest, and the only one that holds where the metric is a rising
/// function of a convex one.
std::vector<MemberName> GradientCuts::worst_members(const Distribution& source,
                                                    const Mechanism& mechanism,
                                                    double budget) const {
  const std::shared_ptr<const PrivacyMetric> borrowed(std::shared_ptr<void>(), &metric_);
  const double level = std::max(budget, kZeroBudgetAllowance);
  for (double beyond = kShareBeyondEdge; beyond < 1; beyond *= kGrowthBeyondEdge) {
    const Problem edge{{source}, nullptr, {{borrowed, {level * (1 + beyond)}}}};
    const Mechanism at(shrink_to_budget(edge, mechanism.matrix()));
    if (!(metric_.evaluate(source, at) > level * (1 + kShareBeyondEdge / 2))) continue;
    const std::span<const double> entries = entries_of(at.matrix());
    return {MemberName(entries.begin(), entries.end())};
  }
  return {};
}

MemberSum GradientCuts::member(const Distribution& source, double budget,
                               const MemberName& name) const {
  const Mechanism at = mechanism_named(name, source.size());
  const double leakage = metric_.evaluate(source, at);
  if (!(leakage > budget)) {
    throw Rejection(fmt::format("the certificate cuts the budget of {} at a mechanism within it",
                                metric_.spec()));
  }
  Matrix slopes = metric_.gradient(source, at).value_or(Matrix());
  const auto is_finite = [](double slope) { return std::isfinite(slope); };
  if (slopes.rows() != at.inputs() || slopes.columns() != at.outputs() ||
      !std::ranges::all_of(entries_of(slopes), is_finite)) {
    throw Rejection(
        fmt::format("the gradient of {} has no finite slope for each entry of W", metric_.spec()));
  }
  centre_rows(slopes, at);
  scale_to_unit_entries(slopes);
  expect_supporting_plane(metric_, source, at, leakage, slopes);
  expect_data_processing(metric_, source, at, leakage);

  Maximum pieces(at.outputs());
  for (std::size_t n = 0; n < pieces.size(); ++n) {
    for (std::size_t i = 0; i < at.inputs(); ++i) pieces[n].push_back({i, slopes(i, n)});
  }
  const double rounding = kCutSumRoundoff * static_cast<double>(at.inputs());
  MemberSum cut{ColumnLimits(source.size())};
  cut.limits.limits.push_back(
      {inner_product_of(slopes, at.matrix()) + rounding, {std::move(pieces)}});
  return cut;
}

}  // namespace hypriv::suprema
