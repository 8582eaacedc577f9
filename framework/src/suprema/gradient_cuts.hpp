#pragma once

#include "hypriv/supremum.hpp"

namespace hypriv::suprema {

/// The members that a subgradient G of the whole matrix gives. At a mechanism V on the edge of the
/// budget or beyond it, every W within budget has G . W <= G . V. Outputs may be merged, so that
/// holds however they are sent to V's columns:
///
///     sum_j max_n G_n . c_j  <=  G . V.
///
/// A member's name is V, column after column.
class GradientCuts final : public SupremumOfSums {
 public:
  explicit GradientCuts(const PrivacyMetric& metric) : metric_(metric) {}

  std::vector<MemberName> worst_members(const Distribution& source, const Mechanism& mechanism,
                                        double budget) const override;
  /// Also tries the cut against `evaluate` around V.
  MemberSum member(const Distribution& source, double budget,
                   const MemberName& name) const override;

 private:
  const PrivacyMetric& metric_;
};

}  // namespace hypriv::suprema
