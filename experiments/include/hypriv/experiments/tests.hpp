// What privatised records say: tests of hypotheses, and estimates. docs/inference.md has the
// methods. Bad input throws InputError.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "hypriv/experiments/records.hpp"
#include "hypriv/experiments/study.hpp"

namespace hypriv::experiments {

/// How often each output was seen; without a mechanism, each symbol.
struct Counts {
  std::vector<std::string> labels;
  std::vector<double> counts;
  double samples = 0;
};

/// By default the likelihood-ratio test or, of more than two hypotheses where no pair is named, the
/// choice of the most likely. At most one of the last three members may be set.
struct TestOptions {
  std::optional<double> level;  ///< The type-I error; by default 0.05.
  std::string null;             ///< By default the first hypothesis, or as the contrast has it.
  std::string alternative;
  bool randomize = false;             ///< Toss a coin at the threshold, to meet the level exactly.
  std::optional<std::uint64_t> seed;  ///< Of that coin, or of a simulated p-value.
  Units units = Units::nats;          ///< Of log-likelihoods.
  std::optional<double> power;        ///< Lets a sequential test also stop for the null hypothesis.

  bool goodness_of_fit = false;   ///< Test the null hypothesis against everything else.
  std::optional<Records> versus;  ///< Test that these come from the same source; it needs none.
  bool sequential = false;        ///< Take the records in order, and stop once they decide.
};

enum class TestKind {
  likelihood_ratio,
  maximum_likelihood,
  goodness_of_fit,
  two_sample,
  sequential,
  groups,  ///< This and the next come from the `test` of questions.hpp.
  threshold
};

struct Likelihood {
  std::string name;
  double log_likelihood;
  double log_posterior;  ///< With equal priors, in nats.
};

struct TestResult {
  TestKind kind = TestKind::likelihood_ratio;
  Units units = Units::nats;
  Counts seen;
  std::string decision;  ///< The name of a hypothesis, or what stands in its place.

  // Of every kind but maximum_likelihood.
  std::string null;
  std::string alternative;
  double level = 0.05;
  double statistic = 0;  ///< The log-likelihood ratio, or Pearson's.
  double p_value = 1;
  double log_p_value = 0;  ///< Finite where `p_value` is too small for a double.
  std::string p_value_method;
  std::optional<double> randomized_p_value;
  bool reject = false;

  std::vector<Likelihood> hypotheses;  ///< Of maximum_likelihood.
  std::vector<std::string> tied_with;
  std::optional<double> degrees_of_freedom;  ///< Of goodness_of_fit and two_sample.
  std::optional<Counts> other;               ///< Of two_sample.
  std::optional<std::uint64_t> decided_at;   ///< The record at which a sequential test stopped.
  /// Whether the p-value is the greatest over a ball of null hypotheses. The statistic is then that
  /// of the least favourable pair or, for goodness_of_fit, the least G.
  bool worst_case = false;
};

/// Where the records name no column and have several, the one named "output" is read.
TestResult test(const Records& records, const Study& study, const TestOptions& options = {});
/// With the keys of the command's JSON.
Value to_value(const TestResult& result);

/// The share of the population that has a symbol, one of several, or a hypothesis.
struct Share {
  std::vector<std::string> names;  ///< Several where the mechanism treats them alike.
  double estimate;                 ///< Unbiased, and so possibly outside [0, 1].
  double nonnegative;              ///< After projection of all the shares on the simplex.
  double standard_error;
  double lower;  ///< The interval holds for this share alone.
  double upper;

  /// The names, with " + " between them.
  std::string name() const;
};

struct Shares {
  std::vector<Share> determined;
  std::vector<std::string> undetermined;  ///< No number of records would give their shares.

  /// Whether each has a share of its own.
  bool complete() const;
};

struct Estimate {
  Counts seen;
  double confidence = 0.95;
  Shares symbols;
  /// The population as a mixture of the hypotheses, where the study has sources.
  std::optional<Shares> hypotheses;
};

/// The study needs a mechanism, but no sources.
Estimate estimate(const Records& records, const Study& study, double confidence = 0.95);
/// With the keys of the command's JSON.
Value to_value(const Estimate& estimate);

}  // namespace hypriv::experiments
