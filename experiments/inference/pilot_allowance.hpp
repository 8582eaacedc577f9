// What a pilot's error does to the size of a study that is planned on its shares.
#pragma once

#include <utility>
#include <vector>

#include "hypriv/experiments/study_size.hpp"
#include "inference/pilot_effect.hpp"
#include "inference/planned_test.hpp"

namespace hypriv::inference {

/// The square of how far a difference contradicts the null hypothesis. Both must outlive it.
Effect effect_on_claim(const NullHypothesis& null, const std::vector<double>& scores);

/// Moves a sizing for the pilot's shares to the size at which the power, averaged over the
/// plausible effects, meets the goal.
void allow_for_pilot(experiments::Sizing& sizing, const PlannedTest& test,
                     const std::vector<double>& effects, double goal);

/// For one sample: the sizes at the ends of the pilot's interval, where its shares need `samples`.
std::pair<double, double> range_of_threshold(double samples, const NullHypothesis& null,
                                             const WeighedQuantity& raw, const Distribution& shares,
                                             double records);

}  // namespace hypriv::inference
