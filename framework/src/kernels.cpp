#include "hypriv/kernels.hpp"

#include <algorithm>
#include <array>

// Highway compiles this file once for each instruction set.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "src/kernels.cpp"
#include <hwy/foreach_target.h>

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hypriv::kernels::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<double, 8> kTag;

template <class Function>
HWY_INLINE void map(const double* in, double* out, std::size_t size, Function function) {
  const std::size_t lanes = hn::Lanes(kTag);
  std::size_t i = 0;
  for (; i + lanes <= size; i += lanes)
    hn::StoreU(function(hn::LoadU(kTag, in + i)), kTag, out + i);
  if (i == size) return;
  std::array<double, 8> rest{1, 1, 1, 1, 1, 1, 1, 1};
  std::copy(in + i, in + size, rest.begin());
  hn::StoreU(function(hn::LoadU(kTag, rest.data())), kTag, rest.data());
  std::copy_n(rest.begin(), size - i, out + i);
}

void exp_of(const double* in, double* out, std::size_t size) {
  map(in, out, size, [](auto x) HWY_ATTR {
    const auto floor = hn::Set(kTag, -707);
    return hn::IfThenZeroElse(hn::Lt(x, floor), hn::Exp(kTag, hn::Max(x, floor)));
  });
}

void log_of(const double* in, double* out, std::size_t size) {
  map(in, out, size, [](auto x) HWY_ATTR { return hn::Log(kTag, x); });
}

double dot_of(const double* a, const double* b, std::size_t size) {
  const std::size_t lanes = hn::Lanes(kTag);
  auto even = hn::Zero(kTag);
  auto odd = hn::Zero(kTag);
  std::size_t i = 0;
  for (; i + 2 * lanes <= size; i += 2 * lanes) {
    even = hn::MulAdd(hn::LoadU(kTag, a + i), hn::LoadU(kTag, b + i), even);
    odd = hn::MulAdd(hn::LoadU(kTag, a + i + lanes), hn::LoadU(kTag, b + i + lanes), odd);
  }
  double sum = hn::GetLane(hn::SumOfLanes(kTag, hn::Add(even, odd)));
  for (; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace hypriv::kernels::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace hypriv::kernels {

HWY_EXPORT(exp_of);
HWY_EXPORT(log_of);
HWY_EXPORT(dot_of);
HWY_EXPORT(target_name);

void exp(std::span<const double> in, std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(exp_of)(in.data(), out.data(), in.size());
}

void log(std::span<const double> in, std::span<double> out) {
  HWY_DYNAMIC_DISPATCH(log_of)(in.data(), out.data(), in.size());
}

double dot(std::span<const double> a, std::span<const double> b) {
  return HWY_DYNAMIC_DISPATCH(dot_of)(a.data(), b.data(), a.size());
}

std::string_view instruction_set() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

}  // namespace hypriv::kernels
#endif
