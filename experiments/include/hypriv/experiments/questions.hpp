// Questions that need no sources: about a share or a mean, and about groups. docs/questions.md has
// the methods. Bad input throws InputError, and so does a mechanism that does not determine what is
// asked for.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hypriv/experiments/tests.hpp"

namespace hypriv::experiments {

/// A number for each symbol.
struct Scores {
  std::vector<std::string> symbols;  ///< Without them, in the order of the mechanism's rows.
  std::vector<double> values;
  std::string name = "the scores";  ///< For messages and results.
};

/// Reads a table with a header, and a symbol and its score in each row.
Scores read_scores(const Input& input, const FileForm& form = {});

/// The share of the population with any of some symbols, or else its mean score.
struct Quantity {
  std::vector<std::string> share;  ///< An entry that is no symbol is a list, with commas.
  std::optional<Scores> mean;

  bool empty() const { return share.empty() && !mean; }
};

struct Interval {
  double estimate = 0;  ///< Unbiased, and so possibly beyond what the quantity can be.
  double standard_error = 0;
  double lower = 0;
  double upper = 0;
};

/// Of one sample; or of the first less the other, and then of each.
struct QuantityEstimate : Interval {
  std::string name;
  std::vector<Interval> samples;  ///< Empty for one sample.
};

struct QuantityEstimates {
  Counts seen;
  std::optional<Counts> other;
  double confidence = 0.95;
  /// The quantity that was asked for or, where none was, each share that the mechanism determines.
  std::vector<QuantityEstimate> quantities;
  bool of_each_symbol = false;
  std::vector<std::string> undetermined;
};

/// The study needs a mechanism, but no sources.
QuantityEstimates estimate_quantity(const Records& records, const Study& study,
                                    const Quantity& quantity, double confidence = 0.95,
                                    const std::optional<Records>& versus = {});
/// With the keys of the command's JSON.
Value to_value(const QuantityEstimates& estimates);

/// A null hypothesis about a quantity or, for two samples, about the first's less the other's.
/// Two samples need neither bound: the null hypothesis is then that theirs are equal.
struct Claim {
  Quantity quantity;
  std::optional<double> at_most;
  std::optional<double> at_least;

  bool empty() const { return quantity.empty() && !at_most && !at_least; }
};

/// What `test` may be asked beside its options.
struct Question {
  Claim claim;
  std::string by;  ///< A column of the records: do its groups share one source?
};

struct Group {
  std::string name;
  Counts seen;
};

struct Answer : TestResult {
  std::vector<Group> groups;  ///< Of TestKind::groups.
  /// Of TestKind::threshold, whose statistic it is. Its interval has the confidence that leaves the
  /// level beyond an end or, for equal quantities, beyond both.
  std::optional<QuantityEstimate> quantity;
  double confidence = 0;
};

Answer test(const Records& records, const Study& study, const TestOptions& options,
            const Question& question);
/// With the keys of the command's JSON.
Value to_value(const Answer& answer);

}  // namespace hypriv::experiments
