#include "hypriv/provability.hpp"

#include "hypriv/capabilities.hpp"
#include "hypriv/limits.hpp"
#include "hypriv/relaxation.hpp"
#include "hypriv/table.hpp"
#include "trials.hpp"

namespace hypriv {

std::optional<Provability> provability_after_checks(const Plugin& plugin, std::size_t failures,
                                                    const std::vector<std::size_t>& sizes) {
  const auto* privacy = dynamic_cast<const PrivacyMetric*>(&plugin);
  const auto* utility = dynamic_cast<const UtilityMetric*>(&plugin);
  if (privacy == nullptr && utility == nullptr) return std::nullopt;
  if (failures > 0) return Provability{false, "no proof can be trusted until every check passes"};
  if (privacy == nullptr) return provability(*utility);
  if (sizes.empty()) return provability(*privacy);
  return provability(*privacy, conformance::Trials(0).distribution(sizes.front()));
}

Provability provability(const PrivacyMetric& metric) {
  conformance::Trials trials(0);
  return provability(metric, trials.distribution(trials.symbols(table_rows(metric))));
}

Provability provability(const PrivacyMetric& metric, const Distribution& source) {
  constexpr double kUsualBudget = 0.1;
  const PrivacyCapabilities offered = capabilities(metric);
  const std::optional<std::string> obstacle =
      offered.traced_term != nullptr ? offered.traced_term->obstacle(source) : std::nullopt;
  if (offered.traced_term != nullptr && !obstacle)
    return {true, "from its term, which is differentiated automatically"};
  if (const auto limits = limits_of(metric, source, kUsualBudget)) {
    return {true, limits->opaque.empty() ? "from its declared limits"
                                         : "from term and its own term_gradient"};
  }
  if (offered.supremum != nullptr) return {true, "from its members"};
  if (offered.has_closed_form) return {true, "from its declared shape"};
  if (has_own_gradient(metric, source))
    return {true, "from its gradient by the whole matrix: on a few symbols, and to a wide gap"};
  if (obstacle) {
    return {false, "its term cannot be differentiated automatically: " + *obstacle +
                       "; write it otherwise, or give term_gradient"};
  }
  if (offered.column_form != nullptr)
    return {false, "its term_gradient is the default, a finite difference; write your own"};
  return {false,
          "it has evaluate alone; give it term and term_gradient, its limits, its members or its "
          "gradient"};
}

Provability provability(const UtilityMetric& metric) {
  if (metric.column_form() != nullptr) return {true, "from its convex f"};
  if (capabilities(metric).family != nullptr) return {true, "from the cover of its family"};
  return {false, "it is not declared as a function of an f-divergence; give it f and tail"};
}

}  // namespace hypriv
