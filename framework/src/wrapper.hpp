#pragma once

#include <memory>

#include "hypriv/capabilities.hpp"
#include "hypriv/limits.hpp"
#include "hypriv/provability.hpp"
#include "hypriv/supremum.hpp"

namespace hypriv {

/// A privacy metric of the framework's that asks another about a different source or channel: a
/// secret, or a metric that is held at one member of a ball or at the mixture.
///
/// It takes over the other's whole record of capabilities, and loses only what `Wrapping` says is
/// no longer true. It has no `shape` and no `curvature`, since solvers would read those at the
/// problem's own sources and symbols.
class MetricWrapper : public PrivacyMetric,
                      public PrivacyColumnForm,
                      public DeclaredLimits,
                      public SupremumOfSums,
                      public TracedTerm {
 public:
  /// What a wrapper leaves as it is.
  struct Wrapping {
    bool same_channel;  ///< The wrapped metric sees the mechanism itself.
    bool fixed_source;  ///< It sees one source, whichever the wrapper is given.
  };

  /// `source` is any that the metric takes.
  MetricWrapper(std::shared_ptr<const PrivacyMetric> metric, const Distribution& source,
                Wrapping wrapping);
  MetricWrapper(const MetricWrapper&) = delete;  // Its record points at it.
  MetricWrapper& operator=(const MetricWrapper&) = delete;

  const PrivacyMetric& wrapped() const { return *wrapped_; }
  const PrivacyCapabilities& own_capabilities() const { return capabilities_; }

  const PrivacyColumnForm* column_form() const final { return capabilities_.column_form; }
  bool ignores_source() const final { return capabilities_.ignores_source; }
  Kind kind() const final { return wrapped_->column_form()->kind(); }
  double value(double sum) const final { return wrapped_->column_form()->value(sum); }
  double allowance(double budget) const final { return wrapped_->column_form()->allowance(budget); }

 protected:
  /// The `term_gradient` of the wrapped metric's form. Where that metric relies on its closed form
  /// for a proof, it is the exact gradient of the closed form, which keeps the proof in reach.
  void wrapped_gradient(const PrivacyColumnForm& form, const Distribution& source,
                        std::span<const double> column, std::span<double> gradient) const;

 private:
  std::shared_ptr<const PrivacyMetric> wrapped_;
  PrivacyCapabilities capabilities_;
  bool relies_on_closed_form_;
};

}  // namespace hypriv
