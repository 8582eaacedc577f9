// The Neyman-Pearson test by listing every outcome: the independent method of these tests.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "inference/evidence.hpp"

namespace hypriv::test {

using Chances = std::vector<double>;

inline OutputPair pair_of(const Chances& null, const Chances& alternative) {
  return inference::observed_pair(Distribution(null), Distribution(alternative), nullptr);
}

struct Sample {
  std::vector<double> counts;
  double null;
  double alternative;

  double log_ratio() const { return std::log(alternative) - std::log(null); }
};

inline double multinomial(const Chances& chances, const std::vector<double>& counts) {
  double total = 0;
  double log = 0;
  for (std::size_t j = 0; j < counts.size(); ++j) {
    total += counts[j];
    if (counts[j] > 0) log += counts[j] * std::log(chances[j]) - std::lgamma(counts[j] + 1);
  }
  return std::exp(log + std::lgamma(total + 1));
}

/// Every list of counts that a hypothesis can give, by falling likelihood ratio.
inline std::vector<Sample> every_sample(const Chances& null, const Chances& alternative, int size) {
  std::vector<Sample> samples;
  std::vector<double> counts(null.size());
  const auto fill = [&](const auto& self, std::size_t j, int left) -> void {
    for (int count = j + 1 == counts.size() ? left : 0; count <= left; ++count) {
      counts[j] = count;
      if (j + 1 < counts.size()) {
        self(self, j + 1, left - count);
      } else {
        samples.push_back({counts, multinomial(null, counts), multinomial(alternative, counts)});
      }
    }
  };
  fill(fill, 0, size);
  std::erase_if(samples,
                [](const Sample& sample) { return sample.null + sample.alternative == 0; });
  std::sort(samples.begin(), samples.end(),
            [](const Sample& a, const Sample& b) { return a.log_ratio() > b.log_ratio(); });
  return samples;
}

/// Spends the level on the samples of highest ratio.
inline double enumerated_beta(const Chances& null, const Chances& alternative, int size,
                              double level) {
  double beta = 0;
  for (const Sample& sample : every_sample(null, alternative, size)) {
    const double rejected = sample.null == 0 ? 1 : std::clamp(level / sample.null, 0.0, 1.0);
    level -= rejected * sample.null;
    beta += (1 - rejected) * sample.alternative;
  }
  return beta;
}

}  // namespace hypriv::test
