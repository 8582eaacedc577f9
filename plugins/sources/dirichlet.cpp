#include <algorithm>
#include <boost/random/gamma_distribution.hpp>

#include "hypriv/hypriv.hpp"
#include "hypriv/random.hpp"

namespace hypriv {
namespace {

class Dirichlet final : public SourceGenerator {
 public:
  static Description describe() {
    return {.name = "dirichlet",
            .summary = "Independent draws from a symmetric Dirichlet distribution",
            .parameters = {{"concentration", ParameterType::real, "1",
                            "1 is uniform on the simplex; less gives skewed sources", 1e-3, 1e6}}};
  }

  explicit Dirichlet(const Parameters& parameters)
      : concentration_(parameters.real("concentration")) {}

  SourceSet generate(const SourceRequest& request) const override {
    Random random(request.seed);
    SourceSet set;
    set.sources.reserve(request.hypotheses);
    while (set.sources.size() < request.hypotheses) {
      set.sources.push_back(draw(request.alphabet_size, random));
    }
    return set;
  }

 private:
  /// A weight that underflowed would be a symbol that the source never emits.
  static constexpr double kLeastWeight = 1e-290;

  // Gamma(a) is Gamma(a + 1) U^(1 / a), whose logarithm stays finite however small a is.
  Distribution draw(std::size_t size, Random& random) const {
    boost::random::gamma_distribution<double> gamma(concentration_ + 1);
    std::vector<double> weights(size);
    for (double& weight : weights) {
      weight = std::log(gamma(random));
      weight += std::log(random.uniform()) / concentration_;
    }
    const double largest = *std::max_element(weights.begin(), weights.end());
    for (double& weight : weights) weight = std::max(std::exp(weight - largest), kLeastWeight);
    return Distribution::from_weights(std::move(weights));
  }

  double concentration_;
};

HYPRIV_PLUGIN(Dirichlet);

}  // namespace
}  // namespace hypriv
