#pragma once

// All that the author of a metric can declare; docs/capabilities.md says what each part opens up.
// Only `evaluate` is required.
//
// A privacy metric
//   overrides  gradient, curvature           PrivacyMetric
//   overrides  term, term_gradient, kind,    ColumnPrivacyMetric
//              value, allowance, shape
//   derives from DeclaredLimits              its budget as limits; whether it ignores the source
//   derives from SupremumOfSums              its budget as sums, which it names when asked
//   derives from BoundedOverSources          its greatest leakage over a ball of sources
//   derives from BoundsRenyiDivergence       an order at which it bounds a Renyi divergence
//
// A utility metric
//   overrides  gradient, tangent, curvature  UtilityMetric
//   overrides  f, tail, slope, bend, value   DivergenceMetric
//   derives from CoveredFamily               the column forms of which it is the largest
//   derives from FarRatios                   its term where a likelihood ratio overflows
//
// hypriv/autodiff.hpp derives `term_gradient` from a formula.
// Either may take a table (`table_parameter`) and report its work (`count_work`).
#include "hypriv/capabilities.hpp"
#include "hypriv/certificate.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/far_ratios.hpp"
#include "hypriv/hypriv.hpp"
#include "hypriv/limits.hpp"
#include "hypriv/supremum.hpp"
#include "hypriv/table.hpp"
#include "hypriv/uncertain.hpp"
