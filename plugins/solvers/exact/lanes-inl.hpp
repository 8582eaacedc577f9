// Shorthand for Highway's vectors, included once for each instruction set. Sizes are multiples of
// Model::kLanes, so no loop has a remainder.
#if defined(HYPRIV_EXACT_LANES_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef HYPRIV_EXACT_LANES_INL
#undef HYPRIV_EXACT_LANES_INL
#else
#define HYPRIV_EXACT_LANES_INL
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace hypriv::exact::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::CappedTag<double, 8> kTag;
constexpr std::size_t kWidth = hn::MaxLanes(kTag);
using V = hn::Vec<hn::CappedTag<double, 8>>;

HWY_INLINE V all(double value) { return hn::Set(kTag, value); }
HWY_INLINE V at(const double* from) { return hn::LoadU(kTag, from); }
HWY_INLINE void put(double* to, V value) { hn::StoreU(value, kTag, to); }
HWY_INLINE double total(V value) { return hn::GetLane(hn::SumOfLanes(kTag, value)); }

template <class Function>
HWY_INLINE void fill(double* row, std::size_t size, Function entry) {
  for (std::size_t i = 0; i < size; i += kWidth) put(row + i, entry(i));
}

template <class Function>
HWY_INLINE double sum(std::size_t size, Function term) {
  V lanes = all(0);
  for (std::size_t i = 0; i < size; i += kWidth) lanes = lanes + term(i);
  return total(lanes);
}

HWY_INLINE double dot(const double* a, const double* b, std::size_t size) {
  V lanes = all(0);
  for (std::size_t i = 0; i < size; i += kWidth) lanes = hn::MulAdd(at(a + i), at(b + i), lanes);
  return total(lanes);
}

/// Adds to out[n] the product of `vector` with each of `count` rows that lie `step` apart.
HWY_INLINE void add_dots(const double* vector, const double* rows, std::size_t count,
                         std::size_t step, std::size_t size, double* out) {
  std::size_t n = 0;
  for (; n + 4 <= count; n += 4) {  // Four sums at once hide the latency of each.
    const double* row = rows + n * step;
    V a = all(0);
    V b = a;
    V c = a;
    V d = a;
    for (std::size_t i = 0; i < size; i += kWidth) {
      const V entry = at(vector + i);
      a = hn::MulAdd(entry, at(row + i), a);
      b = hn::MulAdd(entry, at(row + step + i), b);
      c = hn::MulAdd(entry, at(row + 2 * step + i), c);
      d = hn::MulAdd(entry, at(row + 3 * step + i), d);
    }
    out[n] += total(a);
    out[n + 1] += total(b);
    out[n + 2] += total(c);
    out[n + 3] += total(d);
  }
  for (; n < count; ++n) out[n] += dot(vector, rows + n * step, size);
}

struct Exponential {
  V value;
  V excess;  ///< value - 1, to full precision.
};

/// Near zero, the series of expm1 costs less than a second call to the library. Arguments under
/// -600 count as -600, which keeps products with the result clear of subnormal numbers.
HWY_INLINE Exponential exponential(V x) {
  const V value = hn::Exp(kTag, hn::Min(hn::Max(x, all(-600)), all(700)));
  V series = all(1. / 39916800);
  for (const double coefficient : {1. / 3628800, 1. / 362880, 1. / 40320, 1. / 5040, 1. / 720,
                                   1. / 120, 1. / 24, 1. / 6, 1. / 2, 1.}) {
    series = hn::MulAdd(series, x, all(coefficient));
  }
  return {value, hn::IfThenElse(hn::Abs(x) < all(0.2), series * x, value - all(1))};
}

/// c log(c / x) - c + x, given c and e = log(c / x). Its series near e = 0, where it cancels.
HWY_INLINE V divergence(V e, V c, double x) {
  V series = all(1. / 5760);
  for (const double coefficient : {1. / 840, 1. / 144, 1. / 30, 1. / 8, 1. / 3, 1. / 2}) {
    series = hn::MulAdd(series, e, all(coefficient));
  }
  return hn::IfThenElse(hn::Abs(e) < all(0.05), all(x) * e * e * series, c * (e - all(1)) + all(x));
}

}  // namespace hypriv::exact::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
