#pragma once

#include <optional>
#include <string>

#include "hypriv/privacy_metric.hpp"
#include "hypriv/utility_metric.hpp"

namespace hypriv {

/// Whether a metric's capabilities allow proofs. They hold if it passes its conformance checks.
struct Provability {
  bool provable;
  std::string reason;  ///< What the proofs rest on, or what is missing.
};

/// A capability of a PrivacyMetric whose term gets its gradient by tracing, as one in Python does.
class TracedTerm {
 public:
  virtual ~TracedTerm() = default;

  /// The operation that keeps the term from being differentiated at this source, if any.
  virtual std::optional<std::string> obstacle(const Distribution& source) const = 0;
};

/// At a source of a few symbols, or of as many as the metric's tables have.
Provability provability(const PrivacyMetric& metric);
Provability provability(const PrivacyMetric& metric, const Distribution& source);
Provability provability(const UtilityMetric& metric);

}  // namespace hypriv
