#pragma once

#include <string>

#include "hypriv/limits.hpp"

namespace hypriv::premises {

/// The smooth and the opaque terms among the limits are convex and homogeneous, along lines through
/// a constant column and through the columns of `near`. Throws Rejection.
void test_terms(const ColumnLimits& all, const Mechanism& near, const std::string& metric);

}  // namespace hypriv::premises
