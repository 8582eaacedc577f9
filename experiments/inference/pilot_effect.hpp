// How far two sources truly differ, where a pilot has counted them.
//
// A design chases the pilot's noise as well as its signal, so the difference that it shows on that
// pilot is overstated. A posterior is free of that bias, since the design depends on the pilot
// alone. For each symbol i, with the pooled share m_i and pilots of n and n' records,
//
//     z_i = (p_i - q_i) / sqrt(m_i (1 / n + 1 / n'))
//
// is about normal, with a variance of 1 around its true value. The prior takes those true values
// from two normal laws around 0: a wide one for a share of the symbols, and a narrow one for the
// rest. That share and the width are inferred too, so the pilot itself says how much is noise.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "hypriv/mechanism.hpp"

namespace hypriv::inference {

struct PilotPair {
  const Distribution& first;
  const Distribution& second;
  double first_records;
  double second_records;
};

/// From a difference p - q of the symbols' chances to a test's noncentrality, up to a factor.
using Effect = std::function<double(const std::vector<double>& apart)>;

/// That of Pearson's test. Where `mechanism` is null, the symbols themselves are seen.
Effect effect_on_outputs(const PilotPair& pilot, const Mechanism* mechanism);

/// Evenly spaced quantiles, in rising order, of the true effect over that of the pilot's shares.
std::vector<double> plausible_effects(const PilotPair& pilot, const Effect& effect_of,
                                      std::uint64_t seed);

}  // namespace hypriv::inference
