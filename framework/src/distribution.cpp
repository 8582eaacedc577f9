#include "hypriv/distribution.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "hypriv/error.hpp"
#include "hypriv/kernels.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/threads.hpp"

namespace hypriv {
namespace {

double checked_sum(const std::vector<double>& values) {
  if (values.empty()) throw InputError("no values; expected one for each symbol");
  Sum sum;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!std::isfinite(values[i]) || values[i] < 0) {
      throw InputError(fmt::format("entry {} is {}; expected a finite number that is not negative",
                                   i + 1, values[i]));
    }
    sum += values[i];
  }
  return sum.value();
}

}  // namespace

Distribution::Distribution(std::vector<double> probabilities) : values_(std::move(probabilities)) {
  const double sum = checked_sum(values_);
  if (!(std::abs(sum - 1) <= kSumTolerance)) {
    throw InputError(fmt::format("the probabilities sum to {:.12g}; expected 1", sum));
  }
  if (std::abs(sum - 1) > 1e-15) {
    for (double& value : values_) value /= sum;
  }
}

Distribution Distribution::from_weights(std::vector<double> weights, double smoothing) {
  if (!std::isfinite(smoothing) || smoothing < 0) {
    throw InputError(fmt::format("the smoothing is {}; expected a number from 0 up", smoothing));
  }
  const double sum = checked_sum(weights) + smoothing * static_cast<double>(weights.size());
  if (sum == 0 || !std::isfinite(sum)) {
    throw InputError(fmt::format("the values sum to {}; expected a positive, finite sum", sum));
  }
  for (double& weight : weights) weight = (weight + smoothing) / sum;
  return Distribution(std::move(weights));
}

double Distribution::entropy() const {
  // A probability near 1 has lost the digits of its distance from 1, which the others still hold.
  Sum entropy;
  Sum rest;
  double dominant = 0;
  for (const double p : values_) {
    if (p > 0.75) {
      dominant = p;
    } else if (p > 0) {
      entropy += -p * std::log(p);
      rest += p;
    }
  }
  if (dominant > 0) entropy += -dominant * std::log1p(-rest.value());
  return entropy.value();
}

double Distribution::mean(std::span<const double> values) const {
  const auto [sum, low, high] = kernels::weighted_sum(values_, values);
  return std::min(std::max(sum, low), high);
}

std::vector<std::size_t> one_sided_symbols(const Distribution& p, const Distribution& q) {
  std::vector<std::size_t> symbols;
  for (std::size_t i = 0; i < p.size(); ++i) {
    if (p[i] > 0 && q[i] == 0) symbols.push_back(i);
  }
  return symbols;
}

std::vector<double> difference(const Distribution& p, const Distribution& q) {
  if (p.size() != q.size()) {
    throw InputError(
        fmt::format("one distribution has {} symbols and the other {}", p.size(), q.size()));
  }
  std::vector<double> delta(p.size());
  Sum excess;
  for (std::size_t i = 0; i < p.size(); ++i) excess += delta[i] = p[i] - q[i];
  const double residue = excess.value();
  for_each_index(p.size(), 1, [&](std::size_t i) { delta[i] -= residue * (p[i] + q[i]) / 2; });
  return delta;
}

}  // namespace hypriv
