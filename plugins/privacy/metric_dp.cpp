#include <fmt/format.h>

#include <algorithm>

#include "hypriv/deadline.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/limits.hpp"
#include "hypriv/table.hpp"
#include "privacy/row_pairs.hpp"
#include "privacy/shared_forms.hpp"

namespace hypriv {
namespace {

class MetricDp final : public ColumnPrivacyMetric, public DeclaredLimits {
 public:
  static Description describe() {
    return {.name = "metric-dp",
            .summary = "Local DP in which the odds between two symbols grow with their distance",
            .definition = "max over j, i, k of log(W_ij / W_kj) / d_ik",
            .unit = Unit::nats,
            .source = "Chatzikokolakis, Andres, Bordenabe and Palamidessi (2013)",
            .parameters = {table_parameter(
                "distance", "the distances d, with a column per symbol; inf for no limit",
                TableColumns::distances, 0)}};
  }

  explicit MetricDp(const Parameters& parameters) {
    Table table = table_of(parameters, "distance");
    for (std::size_t i = 0; i < table.values.rows(); ++i) {
      if (table.values(i, i) == 0) continue;
      throw InputError(fmt::format("the distance of '{}' from itself is {}; expected 0",
                                   table.rows.empty() ? std::to_string(i + 1) : table.rows[i],
                                   table.values(i, i)));
    }
    distance_ = std::move(table.values);
  }

  Kind kind() const override { return Kind::cone; }

  double term(const Distribution& source, std::span<const double> column) const override {
    return steepest(source, column).slope;
  }

  void term_gradient(const Distribution& source, std::span<const double> column,
                     std::span<double> gradient) const override {
    std::ranges::fill(gradient, 0.0);
    const auto [slope, high, low] = steepest(source, column);
    if (slope == 0) return;
    const double factor = 1 / std::max(distance_(high, low), kTieRounding);
    privacy::log_ratio_gradient(column, high, low, factor, gradient);
  }

  std::optional<ColumnLimits> limits(const Distribution& source, double budget) const override {
    privacy::require_rows(distance_.rows(), source);
    if (budget == 0) return privacy::equal_rows(source.size());
    // Rows sum to 1, so one that nowhere exceeds another is equal to it.
    const auto tied = [&](std::size_t i, std::size_t k) {
      return distance_(i, k) == 0 || distance_(k, i) == 0;
    };
    ColumnLimits all(source.size());
    Maximum pieces;
    for (std::size_t i = 0; i < source.size(); ++i) {
      privacy::count_limits_of_row(source.size());
      for (std::size_t k = 0; k < source.size(); ++k) {
        if (!tied(i, k) && std::isfinite(distance_(i, k)) && !has_detour(i, k))
          privacy::limit_ratio(pieces, i, k, budget * distance_(i, k));
        if (tied(i, k) && i < k) all.equations.push_back({{i, 1}, {k, -1}});
      }
    }
    if (!pieces.empty()) all.limits.push_back({std::nullopt, {std::move(pieces)}});
    return all;
  }
  bool ignores_source() const override { return true; }

 private:
  /// Entries at distance zero count as equal within this share, as rounding leaves them.
  static constexpr double kTieRounding = 1e-12;

  /// The search for detours takes the cube of this.
  static constexpr std::size_t kMostPruned = 400;

  /// Whether two shorter steps imply the limit, as they do for most pairs on a line or a grid.
  bool has_detour(std::size_t i, std::size_t k) const {
    const double direct = distance_(i, k);
    for (std::size_t via = 0; via < distance_.rows() && distance_.rows() <= kMostPruned; ++via) {
      const double first = distance_(i, via);
      const double second = distance_(via, k);
      if (first + second <= direct * (1 + 1e-15) && std::max(first, second) < direct) return true;
    }
    return false;
  }

  struct Steepest {
    double slope;
    std::size_t high;
    std::size_t low;
  };

  Steepest steepest(const Distribution& source, std::span<const double> column) const {
    privacy::require_rows(distance_.rows(), source);
    Steepest best{0, 0, 0};
    for (std::size_t low = 0; low < column.size(); ++low) {
      count_work(static_cast<double>(column.size()));
      for (std::size_t high = 0; high < column.size(); ++high) {
        const double distance = distance_(high, low);
        if (column[high] <= column[low] || std::isinf(distance)) continue;
        const double excess = (column[high] - column[low]) / column[low];
        // log(1 + x) <= x spares most of the logarithms.
        if (excess <= (distance > 0 ? best.slope * distance : kTieRounding) && excess < kInfinity) {
          continue;
        }
        const double slope = privacy::log_ratio(column[high], column[low]) / distance;
        if (slope > best.slope) best = {slope, high, low};
      }
    }
    return best;
  }

  Matrix distance_;
};

HYPRIV_PLUGIN(MetricDp);

}  // namespace
}  // namespace hypriv
