#pragma once

#include <memory>
#include <stdexcept>
#include <vector>

#include "hypriv/problem.hpp"
#include "hypriv/value.hpp"

/// Certificates for any convex privacy metric: those that name their `method`. docs/certificate.md
/// specifies them. A solver that builds one asks here for the bound that it proves.
namespace hypriv {

/// That of the specification. A certificate without a `version` is of version 1.
inline constexpr int kCertificateVersion = 1;

/// Another released name for the limit on a mechanism's entries.
inline constexpr std::size_t kMaxProvenEntries = kMaxMechanismEntries;

/// A certificate or a claim does not hold, or a metric fails a test of what it declares.
class Rejection : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Equations hold only up to rounding. So where a budget is zero, a bound on the sum of terms that
/// is under this share of the raw data's sum, and of 1, counts as zero.
inline constexpr double kZeroBoundShare = 1e-12;

/// The bound on the problem's utility that a certificate proves; it may be infinite. Throws
/// Rejection, or InputError where a member is missing or of the wrong type.
double certified_bound(const Problem& problem, const Value& certificate);

/// The same for a certificate of the method "chords", on a column form in place of the utility.
double certified_bound(const Problem& problem, const UtilityColumnForm& form,
                       const Value& certificate);

/// Total variation. A certificate of the method "no-difference" has its chords, and bounds it by
/// zero.
const UtilityColumnForm& variation_form();

/// The greatest likelihood ratio of p to q that a certificate's wall leaves an output.
double certified_ratio(const Problem& problem, const Distribution& p, const Distribution& q,
                       const Value& wall);

/// A capability of a PrivacyMetric under which rare outputs may have any likelihood ratio, but only
/// as far as a Renyi divergence allows.
class BoundsRenyiDivergence {
 public:
  virtual ~BoundsRenyiDivergence() = default;

  /// An order at which the leakage is no less than the divergence between any two sources' outputs.
  virtual double bounded_order() const = 0;
};

/// The most that such a metric lets the terms (a, b) add up to over the outputs with a / b beyond
/// `ratio` or, in `reverse`, with b / a beyond it. Infinite where there is none.
double tail_worth(const Problem& problem, const UtilityColumnForm& form, double ratio,
                  bool reverse);

/// A capability of a UtilityMetric that is the largest of a family of column forms, whose members
/// are numbered from 0 to 1.
class CoveredFamily {
 public:
  virtual ~CoveredFamily() = default;

  /// Forms whose largest value, on any outputs, is no less than that of any member from `low` to
  /// `high`. They should come to meet those members as the interval shrinks.
  virtual std::vector<std::shared_ptr<const UtilityColumnForm>> cover(double low,
                                                                      double high) const = 0;
};

}  // namespace hypriv
