#include "privacy/shared_forms.hpp"

#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "hypriv/error.hpp"
#include "hypriv/numerics.hpp"

namespace hypriv::privacy {
namespace {

/// Where an entry is zero its slope is infinite, and is taken at this share of the other entry.
constexpr long double kLeastShare = 1e-30L;

}  // namespace

double log_ratio(double a, double b) {
  if (a > 1e300 * b || b > 1e300 * a) return std::log(a) - std::log(b);
  return log_of(ratio_of(a, b));
}

void log_ratio_gradient(std::span<const double> column, std::size_t high, std::size_t low,
                        double factor, std::span<double> gradient) {
  const long double up = factor / static_cast<long double>(column[high]);
  const long double down = factor / (column[low] > 0 ? column[low] : kLeastShare * column[high]);
  const long double scale = finite(down) / down;  // The direction is what a cone's proof needs.
  gradient[high] = static_cast<double>(scale * up);
  gradient[low] = static_cast<double>(-scale * down);
}

double log_over_mean(const Distribution& source, std::span<const double> column, double entry) {
  return with_mean(source, column, [&](auto mean) {
    if (mean == 0) return kInfinity;
    if (entry < mean / 2 || entry > 2 * mean) {
      return static_cast<double>(std::log(static_cast<long double>(entry) / mean));
    }
    Sum excess;  // entry / mean - 1, without the rounding of the mean.
    const auto unit = 1 / mean;
    for (std::size_t i = 0; i < column.size(); ++i) {
      excess += static_cast<double>(unit * (entry - column[i]) * source[i]);
    }
    return std::log1p(excess.value());
  });
}

void log_over_mean_gradient(const Distribution& source, std::span<const double> column,
                            std::size_t i, double factor, std::span<double> gradient) {
  std::ranges::fill(gradient, 0.0);
  with_mean(source, column, [&](long double mean) {
    if (mean == 0) return;
    const long double entry = column[i] > 0 ? column[i] : kLeastShare * mean;
    const long double scale = factor * std::min(1.0L, 1e300L * std::min(entry, mean));
    const long double unit = scale / mean;
    for (std::size_t k = 0; k < column.size(); ++k) {
      gradient[k] = static_cast<double>(-unit * source[k]);
    }
    gradient[i] += static_cast<double>(scale / entry);
  });
}

Emitted emitted_by(const Distribution& source) {
  std::vector<std::size_t> symbols;
  std::vector<double> probabilities;
  for (std::size_t i = 0; i < source.size(); ++i) {
    if (source[i] == 0) continue;
    symbols.push_back(i);
    probabilities.push_back(source[i]);
  }
  return {std::move(symbols), Distribution(std::move(probabilities))};
}

void require_rows(std::size_t rows, const Distribution& source) {
  if (rows == source.size()) return;
  throw InputError(
      fmt::format("the table has {} rows; expected {}, one for each symbol", rows, source.size()));
}

ColumnLimits equal_rows(std::size_t symbols) {
  ColumnLimits all(symbols);
  all.add_equal_rows();
  return all;
}

ColumnLimits equal_rows(const Distribution& source) {
  ColumnLimits all(source.size());
  all.add_equal_rows(source);
  return all;
}

Maximum largest_entry(std::size_t symbols, double weight) {
  Maximum pieces;
  for (std::size_t i = 0; i < symbols; ++i) pieces.push_back({{i, weight}});
  return pieces;
}

void limit_ratio(Maximum& pieces, std::size_t high, std::size_t low, double budget) {
  const double weight = std::exp(-budget);
  if (weight >= std::numeric_limits<double>::min()) pieces.push_back({{high, weight}, {low, -1}});
}

ColumnLimits local_dp_limits(std::size_t symbols, double budget) {
  if (budget == 0) return equal_rows(symbols);
  ColumnLimits all(symbols);
  const double weight = std::exp(-budget);
  if (weight < std::numeric_limits<double>::min()) return all;
  all.limits.push_back(
      {std::nullopt, {largest_entry(symbols, weight), largest_entry(symbols, -1)}});
  return all;
}

}  // namespace hypriv::privacy
