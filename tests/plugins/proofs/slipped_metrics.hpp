#pragma once

#include <cmath>

#include "hypriv/hypriv.hpp"
#include "hypriv/limits.hpp"

/// Metrics as a user would write them. Each is correct with its slips at their defaults.
namespace hypriv::test {

/// A concave bump of this height on [centre - width, centre + width], and zero elsewhere.
struct Bump {
  double height = 0;
  double centre = 1;
  double width = 1;

  double at(double x) const {
    return height * std::max(1 - std::pow((x - centre) / width, 2), 0.0);
  }
  double slope(double x) const {
    return std::abs(x - centre) < width ? -2 * height * (x - centre) / (width * width) : 0;
  }
};

/// The total variation between the joint law and the product of its margins, with its limits.
struct Variation final : PrivacyMetric, DeclaredLimits {
  double evaluate(const Distribution& p, const Mechanism& mechanism) const override {
    double sum = 0;
    for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
      const double mean = p.mean(mechanism.column(j));
      for (std::size_t i = 0; i < p.size(); ++i) sum += p[i] * std::abs(mechanism(i, j) - mean);
    }
    return sum / 2;
  }

  std::optional<ColumnLimits> limits(const Distribution& p, double budget) const override {
    ColumnLimits all(p.size());
    const std::size_t mean = all.add_feature(p.values());
    Limit limit{budget * factor_of_allowance};
    for (std::size_t i = 0; i < p.size(); ++i) {
      const double weight = p[i] / 2 * (i == 0 ? factor_of_first_symbol : 1);
      const double pull = i == 0 ? sign_of_mean * weight : -weight;
      limit.maxima.push_back({{{i, weight}, {mean, pull}}, {{i, -weight}, {mean, -pull}}});
    }
    all.limits.push_back(std::move(limit));
    return all;
  }

  double factor_of_allowance = 1;
  double factor_of_first_symbol = 1;
  double sign_of_mean = -1;
};

/// Chi-squared information, by its term and gradient: sum_i p_i m g(c_i / m), g(r) = (r - 1)^2.
struct Spread final : ColumnPrivacyMetric {
  double evaluate(const Distribution& p, const Mechanism& mechanism) const override {
    return factor_of_evaluate * total(p, mechanism);
  }

  double term(const Distribution& p, std::span<const double> column) const override {
    const double mean = p.mean(column);
    double sum = 0;
    for (std::size_t i = 0; i < p.size() && mean > 0; ++i) sum += p[i] * g(column[i] / mean);
    return mean * sum;
  }

  void term_gradient(const Distribution& p, std::span<const double> column,
                     std::span<double> gradient) const override {
    const double mean = std::max(p.mean(column), 1e-300);
    double through_mean = 0;
    for (std::size_t i = 0; i < p.size(); ++i) {
      const double r = column[i] / mean;
      gradient[i] = 2 * (r - 1) + bump.slope(r);
      through_mean += p[i] * (g(r) - r * gradient[i]);
    }
    for (std::size_t i = 0; i < p.size(); ++i)
      gradient[i] = factor_of_gradient * p[i] * (gradient[i] + sign_of_mean * through_mean);
  }

  double g(double r) const { return (r - 1) * (r - 1) + bump.at(r); }

  double factor_of_evaluate = 1;
  double factor_of_gradient = 1;
  double sign_of_mean = 1;
  Bump bump;
};

/// Le Cam's divergence, with f(r) = (r - 1)^2 / (r + 1).
struct LeCam final : DivergenceMetric {
  double evaluate(const OutputPair& outputs) const override {
    return factor_of_evaluate * sum(outputs);
  }
  double f(Ratio r) const override {
    return std::min(r.excess * (r.excess / (r.value + 1)), cap) + bump.at(r.value);
  }
  double slope(Ratio r) const override {
    if (f(r) >= cap) return 0;
    return factor_of_slope * (r.excess / (r.value + 1)) * (1 + 2 / (r.value + 1)) +
           bump.slope(r.value);
  }
  double tail() const override { return std::isinf(cap) ? 1 : 0; }

  double factor_of_evaluate = 1;
  double factor_of_slope = 1;
  double cap = kInfinity;
  Bump bump;
};

}  // namespace hypriv::test
