#include <algorithm>
#include <armadillo>

#include "hypriv/blas.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/supremum.hpp"
#include "privacy/shared_forms.hpp"

namespace hypriv {
namespace {

/// A member's weights and its variance are each rounded a few times.
constexpr double kVarianceRoundoff = 1e-14;
/// What a singular value decomposition takes, over the longer side times the shorter one squared.
constexpr double kOperationsOfDecomposition = 10;

/// (y - m)^2 / m, from the arguments y and m.
class SquaredShift final : public SmoothFunction {
 public:
  double value(std::span<const double> x, std::span<double> gradient) const override {
    const double excess = (x[0] - x[1]) / x[1];
    gradient[0] = 2 * excess;
    gradient[1] = -excess * (2 + excess);
    return x[1] * excess * excess;
  }
  void curvature(std::span<const double> x, std::span<double> weights) const override {
    weights[0] = 2 / x[1];
    weights[1] = 0;
  }
  bool anchored() const override { return true; }
};

/// The matrix sqrt(p_i / m_j) (W_ij - m_j), for m = pW. It is that of the definition without its
/// first singular value, which is always 1.
arma::mat centred_joint(const Distribution& source, const Mechanism& mechanism) {
  mechanism.require_fit(source);
  const auto [shorter, longer] = std::minmax({mechanism.inputs(), mechanism.outputs()});
  count_work(kOperationsOfDecomposition * static_cast<double>(longer) * std::pow(shorter, 2));
  arma::mat joint(mechanism.inputs(), mechanism.outputs());
  for (std::size_t j = 0; j < mechanism.outputs(); ++j) {
    const std::span<const double> column = mechanism.column(j);
    privacy::with_mean(source, column, [&](auto mean) {
      // The mean's own rounding would count as a correlation, where the rows nearly agree.
      decltype(mean) rounding = 0;
      for (std::size_t i = 0; i < column.size(); ++i) rounding += source[i] * (column[i] - mean);
      for (std::size_t i = 0; i < column.size() && mean > 0; ++i) {
        const auto scale = std::sqrt(source[i]) / std::sqrt(mean);
        joint(i, j) = static_cast<double>(scale * (column[i] - mean - rounding));
      }
    });
  }
  return joint;
}

/// The correlations that a mechanism leaves, from the greatest down, each with its score g of the
/// symbols: mean 0 and variance 1 under the source.
struct Correlations {
  Correlations(const Distribution& source, const Mechanism& mechanism) {
    const SerialBlas serial;
    arma::mat unused;
    if (!arma::svd_econ(scores, values, unused, centred_joint(source, mechanism), "left", "std"))
      throw std::runtime_error("an SVD failed");
    for (std::size_t i = 0; i < source.size(); ++i)
      scores.row(i) *= source[i] > 0 ? 1 / std::sqrt(source[i]) : 0;
  }

  arma::vec values;
  arma::mat scores;
};

class MaximalCorrelation final : public PrivacyMetric,
                                 public DeclaredLimits,
                                 public SupremumOfSums {
 public:
  static Description describe() {
    return {.name = "maximal-correlation",
            .summary = "The most that any score of the symbol correlates with any of the output",
            .definition = "the second singular value of p_i W_ij / sqrt(p_i (pW)_j)",
            .source = "Hirschfeld (1935), Gebelein (1941) and Renyi (1959)"};
  }

  double evaluate(const Distribution& source, const Mechanism& mechanism) const override {
    const SerialBlas serial;
    arma::vec values;
    if (!arma::svd(values, centred_joint(source, mechanism)))
      throw std::runtime_error("an SVD failed");
    return std::min(values[0], 1.0);
  }

  // The correlation's square is sum_j m_j r_j^2, where r_j is the score's mean given output j.
  std::optional<Matrix> gradient(const Distribution& source,
                                 const Mechanism& mechanism) const override {
    const Correlations found(source, mechanism);
    Matrix result(mechanism.inputs(), mechanism.outputs());
    for (std::size_t j = 0; j < mechanism.outputs() && found.values[0] > 0; ++j) {
      const double chance = source.mean(mechanism.column(j));
      double mean = 0;
      for (std::size_t i = 0; i < source.size() && chance > 0; ++i)
        mean += source[i] * mechanism(i, j) / chance * found.scores(i, 0);
      for (std::size_t i = 0; i < source.size(); ++i)
        result(i, j) = source[i] * mean * (found.scores(i, 0) - mean / 2) / found.values[0];
    }
    return result;
  }

  std::optional<ColumnLimits> limits(const Distribution& source, double budget) const override {
    if (budget == 0) return privacy::equal_rows(source);
    if (budget >= 1) return ColumnLimits(source.size());
    return std::nullopt;
  }

  std::vector<MemberName> worst_members(const Distribution& source, const Mechanism& mechanism,
                                        double budget) const override {
    const Correlations found(source, mechanism);
    std::vector<MemberName> names;
    for (std::size_t n = 0; n < found.values.size() && found.values[n] > budget; ++n)
      names.push_back(arma::conv_to<MemberName>::from(found.scores.col(n)));
    return names;
  }

  /// The name is a score g. With its deviations h from their mean, scaled to at most 1/2, the
  /// feature y = sum_i p_i (1 + h_i) c_i is positive, and sum_j (y_j - m_j)^2 / m_j is at most the
  /// budget's square times the variance of h.
  MemberSum member(const Distribution& source, double budget,
                   const MemberName& name) const override {
    const auto is_finite = [](double score) { return std::isfinite(score); };
    if (name.size() != source.size() || !std::ranges::all_of(name, is_finite))
      throw Rejection("a member of maximal-correlation should be a score for each symbol");
    long double mean = 0;
    for (std::size_t i = 0; i < name.size(); ++i)
      mean += static_cast<long double>(source[i]) * name[i];
    long double widest = 0;
    for (std::size_t i = 0; i < name.size(); ++i) {
      if (source[i] > 0) widest = std::max(widest, std::abs(name[i] - mean));
    }
    std::vector<double> weights(name.size());
    long double variance = 0;
    long double drift = 0;  // The mean that rounding leaves h with. Its square adds to the sum.
    for (std::size_t i = 0; i < name.size(); ++i) {
      if (source[i] == 0) continue;
      const long double deviation = widest > 0 ? (name[i] - mean) / (2 * widest) : 0;
      weights[i] = static_cast<double>(source[i] * (1 + deviation));
      const long double shift = static_cast<long double>(weights[i]) - source[i];
      variance += shift * shift / source[i];
      drift += shift;
    }
    const auto allowance = static_cast<double>(variance * budget * budget + drift * drift);
    MemberSum sum{ColumnLimits(source.size())};
    const std::size_t shifted = sum.limits.add_feature(std::move(weights));
    const std::size_t chance = sum.limits.add_feature(source.values());
    sum.limits.limits.push_back({allowance * (1 + kVarianceRoundoff),
                                 {},
                                 {{{shifted, chance}, std::make_shared<SquaredShift>()}}});
    return sum;
  }
};

HYPRIV_PLUGIN(MaximalCorrelation);

}  // namespace
}  // namespace hypriv
