#pragma once

#include <span>
#include <string_view>

/// Vector mathematics on Highway. The widest instruction set that the processor has is chosen at
/// run time. Results are within a few units in the last place; `out` may be `in`.
namespace hypriv::kernels {

/// For arguments up to 706. Results under 1e-307 are flushed to zero.
void exp(std::span<const double> in, std::span<double> out);
/// For positive, normal arguments.
void log(std::span<const double> in, std::span<double> out);
double dot(std::span<const double> a, std::span<const double> b);

/// The instruction set in use, such as "AVX2".
std::string_view instruction_set();

}  // namespace hypriv::kernels
