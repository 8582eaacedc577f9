// The one place that asks a metric's class what it derives from.
#include "hypriv/capabilities.hpp"

#include <array>
#include <typeinfo>

#include "hypriv/certificate.hpp"
#include "hypriv/limits.hpp"
#include "hypriv/provability.hpp"
#include "hypriv/supremum.hpp"
#include "hypriv/uncertain.hpp"
#include "src/closed_forms/shapes.hpp"
#include "src/wrapper.hpp"

namespace hypriv {
namespace {

/// The optional bases of one class of privacy metric.
struct OptionalBases {
  const std::type_info* type = nullptr;
  bool wrapper = false;
  bool declared_limits = false;
  bool supremum = false;
  bool traced_term = false;
  bool bounded_over_sources = false;
  bool bounds_renyi_divergence = false;
};

/// More than the constraints of any usual problem.
constexpr std::size_t kClassesRemembered = 8;

/// A dynamic_cast that fails takes as long as evaluating a small mechanism, and each evaluation
/// asks for the record. So a thread tries the casts once for each class.
OptionalBases optional_bases(const PrivacyMetric& metric) {
  thread_local std::array<OptionalBases, kClassesRemembered> known;
  thread_local std::size_t classes_met = 0;
  for (const OptionalBases& bases : known) {
    if (bases.type == &typeid(metric)) return bases;
  }
  OptionalBases& oldest = known[classes_met++ % known.size()];
  oldest = {&typeid(metric),
            dynamic_cast<const MetricWrapper*>(&metric) != nullptr,
            dynamic_cast<const DeclaredLimits*>(&metric) != nullptr,
            dynamic_cast<const SupremumOfSums*>(&metric) != nullptr,
            dynamic_cast<const TracedTerm*>(&metric) != nullptr,
            dynamic_cast<const BoundedOverSources*>(&metric) != nullptr,
            dynamic_cast<const BoundsRenyiDivergence*>(&metric) != nullptr};
  return oldest;
}

}  // namespace

PrivacyCapabilities capabilities(const PrivacyMetric& metric) {
  const OptionalBases bases = optional_bases(metric);
  if (bases.wrapper) return dynamic_cast<const MetricWrapper&>(metric).own_capabilities();
  PrivacyCapabilities found = closed_forms::capabilities_of(metric.column_form());
  if (bases.declared_limits) {
    found.declared_limits = &dynamic_cast<const DeclaredLimits&>(metric);
    found.ignores_source = found.ignores_source || found.declared_limits->ignores_source();
  }
  if (bases.supremum) found.supremum = &dynamic_cast<const SupremumOfSums&>(metric);
  if (bases.traced_term) found.traced_term = &dynamic_cast<const TracedTerm&>(metric);
  if (bases.bounded_over_sources)
    found.bounded_over_sources = &dynamic_cast<const BoundedOverSources&>(metric);
  if (bases.bounds_renyi_divergence)
    found.renyi_order = dynamic_cast<const BoundsRenyiDivergence&>(metric).bounded_order();
  return found;
}

UtilityCapabilities capabilities(const UtilityMetric& metric) {
  return {metric.column_form(), dynamic_cast<const CoveredFamily*>(&metric)};
}

}  // namespace hypriv
