#include "inference/gamma_sum.hpp"

#include <algorithm>
#include <boost/math/tools/toms748_solve.hpp>
#include <cmath>
#include <complex>
#include <numbers>
#include <stdexcept>

#include "hypriv/deadline.hpp"
#include "hypriv/numerics.hpp"
#include "inference/binomial_law.hpp"

namespace hypriv::inference {
namespace {

using Complex = std::complex<double>;
using GammaTerms = std::vector<GammaTerm>;

/// The singularities of z(u) lie about pi / u off the real axis, so that this step errs by 1e-9.
constexpr double kStepOnPath = 0.4;
/// The integrand falls at least as u exp(-u^2 / 3), which is 2e-11 at the last of these nodes.
constexpr int kMostNodesOnPath = 23;
constexpr double kNegligibleNode = 1e-10;
/// From this error in psi, one more of Newton's steps leaves only rounding.
constexpr double kCloseToPath = 1e-5;
constexpr int kMostStepsToPath = 200;
/// Beyond this, Boost's incomplete beta function is slow and loses digits.
constexpr double kMostBinomialTrials = 1e9;

/// log(1 + w), to full precision for a small w too.
Complex complex_log1p(Complex w) {
  const double excess = 2 * w.real() + std::norm(w);
  return {(excess > -0.5 ? std::log1p(excess) : std::log(std::norm(1.0 + w))) / 2,
          std::atan2(w.imag(), 1 + w.real())};
}

class DescentPath {
 public:
  /// Some factor must be positive.
  explicit DescentPath(const GammaTerms& terms) : tilted_(terms) {
    const double greatest = std::ranges::max(terms, {}, &GammaTerm::factor).factor;
    // The saddle is s0 = x / (1 + x) / max c_j, which keeps its digits near both ends.
    const auto slope_at = [&](double log_x) {
      const double x = std::exp(log_x);
      double slope = -1;
      for (std::size_t j = 0; j < terms.size(); ++j) {
        const double ratio = terms[j].factor / greatest;
        tilted_[j].factor = x * ratio / (1 + x * (1 - ratio));
        slope += tilted_[j].shape * tilted_[j].factor;
      }
      return std::asinh(slope);
    };
    double shapes = 0;
    for (const GammaTerm& term : terms) shapes += term.shape;
    const double reach = std::log(2 * (shapes + 1));
    std::uintmax_t steps = kMostStepsToPath;
    const auto is_tight = [](double low, double high) { return high - low < 1e-13; };
    const double log_x =
        boost::math::tools::toms748_solve(slope_at, -reach, reach, is_tight, steps).first;
    slope_at(log_x);
    const double x = std::exp(log_x);
    for (std::size_t j = 0; j < terms.size(); ++j) {
      const double e = tilted_[j].factor;
      const double one_plus_e = (1 + x) / (1 + x * (1 - terms[j].factor / greatest));
      log_height_ += terms[j].shape * log_of({one_plus_e, e});
    }
    tilted_.push_back({-1, 1});  // The term -log(1 + z) of psi.
  }

  /// log P(S > 0).
  double log_integral() const {
    double curvature = 0;
    for (const auto [e, m] : tilted_) curvature += m * e * e;
    Complex z = 0;
    Complex velocity(0, 1 / std::sqrt(curvature));  // z'(u)
    double sum = velocity.imag() / 2;
    for (int node = 1; node <= kMostNodesOnPath; ++node) {
      const double u = node * kStepOnPath;
      z = point_at(u, above_axis(z, kStepOnPath * velocity));
      velocity = -u / psi_slope(z);
      const double weight = std::exp(-u * u / 2);
      sum += weight * velocity.imag();
      if (weight * std::abs(velocity) < kNegligibleNode * sum) break;
    }
    return log_height_ + std::log(kStepOnPath * sum / std::numbers::pi);
  }

 private:
  Complex psi(Complex z) const {
    count_work(2 * kOperationsOfLogarithm * static_cast<double>(tilted_.size()));
    Complex sum = 0;
    for (const auto [e, m] : tilted_) sum -= m * complex_log1p(-e * z);
    return sum;
  }

  Complex psi_slope(Complex z) const {
    Complex sum = 0;
    for (const auto [e, m] : tilted_) {
      const Complex w = 1.0 - e * z;
      sum += std::conj(w) * (m * e / std::norm(w));
    }
    return sum;
  }

  /// z + step, with the step halved until that is above the real axis, where psi is one-to-one.
  static Complex above_axis(Complex z, Complex step) {
    while ((z + step).imag() < z.imag() / 2) step /= 2;
    return z + step;
  }

  /// z(u), by Newton's method from a guess.
  Complex point_at(double u, Complex z) const {
    for (int step = 0; step < kMostStepsToPath; ++step) {
      const Complex error = psi(z) + u * u / 2;
      z = above_axis(z, -error / psi_slope(z));
      if (std::abs(error) < kCloseToPath) return z;
    }
    throw std::runtime_error("the integral of Gaffke's bound has not converged");
  }

  GammaTerms tilted_;      ///< With e_j in place of c_j.
  double log_height_ = 0;  ///< log M(s0)
};

/// For terms with factors of both signs.
double log_positive(const GammaTerms& terms) {
  if (terms.size() == 2 && terms[0].shape + terms[1].shape < kMostBinomialTrials) {
    // G_0 / (G_0 + G_1) has a beta law, whose tail is a binomial one.
    const auto [down, up] = std::ranges::minmax(terms, {}, &GammaTerm::factor);
    const double width = up.factor - down.factor;
    return BinomialLaw(up.shape + down.shape - 1, -down.factor / width, up.factor / width)
        .log_below(up.shape - 1, 1);
  }
  return DescentPath(terms).log_integral();
}

}  // namespace

double log_nonnegative(std::vector<GammaTerm> terms) {
  std::erase_if(terms, [](GammaTerm term) { return term.factor == 0 || term.shape == 0; });
  const auto is_negative = [](GammaTerm term) { return term.factor < 0; };
  if (std::ranges::none_of(terms, is_negative)) return 0;
  if (std::ranges::all_of(terms, is_negative)) return -kInfinity;
  // The sign that the mean lacks has the smaller chance, or nearly so, and is the one worked out.
  double mean = 0;
  for (const auto [factor, shape] : terms) mean += factor * shape;
  if (mean <= 0) return log_positive(terms);
  for (GammaTerm& term : terms) term.factor = -term.factor;
  return std::log1p(-std::exp(log_positive(terms)));
}

}  // namespace hypriv::inference
