#include "hypriv/hypriv.hpp"

namespace hypriv {
namespace {

class ChiSquaredInformation final : public ColumnPrivacyMetric {
 public:
  static Description describe() {
    return {.name = "chi-squared-information",
            .summary = "Chi-squared of the joint distribution against the product",
            .definition = "sum_ij p_i (W_ij - (pW)_j)^2 / (pW)_j",
            .source = "Pearson's mean square contingency (1904)"};
  }

  std::optional<double> curvature() const override { return 2; }

  double term(const Distribution& source, std::span<const double> column) const override {
    const double mean = source.mean(column);
    if (mean == 0) return 0;
    Sum sum;
    for (std::size_t i = 0; i < column.size(); ++i) {
      sum += source[i] * (column[i] - mean) / mean * (column[i] - mean);
    }
    return sum.value();
  }

  void term_gradient(const Distribution& source, std::span<const double> column,
                     std::span<double> gradient) const override {
    const double mean = source.mean(column);
    const double spread = term(source, column);
    for (std::size_t i = 0; i < column.size(); ++i) {
      gradient[i] = mean > 0 ? source[i] * (2 * (column[i] - mean) - spread) / mean : 0;
    }
  }
};

HYPRIV_PLUGIN(ChiSquaredInformation);

}  // namespace
}  // namespace hypriv
