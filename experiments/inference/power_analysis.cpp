#include "inference/power_analysis.hpp"

#include <algorithm>
#include <cmath>

namespace hypriv::inference {
namespace {

constexpr double kMostRuns = 100'000;
/// The runs that must pass the threshold for a simulation to place it.
constexpr double kLeastRejections = 50;
/// Beyond this, binomial draws lose their accuracy.
constexpr double kMostSimulatedSamples = 1e12;

std::uint64_t runs_for(const Evidence& evidence, const PowerRequest& request, double samples) {
  if (samples > kMostSimulatedSamples) return 0;
  if (request.runs) return *request.runs;
  if (has_exact_law(evidence, samples)) return 0;
  const auto draws_per_run =
      static_cast<double>(2 * evidence.classes.size() * (request.samples.size() + 1));
  const double runs = std::min(kMostRuns, 1000 * std::floor(request.draws / draws_per_run / 1000));
  return runs * request.goal.level < kLeastRejections ? 0 : static_cast<std::uint64_t>(runs);
}

ErrorAtSize error_at(const Evidence& evidence, const PowerRequest& request, double samples) {
  ErrorAtSize result{samples, type_two_error(evidence, samples, request.goal.level)};
  if (const std::uint64_t runs = runs_for(evidence, request, samples); runs > 0) {
    result.simulated = simulate_error(evidence, samples, request.goal.level, runs, request.seed);
  }
  return result;
}

}  // namespace

PowerAnalysis analyse_power(const Evidence& evidence, const PowerRequest& request) {
  PowerAnalysis analysis{evidence.divergence, sample_size(evidence, request.goal)};
  if (std::isfinite(analysis.needed.samples)) {
    analysis.at_needed = error_at(evidence, request, analysis.needed.samples);
  }
  for (const double samples : request.samples) {
    analysis.errors.push_back(error_at(evidence, request, samples));
  }
  return analysis;
}

}  // namespace hypriv::inference
