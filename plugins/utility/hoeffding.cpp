#include <boost/math/tools/toms748_solve.hpp>

#include "chernoff_cover.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/hypriv.hpp"
#include "power_form.hpp"

namespace hypriv {
namespace {

/// Members are sought no nearer to either end of their range. The ends themselves are limits.
constexpr double kNearestToEnd = 1e-15;
/// A member's value is stationary at the best one, so half of a double's digits would do.
constexpr int kBitsOfMember = 40;
constexpr std::uintmax_t kMostMemberSteps = 100;
/// Where the exponent is zero, the members next to 0 are the first to rise above it. This one is
/// near enough to stand for them, and keeps its digits.
constexpr double kFirstRisingMember = 1e-3;

/// (C - s R) / (1 - s), from a form whose value is the exponent C = -log sum a^s b^(1 - s), or lies
/// above that. The best member is never negative, so none need be.
template <class Exponent>
class HoeffdingMember final : public UtilityColumnForm {
 public:
  HoeffdingMember(Exponent exponent, double member, double rate)
      : exponent_(std::move(exponent)), member_(member), rate_(rate) {}

  double f(Ratio r) const override { return exponent_.f(r); }
  double slope(Ratio r) const override { return exponent_.slope(r); }
  double tail() const override { return exponent_.tail(); }
  double value(double sum) const override {
    const double excess = exponent_.value(sum) - member_ * rate_;
    return excess <= 0 ? 0 : member_ < 1 ? excess / (1 - member_) : kInfinity;
  }

 private:
  Exponent exponent_;
  double member_;
  double rate_;
};

/// D(b, a). C is concave in s, and this is its slope at 0: the cover of all members at once.
struct ReverseEntropy {
  static double f(Ratio r) {
    if (r.value == 0) return kInfinity;
    return std::abs(r.excess) < 0.5 ? r.value * entropy_term({1 / r.value, -r.excess / r.value})
                                    : r.excess - std::log(r.value);
  }
  static double slope(Ratio r) { return r.excess / r.value; }
  static double tail() { return 1; }
  static double value(double sum) { return sum; }
};

class Hoeffding final : public UtilityMetric, public CoveredFamily {
 public:
  static Description describe() {
    return {.name = "hoeffding",
            .summary = "The type-II error exponent of the best test whose type-I error has a rate",
            .definition = "max over 0 < s < 1 of (-s R - log sum_j a_j^s b_j^(1 - s)) / (1 - s)",
            .unit = Unit::nats,
            .source = "Hoeffding (1965)",
            .parameters = {{"rate", ParameterType::real, "0.001",
                            "the exponent R of the type-I error, in nats; 0 gives relative entropy",
                            0, 1000}}};
  }

  explicit Hoeffding(const Parameters& parameters) : rate_(parameters.real("rate")) {}

  double evaluate(const OutputPair& outputs) const override {
    if (rate_ == 0) return relative_entropy_.evaluate(outputs);
    if (exponent_at_end(outputs.first, outputs.second) > rate_) return kInfinity;
    const double s = best_member(outputs);
    return std::max(PowerForm(s, 1).evaluate(outputs) - s * rate_ / (1 - s),
                    exponent_at_end(outputs.second, outputs.first));
  }

  const UtilityColumnForm* column_form() const override {
    return rate_ == 0 ? &relative_entropy_ : nullptr;
  }

  std::shared_ptr<const UtilityColumnForm> tangent(const OutputPair& outputs) const override {
    const double s = evaluate(outputs) > 0 ? best_member(outputs) : kFirstRisingMember;
    return member_of(PowerForm(s, 1 - s), s);
  }

  /// The value of ChernoffCover is convex in s. So where it is under s R + t (1 - s) at both ends,
  /// it is between them, and no member there passes t.
  std::vector<std::shared_ptr<const UtilityColumnForm>> cover(double low,
                                                              double high) const override {
    if (low == 0 && high == 1) return {member_of(ReverseEntropy(), 1)};
    const double middle = (low + high) / 2;
    return {member_of(ChernoffCover(middle, low - middle), low),
            member_of(ChernoffCover(middle, high - middle), high)};
  }

 private:
  template <class Exponent>
  std::shared_ptr<const UtilityColumnForm> member_of(Exponent exponent, double member) const {
    return std::make_shared<HoeffdingMember<Exponent>>(std::move(exponent), member, rate_);
  }

  /// D(t, a), for the law t that is proportional to a^s b^(1 - s). It falls as s grows.
  static double distance_of_tilted(const OutputPair& outputs, double s) {
    const double divergence = PowerForm(s, 1).evaluate(outputs);
    Sum sum;
    for (std::size_t j = 0; j < outputs.size(); ++j) {
      const double a = outputs.first[j];
      const double b = outputs.second[j];
      if (a == 0 || b == 0) {
        sum += a;
        continue;
      }
      const double excess = outputs.difference[j] / b;
      const double log_ratio =
          std::abs(excess) < 0.5 ? std::log1p(excess) : std::log(a) - std::log(b);
      const double tilt = (1 - s) * (divergence - log_ratio);  // log(t / a)
      sum += tilt < 1 ? a * entropy_term({std::exp(tilt), std::expm1(tilt)})
                      : a + std::exp(std::log(a) + tilt) * (tilt - 1);
    }
    return sum.value();
  }

  /// The best member is the one whose tilted law lies at the distance R.
  double best_member(const OutputPair& outputs) const {
    const auto excess = [&](double rest) { return distance_of_tilted(outputs, 1 - rest) - rate_; };
    const double at_first = excess(1 - kNearestToEnd);
    if (!(at_first > 0)) return kNearestToEnd;
    const double at_last = excess(kNearestToEnd);
    if (!(at_last < 0)) return 1 - kNearestToEnd;
    std::uintmax_t steps = kMostMemberSteps;
    return 1 - boost::math::tools::toms748_solve(
                   excess, kNearestToEnd, 1 - kNearestToEnd, at_last, at_first,
                   boost::math::tools::eps_tolerance<double>(kBitsOfMember), steps)
                   .second;
  }

  double rate_;
  PowerForm relative_entropy_{1, 1};
};

HYPRIV_PLUGIN(Hoeffding);

}  // namespace
}  // namespace hypriv
