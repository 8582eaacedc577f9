#include "hypriv/mechanism.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>

#include "hypriv/deadline.hpp"
#include "hypriv/error.hpp"
#include "hypriv/kernels.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/threads.hpp"

namespace hypriv {
namespace {

constexpr std::size_t kRowsAtOnce = 64;  // The matrix lies by columns, so one row is slow to read.

void check_rows(const Matrix& matrix, std::size_t start, std::size_t count) {
  std::array<double, kRowsAtOnce> sums{};
  for (std::size_t j = 0; j < matrix.columns(); ++j) {
    for (std::size_t n = 0; n < count; ++n) {
      const double entry = matrix(start + n, j);
      if (!(entry >= 0)) {
        throw InputError(
            fmt::format("row {}, column {} of the mechanism is {}; expected a probability",
                        start + n + 1, j + 1, entry));
      }
      sums[n] += entry;
    }
  }
  for (std::size_t n = 0; n < count; ++n) {
    if (std::abs(sums[n] - 1) <= kSumTolerance) continue;
    throw InputError(
        fmt::format("row {} of the mechanism sums to {:.12g}; expected 1", start + n + 1, sums[n]));
  }
}

}  // namespace

Mechanism::Mechanism(Matrix matrix) : matrix_(std::move(matrix)) {
  if (inputs() == 0 || outputs() == 0) throw InputError("the mechanism is empty");
  for_each_index((inputs() + kRowsAtOnce - 1) / kRowsAtOnce, kRowsAtOnce * outputs() / 8 + 1,
                 [&](std::size_t n) {
                   check_rows(matrix_, n * kRowsAtOnce,
                              std::min(kRowsAtOnce, inputs() - n * kRowsAtOnce));
                 });
}

void Mechanism::require_fit(const Distribution& source) const {
  if (source.size() != inputs()) {
    throw InputError(fmt::format("the mechanism has {} rows; expected one for each of {} symbols",
                                 inputs(), source.size()));
  }
}

std::vector<double> Mechanism::apply(const Distribution& source) const {
  require_fit(source);
  count_work(static_cast<double>(inputs()));
  std::vector<double> probabilities(outputs());
  for_each_index(outputs(), inputs(), [&](std::size_t j) {
    probabilities[j] = source.mean(column(j));
    // An output that can occur must not underflow to one that cannot: divergences would be
    // infinite.
    for (std::size_t i = 0; probabilities[j] == 0 && i < inputs(); ++i) {
      if (source[i] > 0 && matrix_(i, j) > 0) {
        probabilities[j] = std::numeric_limits<double>::denorm_min();
      }
    }
  });
  return probabilities;
}

OutputPair output_pair(const Distribution& p, const Distribution& q, const Mechanism& mechanism) {
  OutputPair outputs{mechanism.apply(p), mechanism.apply(q), {}};
  outputs.difference.resize(outputs.size());
  if (outputs.size() == 1) return outputs;
  const std::vector<double> delta = difference(p, q);
  for_each_index(outputs.size(), delta.size(), [&](std::size_t j) {
    const double a = outputs.first[j];
    const double b = outputs.second[j];
    // delta sums to zero, so centring the column changes nothing but the rounding error.
    outputs.difference[j] =
        std::abs(a - b) > b / 4 ? a - b : kernels::weighted_sum(delta, mechanism.column(j), b).sum;
  });
  return outputs;
}

}  // namespace hypriv
