#pragma once

#include <optional>

#include "hypriv/privacy_metric.hpp"
#include "hypriv/utility_metric.hpp"

/// What a metric offers beyond `evaluate`. Solvers and the checker ask this record, and never a
/// metric's name or class. hypriv/metric.hpp says how a metric declares each part.
///
/// A record is valid while its metric lives, and holds no figure that takes work: `gradient`,
/// `tangent` and `curvature` are asked of the metric itself, and give nothing where it has none.
namespace hypriv {

class BoundedOverSources;
class CoveredFamily;
class DeclaredLimits;
class SupremumOfSums;
class TracedTerm;

struct PrivacyCapabilities {
  const PrivacyColumnForm* column_form = nullptr;
  /// `limits_of` asks this, checks the answer, and falls back on the column form.
  const DeclaredLimits* declared_limits = nullptr;
  const SupremumOfSums* supremum = nullptr;
  const TracedTerm* traced_term = nullptr;
  const BoundedOverSources* bounded_over_sources = nullptr;
  /// At this order, the Renyi divergence between any two sources' outputs is at most the leakage.
  std::optional<double> renyi_order;
  /// The leakage is the same under every source: by the metric's word, or by its closed form.
  bool ignores_source = false;
  /// The column form declares one of the terms of PrivacyColumnForm::Shape.
  bool has_closed_form = false;
  /// That term is the one of mutual information.
  bool sums_information = false;

  /// Whether `greatest_leakage` can bound it over a ball of sources.
  bool has_worst_case() const {
    return ignores_source || has_closed_form || bounded_over_sources != nullptr;
  }
};

struct UtilityCapabilities {
  const UtilityColumnForm* column_form = nullptr;
  const CoveredFamily* family = nullptr;

  /// Whether it is an f-divergence or the largest of a family of them, as every proof assumes.
  bool has_convex_form() const { return column_form != nullptr || family != nullptr; }
};

PrivacyCapabilities capabilities(const PrivacyMetric& metric);
UtilityCapabilities capabilities(const UtilityMetric& metric);

}  // namespace hypriv
