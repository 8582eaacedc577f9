#pragma once

// Optional: this is the one public header that needs more than the standard library, namely the
// headers of Boost.Math 1.71 or later.
#include <boost/math/differentiation/autodiff.hpp>
#include <span>
#include <vector>

#include "hypriv/general_position.hpp"
#include "hypriv/privacy_metric.hpp"

namespace hypriv {

/// A privacy metric that is proven from the formula of its term alone. `Metric` derives from this,
/// and has the public member
///
///     template <class Real>
///     Real formula(const Distribution& source, std::span<const Real> column) const;
///
/// It calls `log`, `sqrt`, `abs` and their kin without `std::`, after `using std::log`. A gradient
/// takes one pass through the formula for each symbol.
template <class Metric>
class DifferentiatedPrivacyMetric : public ColumnPrivacyMetric {
 public:
  double term(const Distribution& source, std::span<const double> column) const override {
    // Every term is zero there, and most formulas would divide by zero.
    if (*std::max_element(column.begin(), column.end()) == 0) return 0;
    const double plain = metric().formula(source, column);
    if (!std::isnan(plain)) return plain;
    // Zeros can make a formula NaN, as in 0 log 0. Its value just inside is then the limit.
    const std::vector<long double> moved = in_general_position(column);
    const std::vector<double> inside(moved.begin(), moved.end());
    return metric().formula(source, std::span(inside));
  }

  void term_gradient(const Distribution& source, std::span<const double> column,
                     std::span<double> gradient) const override {
    namespace autodiff = boost::math::differentiation;
    using Dual = autodiff::autodiff_fvar<long double, 1>;
    const std::vector<long double> at = in_general_position(column);
    std::vector<Dual> arguments(at.begin(), at.end());
    for (std::size_t i = 0; i < at.size(); ++i) {
      arguments[i] = autodiff::make_fvar<long double, 1>(at[i]);
      const Dual result = metric().formula(source, std::span<const Dual>(arguments));
      gradient[i] = static_cast<double>(result.derivative(1));
      arguments[i] = Dual(at[i]);
    }
  }

 private:
  const Metric& metric() const { return static_cast<const Metric&>(*this); }
};

}  // namespace hypriv
