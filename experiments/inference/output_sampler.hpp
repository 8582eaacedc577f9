#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "hypriv/mechanism.hpp"

namespace hypriv::inference {

/// Turns a uniform draw into an output of a mechanism. Each row's outputs are taken from the
/// rarest up, so that every probability is met to full relative precision, and a zero exactly.
class OutputSampler {
 public:
  explicit OutputSampler(const Mechanism& mechanism);

  /// `uniform` lies in (0, 1].
  std::size_t output(std::size_t symbol, double uniform) const {
    const double* row = &cumulative_[symbol * width_];
    std::size_t rank = 0;
    if (width_ <= 16) {
      // Counting has no branch for random draws to mislead.
      for (std::size_t j = 0; j + 1 < width_; ++j) rank += row[j] < uniform ? 1 : 0;
    } else {
      rank = std::lower_bound(row, row + width_ - 1, uniform) - row;
    }
    return outputs_[symbol * width_ + rank];
  }

 private:
  std::size_t width_;
  std::vector<double> cumulative_;
  std::vector<std::uint32_t> outputs_;
};

}  // namespace hypriv::inference
