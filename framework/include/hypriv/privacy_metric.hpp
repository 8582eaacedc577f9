#pragma once

#include <optional>
#include <span>

#include "hypriv/mechanism.hpp"
#include "hypriv/plugin.hpp"

namespace hypriv {

/// A privacy metric written in terms of single columns c of W.
class PrivacyColumnForm {
 public:
  enum class Kind {
    /// leakage = value(sum of term(c)). The term is convex and homogeneous of degree one. `value`
    /// increases, and is zero at the term of a column of ones.
    sum,
    /// leakage = the largest term(c). The term ignores the scale of c, and the columns within a
    /// budget form a convex cone.
    cone,
  };

  /// Forms for which the best column can be found globally, so that solvers can give a proof.
  enum class Shape {
    general,
    entropy,       ///< sum: term = sum_i p_i c_i log(c_i / p.c).
    peak,          ///< sum: term = max c - p.c.
    ratio,         ///< cone: term = log(max c / min c).
    peak_to_mean,  ///< cone: term = log(max c / p.c).
  };

  virtual ~PrivacyColumnForm() = default;

  virtual Kind kind() const { return Kind::sum; }
  virtual Shape shape() const { return Shape::general; }
  virtual double term(const Distribution& source, std::span<const double> column) const = 0;
  /// Writes the term's gradient (at a kink, any subgradient). By default, finite differences.
  virtual void term_gradient(const Distribution& source, std::span<const double> column,
                             std::span<double> gradient) const;
  virtual double value(double sum) const { return sum; }
  /// The inverse of `value`: the largest sum of terms within a budget.
  virtual double allowance(double budget) const { return budget; }

  /// The leakage that this form gives.
  double total(const Distribution& source, const Mechanism& mechanism) const;
};

/// How much a mechanism reveals about data from one source. Only `evaluate` is required; each
/// further capability opens the metric to stronger solvers.
class PrivacyMetric : public Plugin {
 public:
  /// Zero for a constant mechanism; may be infinite.
  virtual double evaluate(const Distribution& source, const Mechanism& mechanism) const = 0;

  /// The derivative by each entry of W; at a kink, any subgradient. Only its differences within a
  /// row matter. By default, derived from the column form where there is one.
  virtual std::optional<Matrix> gradient(const Distribution& source,
                                         const Mechanism& mechanism) const;

  virtual const PrivacyColumnForm* column_form() const { return nullptr; }

  /// The factor by which the metric exceeds mutual information near a constant mechanism.
  virtual std::optional<double> curvature() const { return std::nullopt; }
};

/// A privacy metric that is defined by its column form: give `term`, and the rest follows.
class ColumnPrivacyMetric : public PrivacyMetric, public PrivacyColumnForm {
 public:
  double evaluate(const Distribution& source, const Mechanism& mechanism) const override {
    return total(source, mechanism);
  }
  const PrivacyColumnForm* column_form() const override { return this; }
};

}  // namespace hypriv
