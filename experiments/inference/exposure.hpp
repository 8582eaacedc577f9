// The warning that a mechanism releases answers all but as they are. A budget of mutual information
// does that once it nears the entropy, which is under 1 nat for any question with two answers.
#pragma once

#include "hypriv/experiments/mechanisms.hpp"

namespace hypriv::inference {

/// For the mixture of the problem's sources.
void warn_of_exposure(const Problem& problem, const Mechanism& mechanism);
/// For the sources of a saved solution, and otherwise for answers that are all equally likely.
void warn_of_exposure(const experiments::NamedMechanism& mechanism);
/// That, and the other faults that whoever applies a mechanism should know of.
void warn_of_weak_protection(const experiments::NamedMechanism& mechanism, double local_dp);

}  // namespace hypriv::inference
