// What the vector code gains: for exp and log alone, and for a whole solve.
#include <hwy/targets.h>

#include "benchmarks.hpp"
#include "hypriv/kernels.hpp"
#include "measure.hpp"
#include "seeded_problems.hpp"

namespace hypriv::benchmark {
namespace {

using Kernel = void (*)(std::span<const double>, std::span<double>);

template <class Scalar>
void compare_kernel(const std::string& name, Kernel vector, Scalar scalar) {
  constexpr std::size_t kSize = 10'000;
  Random random(kSize);
  std::vector<double> in(kSize);
  std::vector<double> out(kSize);
  for (double& value : in) value = 20 * random.uniform();
  const double slow =
      seconds_of([&] { std::transform(in.begin(), in.end(), out.begin(), scalar); });
  const double fast = seconds_of([&] { vector(in, out); });
  print_row(fmt::format("{} of {} numbers", name, kSize), duration(fast),
            fmt::format("{} (`std::{}`)", duration(slow), name), figure(slow / fast));
}

}  // namespace

bool vector_kernels(bool quick) {
  const std::string widest(kernels::instruction_set());
  print_header("Work", "Vector (" + widest + ")", "Scalar", "Times faster");
  compare_kernel("exp", kernels::exp, [](double x) { return std::exp(x); });
  compare_kernel("log", kernels::log, [](double x) { return std::log(x); });

  const std::size_t size = quick ? 1'000 : 10'000;
  std::vector<double> fast;
  std::vector<double> slow;
  std::string narrowest;
  bool agree = true;
  for (std::uint64_t seed = 0; seed < (quick ? 1 : 5); ++seed) {
    const Problem problem = seeded::typical_problem(seed, 2, size, kTypicalShare);
    const Timed vector = timed_solve(problem, "exact");
    hwy::DisableTargets(~(HWY_SCALAR | HWY_EMU128));
    narrowest = kernels::instruction_set();
    const Timed scalar = timed_solve(problem, "exact");
    hwy::DisableTargets(0);
    fast.push_back(vector.seconds);
    slow.push_back(scalar.seconds);
    agree = agree && std::abs(scalar.utility() / vector.utility() - 1) <= 2e-6;
  }
  print_row(fmt::format("`exact` at M = {}", size), duration(median(fast)),
            fmt::format("{} (the same code, dispatched to {})", duration(median(slow)), narrowest),
            figure(median(slow) / median(fast)));
  if (!agree) fmt::print(stderr, "the scalar and vector solves disagree\n");
  return agree;
}

}  // namespace hypriv::benchmark
