#include "inference/output_sampler.hpp"

#include <numeric>

namespace hypriv::inference {

OutputSampler::OutputSampler(const Mechanism& mechanism) : width_(mechanism.outputs()) {
  cumulative_.reserve(mechanism.inputs() * width_);
  outputs_.reserve(mechanism.inputs() * width_);
  std::vector<std::uint32_t> order(width_);
  for (std::size_t i = 0; i < mechanism.inputs(); ++i) {
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](std::uint32_t a, std::uint32_t b) {
      return std::pair(mechanism(i, a), a) < std::pair(mechanism(i, b), b);
    });
    double sum = 0;
    for (const std::uint32_t j : order) {
      cumulative_.push_back(sum += mechanism(i, j));
      outputs_.push_back(j);
    }
  }
}

}  // namespace hypriv::inference
