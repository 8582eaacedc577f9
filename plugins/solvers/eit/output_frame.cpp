#include "output_frame.hpp"

#include <fmt/format.h>

#include <numeric>

#include "hypriv/hypriv.hpp"

namespace hypriv::eit {
namespace {

constexpr double kTypingError = 5e-3;  ///< What rounding to three digits can leave.

std::vector<double> uniform(std::size_t size) {
  std::vector<double> values(size, 1.0 / static_cast<double>(size));
  return values;
}

double norm(const std::vector<double>& v) {
  return std::sqrt(std::inner_product(v.begin(), v.end(), v.begin(), 0.0));
}

/// Helmert's contrast: output n against all later ones.
std::vector<double> contrast(const std::vector<double>& w0, std::size_t n) {
  const double later = std::accumulate(w0.begin() + static_cast<long>(n) + 1, w0.end(), 0.0);
  std::vector<double> v(w0.size());
  v[n] = std::sqrt(later / (later + w0[n]));
  for (std::size_t j = n + 1; j < v.size(); ++j) v[j] = -std::sqrt(w0[j] * w0[n]) / later * v[n];
  return v;
}

void make_orthonormal(std::vector<double>& v, const std::vector<double>& w0) {
  double overlap = 0;
  for (std::size_t j = 0; j < v.size(); ++j) overlap += v[j] * std::sqrt(w0[j]);
  if (!(std::abs(overlap) < kTypingError * norm(v))) {
    throw InputError(fmt::format(
        "v . sqrt(w0) is {:.3g}; expected a v that is not zero and is orthogonal to sqrt(w0)",
        overlap));
  }
  for (std::size_t j = 0; j < v.size(); ++j) v[j] -= overlap * std::sqrt(w0[j]);
  const double length = norm(v);
  for (double& entry : v) entry /= length;
}

}  // namespace

std::vector<Parameter> OutputFrame::parameters() {
  return {
      {"outputs", ParameterType::integer, "", "N; by default the fewest that serve", 2, 1e7},
      {"w0", ParameterType::reals, "", "the output distribution to perturb; uniform", 0, 1},
      {"v", ParameterType::reals, "",
       "a direction orthogonal to sqrt(w0); the first output against the rest"},
      {"sign", ParameterType::integer, "1", "the sign of alpha: 1 or -1", -1, 1},
  };
}

OutputFrame::OutputFrame(const Parameters& parameters) : sign_(parameters.real("sign")) {
  if (sign_ == 0) throw InputError("sign is 0; expected 1 or -1");
  if (parameters.has("v")) v_ = parameters.reals("v");
  const auto asked =
      static_cast<std::size_t>(parameters.has("outputs") ? parameters.integer("outputs") : 0);
  if (parameters.has("w0")) {
    w0_ = parameters.reals("w0");
    const double sum = std::accumulate(w0_.begin(), w0_.end(), 0.0);
    if (std::abs(sum - 1) > kTypingError) {
      throw InputError(fmt::format("w0 sums to {:.6g}; expected 1", sum));
    }
    for (double& entry : w0_) {
      if (entry == 0) throw InputError("w0 has a zero; expected positive probabilities");
      entry /= sum;
    }
  } else if (asked > 0 || has_v()) {
    w0_ = uniform(asked > 0 ? asked : v_.size());
  }
  if (w0_.size() == 1) throw InputError("w0 and v need at least two entries");
  if ((asked > 0 && asked != w0_.size()) || (has_v() && v_.size() != w0_.size())) {
    throw InputError("outputs, w0 and v differ in length; expected one entry for each output");
  }
  if (has_v()) make_orthonormal(v_, w0_);
}

std::optional<std::size_t> OutputFrame::outputs() const {
  return w0_.empty() ? std::nullopt : std::optional(w0_.size());
}

std::vector<double> OutputFrame::base(std::size_t rank) const {
  return w0_.empty() ? uniform(rank + 1) : w0_;
}

Matrix OutputFrame::spread(const Matrix& alpha, const std::vector<double>& w0) const {
  Matrix a(alpha.rows(), w0.size());
  for (std::size_t n = 0; n < alpha.columns(); ++n) {
    const std::vector<double> v = has_v() ? v_ : contrast(w0, n);
    for (std::size_t j = 0; j < v.size(); ++j) {
      for (std::size_t i = 0; i < a.rows(); ++i) a(i, j) += alpha(i, n) * v[j];
    }
  }
  return a;
}

}  // namespace hypriv::eit
