#include <algorithm>

#include "hypriv/hypriv.hpp"

namespace hypriv {
namespace {

class PointwiseMaximalLeakage final : public ColumnPrivacyMetric {
 public:
  static Description describe() {
    return {.name = "pointwise-maximal-leakage",
            .summary = "The most that any single output raises the probability of a symbol",
            .definition = "max_j log(max_i W_ij / (pW)_j)",
            .unit = Unit::nats,
            .source = "Saeidian, Cervia, Oechtering and Skoglund (2023)"};
  }

  Kind kind() const override { return Kind::cone; }
  Shape shape() const override { return Shape::peak_to_mean; }

  double term(const Distribution& source, std::span<const double> column) const override {
    const double peak = *std::max_element(column.begin(), column.end());
    if (peak == 0) return 0;
    Sum shortfall;
    for (std::size_t i = 0; i < column.size(); ++i) shortfall += source[i] * (peak - column[i]);
    return std::log1p(shortfall.value() / source.mean(column));
  }

  void term_gradient(const Distribution& source, std::span<const double> column,
                     std::span<double> gradient) const override {
    const auto peak = std::max_element(column.begin(), column.end());
    const double mean = source.mean(column);
    for (std::size_t i = 0; i < column.size(); ++i) gradient[i] = mean > 0 ? -source[i] / mean : 0;
    if (mean > 0) gradient[peak - column.begin()] += 1 / *peak;
  }
};

HYPRIV_PLUGIN(PointwiseMaximalLeakage);

}  // namespace
}  // namespace hypriv
