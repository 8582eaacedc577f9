#include "hypriv/hypriv.hpp"

namespace hypriv {
namespace {

class BernoulliGrid final : public SourceGenerator {
 public:
  static Description describe() {
    return {.name = "bernoulli-grid",
            .summary = "Binary sources at every point of a grid: points^K sets",
            .parameters = {
                {"points", ParameterType::integer, "19", "the values of each source", 2, 1e6},
                {"from", ParameterType::real, "0.05", "the first symbol's first probability", 0, 1},
                {"to", ParameterType::real, "0.95", "and its last", 0, 1}}};
  }

  explicit BernoulliGrid(const Parameters& parameters)
      : points_(parameters.integer("points")),
        from_(parameters.real("from")),
        to_(parameters.real("to")) {}

  /// The digits of the index, in base `points`, are the sources' places on the grid.
  SourceSet generate(const SourceRequest& request) const override {
    if (std::pow(points_, request.hypotheses) > 0x1p63) {
      throw InputError("points^K is past the limit of 2^63 sets; expected fewer points");
    }
    std::vector<std::uint64_t> places(request.hypotheses);
    std::uint64_t rest = request.index;
    for (std::size_t k = places.size(); k-- > 0; rest /= points_) places[k] = rest % points_;
    if (rest > 0) throw InputError("the grid has no more points");
    SourceSet set;
    for (const std::uint64_t place : places) {
      const double share = static_cast<double>(place) / static_cast<double>(points_ - 1);
      const double p = round_to_decimal(std::lerp(from_, to_, share));
      set.sources.emplace_back(std::vector{p, 1 - p});
    }
    return set;
  }

 private:
  /// Gives 0.15 for 0.15000000000000002, so that a row can be found by its probability.
  static double round_to_decimal(double p) {
    const double rounded = std::round(p * 1e12) / 1e12;
    return std::abs(rounded - p) <= 1e-15 * p ? rounded : p;
  }

  std::uint64_t points_;
  double from_;
  double to_;
};

HYPRIV_PLUGIN(BernoulliGrid);

}  // namespace
}  // namespace hypriv
