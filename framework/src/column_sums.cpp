// The sums over a long column that the metrics spend their time in, in vector code.
#include <algorithm>
#include <array>

#include "hypriv/deadline.hpp"
#include "hypriv/kernels.hpp"
#include "hypriv/numerics.hpp"

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "src/column_sums.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hypriv::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<double, 8> kLanes;

/// The sum of term(weights, values), with the two-sum of `Sum` in each lane. The last vector is
/// filled up with weights of 0.
template <class Term>
HWY_INLINE double sum_in_lanes(const double* weights, const double* values, std::size_t size,
                               Term term) {
  const std::size_t lanes = hn::Lanes(kLanes);
  const std::size_t whole = size / lanes * lanes;
  std::array<double, 16> rest{};
  std::copy(weights + whole, weights + size, rest.begin());
  std::copy(values + whole, values + size, rest.begin() + 8);
  auto total = hn::Zero(kLanes);
  auto lost = total;
  for (std::size_t i = 0; i <= whole; i += lanes) {
    const auto next = term(hn::LoadU(kLanes, i < whole ? weights + i : rest.data()),
                           hn::LoadU(kLanes, i < whole ? values + i : rest.data() + 8));
    const auto sum = hn::Add(total, next);
    const auto taken = hn::Sub(sum, total);
    lost = hn::Add(lost, hn::Add(hn::Sub(total, hn::Sub(sum, taken)), hn::Sub(next, taken)));
    total = sum;
  }
  hn::StoreU(total, kLanes, rest.data());
  Sum result;
  for (std::size_t n = 0; n < lanes; ++n) result += rest[n];
  if (std::isfinite(result.value())) result += hn::GetLane(hn::SumOfLanes(kLanes, lost));
  return result.value();
}

WeightedSum weighted_sum_of(const double* weights, const double* values, std::size_t size,
                            double centre) {
  auto low = hn::Set(kLanes, kInfinity);
  auto high = hn::Neg(low);
  const double sum = sum_in_lanes(weights, values, size, [&](auto weight, auto value) HWY_ATTR {
    const auto idle = hn::Eq(weight, hn::Zero(kLanes));
    low = hn::IfThenElse(idle, low, hn::Min(low, value));
    high = hn::IfThenElse(idle, high, hn::Max(high, value));
    return hn::IfThenZeroElse(idle, hn::Mul(weight, hn::Sub(value, hn::Set(kLanes, centre))));
  });
  return {sum, hn::GetLane(hn::MinOfLanes(kLanes, low)), hn::GetLane(hn::MaxOfLanes(kLanes, high))};
}

// The two branches of `entropy_term`.
double entropy_sum_of(const double* weights, const double* values, std::size_t size, double mean) {
  return sum_in_lanes(weights, values, size, [mean](auto weight, auto value) HWY_ATTR {
    const auto all = [](double number) HWY_ATTR { return hn::Set(kLanes, number); };
    const auto r = hn::Max(hn::Div(value, all(mean)), all(1e-300));
    const auto x = hn::Div(hn::Sub(value, all(mean)), all(mean));
    const auto y = hn::Div(x, hn::Add(all(2), x));
    auto series = all(0);
    for (const double coefficient :
         {1. / 19, 1. / 17, 1. / 15, 1. / 13, 1. / 11, 1. / 9, 1. / 7, 1. / 5, 1. / 3}) {
      series = hn::Mul(hn::Add(series, all(coefficient)), hn::Mul(y, y));
    }
    const auto near = hn::Mul(y, hn::MulAdd(hn::Add(r, r), series, x));
    const auto far = hn::MulSub(r, hn::Log(kLanes, r), x);
    return hn::Mul(weight, hn::IfThenElse(hn::Gt(hn::Abs(x), all(0.25)), far, near));
  });
}

}  // namespace hypriv::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hypriv::kernels {

HWY_EXPORT(weighted_sum_of);
HWY_EXPORT(entropy_sum_of);

WeightedSum weighted_sum(std::span<const double> weights, std::span<const double> values,
                         double centre) {
  if (weights.size() >= kLongColumn) {
    count_work(static_cast<double>(weights.size()));
    const auto vector = HWY_DYNAMIC_DISPATCH(weighted_sum_of);
    return vector(weights.data(), values.data(), weights.size(), centre);
  }
  Sum sum;
  double low = kInfinity;
  double high = -kInfinity;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (weights[i] == 0) continue;
    sum += weights[i] * (values[i] - centre);
    low = std::min(low, values[i]);
    high = std::max(high, values[i]);
  }
  return {sum.value(), low, high};
}

double entropy_sum(std::span<const double> weights, std::span<const double> values, double mean) {
  count_work(static_cast<double>(weights.size()));
  return HWY_DYNAMIC_DISPATCH(entropy_sum_of)(weights.data(), values.data(), weights.size(), mean);
}

}  // namespace hypriv::kernels
#endif
