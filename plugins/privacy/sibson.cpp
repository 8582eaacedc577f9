#include <algorithm>

#include "hypriv/hypriv.hpp"

namespace hypriv {
namespace {

/// With the norm n(c) = (sum_i p_i c_i^a)^(1/a), the term is (n(c) - p.c) a / (a - 1): convex on
/// both sides of a = 1, and mutual information's in the limit.
class Sibson final : public ColumnPrivacyMetric {
 public:
  static Description describe() {
    return {.name = "sibson",
            .summary = "From mutual information (order 1) towards maximal leakage (large orders)",
            .definition = "a / (a - 1) log sum_j (sum_i p_i W_ij^a)^(1/a), for order a",
            .unit = Unit::nats,
            .source = "Sibson (1969)",
            .parameters = {{"order", ParameterType::real, "2", "the order a", 0.01, 1000}}};
  }

  explicit Sibson(const Parameters& parameters)
      : order_(parameters.real("order")), tilt_((order_ - 1) / order_) {}

  Shape shape() const override { return order_ == 1 ? Shape::entropy : Shape::general; }
  std::optional<double> curvature() const override { return order_; }

  double value(double sum) const override {
    return tilt_ == 0 ? sum : std::log1p(std::max(tilt_ * sum, -1.0)) / tilt_;
  }
  double allowance(double budget) const override {
    return tilt_ == 0 ? budget : std::expm1(tilt_ * budget) / tilt_;
  }

  // Below order 1 the norms of a revealing mechanism can sum to so little that 1 + tilt * sum
  // loses them.
  double evaluate(const Distribution& source, const Mechanism& mechanism) const override {
    const double leakage = total(source, mechanism);
    if (tilt_ * leakage > -1) return leakage;
    double norms = 0;
    for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
      const double mean = source.mean(mechanism.column(j));
      if (mean > 0) norms += mean * std::exp(log_norm(source, mechanism.column(j), mean));
    }
    return std::log(norms) / tilt_;
  }

  double term(const Distribution& source, std::span<const double> column) const override {
    const double mean = source.mean(column);
    if (mean == 0) return 0;
    if (tilt_ == 0) return mean * divergence(source, column, mean);
    return mean * std::expm1(log_norm(source, column, mean)) / tilt_;
  }

  void term_gradient(const Distribution& source, std::span<const double> column,
                     std::span<double> gradient) const override {
    const double mean = source.mean(column);
    std::fill(gradient.begin(), gradient.end(), 0.0);
    if (mean == 0) return;
    const double shift = log_norm(source, column, mean);
    for (std::size_t i = 0; i < column.size(); ++i) {
      if (source[i] == 0) continue;
      const double log_ratio = std::log(std::max(column[i] / mean, 1e-30)) - shift;
      gradient[i] =
          source[i] * (tilt_ == 0 ? log_ratio : std::expm1((order_ - 1) * log_ratio) / tilt_);
    }
  }

 private:
  /// (sum_i p_i (c_i / mean)^a - 1) / (a - 1), from non-negative terms.
  double divergence(const Distribution& source, std::span<const double> column, double mean) const {
    Sum sum;
    double drift = 0;
    for (std::size_t i = 0; i < column.size(); ++i) {
      if (source[i] == 0) continue;
      const Ratio ratio = ratio_of(column[i], mean);
      sum += source[i] * power_term(ratio, order_);
      drift += source[i] * ratio.excess;
    }
    // The mean is rounded, by the share `drift`. A high order magnifies what that adds to the sum.
    if (std::isfinite(drift)) sum += -order_ * drift * drift / 2;
    return std::max(sum.value(), 0.0);
  }

  /// log(n(c) / mean).
  double log_norm(const Distribution& source, std::span<const double> column, double mean) const {
    const double excess = (order_ - 1) * divergence(source, column, mean);
    if (std::abs(excess) < 0.5) return std::log1p(excess) / order_;
    double peak = 0;
    for (std::size_t i = 0; i < column.size(); ++i) {
      if (source[i] > 0) peak = std::max(peak, column[i]);
    }
    double sum = 0;
    for (std::size_t i = 0; i < column.size(); ++i) {
      if (source[i] > 0) sum += source[i] * std::pow(column[i] / peak, order_);
    }
    return std::log(peak / mean) + std::log(sum) / order_;
  }

  double order_;
  double tilt_;
};

HYPRIV_PLUGIN(Sibson);

}  // namespace
}  // namespace hypriv
