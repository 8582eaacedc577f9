// Confidence sets from counts.
//
// For n records on M symbols, n D(shares || source) tends to a gamma law of shape (M - 1) / 2. That
// understates it where symbols are rare: one that is expected about once adds 0.58 to the mean, and
// one that is never seen has a tail of e^-t alone. The shape here lies above both.
#include <fmt/format.h>

#include <algorithm>
#include <boost/math/special_functions/gamma.hpp>

#include "hypriv/error.hpp"
#include "hypriv/source_ball.hpp"

namespace hypriv {
namespace {

double divergence_shape(std::size_t symbols) {
  return 0.6 * static_cast<double>(symbols - 1) + 0.8;
}

/// Each possible table of counts has a chance of at most e^(-n D), which is the better bound for a
/// few records.
double log_tables(double records, std::size_t symbols) {
  const auto size = static_cast<double>(symbols);
  using boost::math::lgamma;
  return lgamma(records + size) - lgamma(records + 1) - lgamma(size);
}

}  // namespace

double log_chance_of_divergence(double divergence, double records, std::size_t symbols) {
  const double statistic = records * divergence;
  if (!(statistic > 0) || symbols < 2) return 0;
  if (std::isinf(statistic)) return -statistic;
  const double shape = divergence_shape(symbols);
  // Far below the mean, the incomplete gamma function overflows on the way to 1.
  if (statistic < shape / 1e3) return 0;
  const double tail = boost::math::gamma_q(shape, statistic);
  const double chernoff = shape - statistic + shape * std::log(statistic / shape);
  return std::min(tail > 1e-300 ? std::log(tail) : chernoff,
                  log_tables(records, symbols) - statistic);
}

Balls confidence_balls(const std::vector<Distribution>& shares, const std::vector<double>& records,
                       double confidence) {
  if (!(confidence > 0 && confidence < 1)) {
    throw InputError(
        fmt::format("found {}; expected a number between 0 and 1, such as 0.95", confidence));
  }
  const auto counted = [](double size) { return size >= 1 && std::isfinite(size); };
  if (records.size() != shares.size() || !std::ranges::all_of(records, counted)) {
    throw InputError("expected the number of records behind each source");
  }
  const double risk = -std::expm1(std::log(confidence) / static_cast<double>(shares.size()));
  Balls balls;
  for (std::size_t k = 0; k < shares.size(); ++k) {
    const std::size_t symbols = shares[k].size();
    const double statistic =
        std::min(boost::math::gamma_q_inv(divergence_shape(symbols), std::min(risk, 1 - 1e-9)),
                 log_tables(records[k], symbols) - std::log(risk));
    balls.emplace_back(shares[k], statistic / records[k], SourceBall::Kind::likelihood);
  }
  return balls;
}

}  // namespace hypriv
