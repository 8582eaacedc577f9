#include "inference/weights.hpp"

#include <algorithm>
#include <armadillo>
#include <cmath>
#include <map>

#include "hypriv/deadline.hpp"

namespace hypriv::inference {
namespace {

/// A solver leaves rows that it means to be equal this far apart, and no sample could tell.
constexpr double kRowResolution = 1e-9;
/// The bias that weights may have, as a share of the scores' range. It is the rounding of a
/// pseudo-inverse at that resolution, and 1e14 records would not show it.
constexpr double kMostBias = 1e-7;

Matrix matrix_of(const arma::mat& entries) {
  Matrix matrix(entries.n_rows, entries.n_cols);
  std::ranges::copy(entries, matrix.data());
  return matrix;
}

/// The matrix times the vector.
std::vector<double> product_of(const Matrix& matrix, std::span<const double> vector) {
  count_work(static_cast<double>(matrix.rows() * matrix.columns()));
  std::vector<double> product(matrix.rows());
  for (std::size_t j = 0; j < vector.size(); ++j) {
    for (std::size_t i = 0; i < product.size(); ++i) product[i] += matrix(i, j) * vector[j];
  }
  return product;
}

}  // namespace

UnbiasedWeights::UnbiasedWeights(const Matrix& rows) : outputs_(rows.columns()) {
  std::map<std::vector<double>, std::size_t> group_of;
  std::vector<arma::uword> firsts;
  for (std::size_t i = 0; i < rows.rows(); ++i) {
    std::vector<double> key = rows.row(i);
    for (double& entry : key) entry = std::round(entry / kRowResolution);
    const auto [found, added] = group_of.try_emplace(std::move(key), groups_.size());
    if (added) {
      groups_.emplace_back();
      firsts.push_back(i);
    }
    groups_[found->second].push_back(i);
  }
  const arma::mat all =
      arma::mat(rows.data(), rows.rows(), rows.columns()).rows(arma::uvec(firsts));
  const arma::uvec used = arma::find(arma::max(all, 0) > 0);
  used_.assign(used.begin(), used.end());
  arma::mat scaled = all.cols(used);
  rows_ = matrix_of(scaled);
  // The least sum of squares, in these units, is the least variance.
  const arma::rowvec scale = 1 / arma::sqrt(arma::mean(scaled, 0));
  scaled.each_row() %= scale;
  arma::mat inverse = arma::pinv(scaled, kRowResolution * arma::norm(scaled, "fro"));
  inverse.each_col() %= scale.t();
  inverse_ = matrix_of(inverse);
}

std::optional<std::vector<double>> UnbiasedWeights::if_unbiased(
    std::span<const double> weights, std::span<const double> scores) const {
  const std::vector<double> means = product_of(rows_, weights);
  for (std::size_t g = 0; g < means.size(); ++g) {
    if (!(std::abs(means[g] - scores[g]) <= kMostBias)) return std::nullopt;
  }
  std::vector<double> of_outputs(outputs_, std::nan(""));
  for (std::size_t j = 0; j < used_.size(); ++j) of_outputs[used_[j]] = weights[j];
  return of_outputs;
}

std::optional<std::vector<double>> UnbiasedWeights::of_group(std::size_t group) const {
  std::vector<double> scores(groups_.size());
  scores[group] = 1;
  return if_unbiased(inverse_.column(group), scores);
}

std::optional<std::vector<double>> UnbiasedWeights::of_scores(
    std::span<const double> scores) const {
  const auto [least, most] = std::ranges::minmax(scores);
  const double range = most - least;
  std::vector<double> scaled;  // From 0 to 1.
  for (const std::vector<std::size_t>& group : groups_) {
    const auto differs = [&](std::size_t i) {
      return std::abs(scores[i] - scores[group[0]]) > kMostBias * range;
    };
    if (std::ranges::any_of(group, differs)) return std::nullopt;
    scaled.push_back((scores[group[0]] - least) / range);
  }
  auto weights = if_unbiased(product_of(inverse_, scaled), scaled);
  if (!weights) return std::nullopt;
  for (double& weight : *weights) weight = least + range * weight;
  return weights;
}

DistinctWeights::DistinctWeights(std::span<const double> weights) {
  for (std::size_t j = 0; j < weights.size(); ++j) {
    if (!std::isnan(weights[j])) places_.emplace_back(j, 0);
  }
  std::ranges::sort(places_, {}, [&](const auto& place) { return weights[place.first]; });
  const double range = weights[places_.back().first] - weights[places_.front().first];
  // Weights that are meant to be equal differ by the rounding of the pseudo-inverse.
  constexpr double kRoundingOfWeights = 1e-11;
  for (auto& [output, place] : places_) {
    if (values_.empty() || weights[output] - values_.back() > kRoundingOfWeights * range)
      values_.push_back(weights[output]);
    place = values_.size() - 1;
  }
}

std::vector<double> DistinctWeights::pooled(std::span<const double> of_outputs) const {
  std::vector<double> sums(values_.size());
  for (const auto& [output, place] : places_) sums[place] += of_outputs[output];
  return sums;
}

}  // namespace hypriv::inference
