#include <cmath>
#include <hypriv/hypriv.hpp>

// The squared Hellinger distance between the joint distribution of symbol and output, and the
// product of its marginals. Mutual information is the same with relative entropy.
class HellingerInformation : public hypriv::PrivacyMetric {
 public:
  static hypriv::Description describe() {
    return {.name = "hellinger-information",
            .summary = "How far symbol and output are from independent, by Hellinger distance",
            .definition = "sum_ij p_i (sqrt(W_ij) - sqrt((pW)_j))^2 / 2"};
  }

  double evaluate(const hypriv::Distribution& source,
                  const hypriv::Mechanism& mechanism) const override {
    const std::vector<double> output = mechanism.apply(source);
    double sum = 0;
    for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
      for (std::size_t i = 0; i < mechanism.inputs(); ++i) {
        const double distance = std::sqrt(mechanism(i, j)) - std::sqrt(output[j]);
        sum += source[i] * distance * distance;
      }
    }
    return sum / 2;
  }
};

HYPRIV_PLUGIN(HellingerInformation);
