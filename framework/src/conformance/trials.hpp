#pragma once

// What the checks of every kind of plugin share: random inputs, and ways to state an expectation.
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "hypriv/conformance.hpp"
#include "hypriv/random.hpp"

namespace hypriv::conformance {

/// Random inputs on few symbols, so that a failing one can be read. No entry is near zero, which
/// keeps finite differences accurate.
class Trials {
 public:
  /// `sizes` are the only numbers of symbols that the metric is given; empty for any.
  explicit Trials(std::uint64_t seed, std::vector<std::size_t> sizes = {})
      : random_(seed), sizes_(std::move(sizes)) {}

  double uniform() { return random_.uniform(); }
  /// From 2 to 5.
  std::size_t size() { return 2 + random_() % 4; }
  /// One of those numbers, or else `wanted`, or else a size.
  std::size_t symbols(std::size_t wanted = 0) {
    if (!sizes_.empty()) return sizes_[sizes_.size() > 1 ? random_() % sizes_.size() : 0];
    return wanted > 0 ? wanted : size();
  }
  Distribution distribution(std::size_t size);
  /// The same with probability zero at `index`.
  Distribution distribution_without(std::size_t index, std::size_t size);
  Mechanism mechanism(std::size_t inputs, std::size_t outputs);
  /// A mechanism whose rows are all the same.
  Mechanism constant(std::size_t inputs, std::size_t outputs);
  /// A mechanism that gives each input one output for certain, so that some outputs merge.
  Mechanism function(std::size_t inputs, std::size_t outputs);
  /// A mechanism that reorders its inputs, and is not the identity.
  Mechanism permutation(std::size_t size);

  // Inputs as proofs meet them, which are not for finite differences.

  /// Some are skewed, and some have a zero.
  Distribution source();
  /// Positive. Some have ties, some are nearly constant, and some span many orders of magnitude.
  std::vector<double> column(std::size_t size);
  /// Positive, from nearly constant to nearly certain.
  Mechanism varied_mechanism(std::size_t inputs, std::size_t outputs);

 private:
  Random random_;
  std::vector<std::size_t> sizes_;
};

/// The mechanism that applies `first`, then `second`.
Mechanism composed(const Mechanism& first, const Mechanism& second);
/// (1 - share) from + share to.
Mechanism blended(const Mechanism& from, const Mechanism& to, double share);

std::string shown(std::span<const double> numbers);
std::string shown(const Mechanism& mechanism);

/// Equal up to the rounding error of a metric that is written without special care.
bool agree(double a, double b, double tolerance = 1e-9);
bool at_most(double a, double b);

/// Each of these fails the running check, with `what` and both figures in the message.
void expect_equal(double found, double expected, const std::string& what, double tolerance = 1e-9);
void expect_at_most(double found, double limit, const std::string& what);
/// Expects `slope` to be the derivative at 0, or at a kink to lie between the two one-sided ones.
void expect_slope(double slope, const std::function<double(double)>& function,
                  const std::string& what);

/// Skips the running check.
[[noreturn]] void skip(const std::string& reason);

/// A check that `property` holds in each of `count` trials.
ConformanceCheck repeated(std::string name, std::string property, std::uint64_t seed,
                          std::function<void(Trials&)> trial, int count = 200,
                          std::vector<std::size_t> sizes = {});

/// A call to a plugin on a fixed input, which returns all its figures.
using Call = std::function<std::vector<double>()>;

/// Adds the checks that calls give the same figures when they are repeated, and when they run at
/// once. `draw` should keep to one size of input, so that a race on a scratch buffer shows as a
/// wrong figure and not as a crash.
void add_purity_checks(std::vector<ConformanceCheck>& checks, std::uint64_t seed,
                       const std::function<Call(Trials&)>& draw);

// One trial each of what a proof leans on.
void budgets_are_convex(const PrivacyMetric& metric, Trials& trials);
void terms_are_homogeneous(const PrivacyMetric& metric, Trials& trials);
void gradients_support_the_term(const PrivacyMetric& metric, Trials& trials);
void allowance_inverts_value(const PrivacyMetric& metric, Trials& trials);
void limits_match_evaluate(const PrivacyMetric& metric, Trials& trials);
void members_match_evaluate(const PrivacyMetric& metric, Trials& trials);
void smooth_terms_are_lawful(const PrivacyMetric& metric, Trials& trials);
void source_is_ignored(const PrivacyMetric& metric, Trials& trials);

std::vector<ConformanceCheck> privacy_checks(const PrivacyMetric& metric, std::uint64_t seed,
                                             std::vector<std::size_t> sizes);
std::vector<ConformanceCheck> utility_checks(const UtilityMetric& metric, std::uint64_t seed);
std::vector<ConformanceCheck> solver_checks(const Solver& solver,
                                            const ConformanceOptions& options);
std::vector<ConformanceCheck> generator_checks(const SourceGenerator& generator,
                                               std::uint64_t seed);

}  // namespace hypriv::conformance
