// Tests that need no alternative: of one sample against given chances, and of several samples
// against each other.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

namespace hypriv::inference {

/// With two outputs the p-value is exact. With more it is from the chi-squared law where every
/// count is expected ten times or more, and otherwise from a simulation, which holds at any size.
struct PearsonTest {
  double statistic = 0;
  double degrees_of_freedom = 0;
  double log_p_value = 0;
  const char* method = "exact";
};

/// For a p-value that has to be simulated.
struct SimulationOptions {
  double level;  ///< Sets how small a p-value it must be able to show.
  std::uint64_t seed;
  /// Draws only as much as a decision at that level takes, for a simulation of many studies.
  bool decision_only = false;
};

/// Such a decision takes at most this many draws, over the level. The test then loses about one
/// point of a power of 0.8.
inline constexpr double kDrawsForDecision = 10;
/// The chi-squared law serves where every count is expected so often.
inline constexpr double kLeastForChiSquared = 10;

/// A row of counts for each sample.
using CountTable = std::vector<std::vector<double>>;

PearsonTest test_of_fit(std::span<const double> chances, std::span<const double> counts,
                        const SimulationOptions& options);
/// For two samples or more, none of them empty. It is conditional on how often each output occurs
/// in all of them together, and exact only for two samples.
PearsonTest test_of_homogeneity(const CountTable& samples, const SimulationOptions& options);

/// A quick p-value of fit, for warnings. Outputs that are expected fewer than 20 times are pooled.
double rough_fit(std::span<const double> chances, std::span<const double> counts);

}  // namespace hypriv::inference
