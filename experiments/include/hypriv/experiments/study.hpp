// Hypotheses as a mechanism shows them, and every metric of that.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "hypriv/experiments/solutions.hpp"

namespace hypriv::experiments {

/// What `evaluate`, `test`, `power` and `estimate` work on.
struct Study {
  std::optional<SourceTable> sources;       ///< By default those of a saved solution.
  double smoothing = 0;                     ///< Of `sources`.
  std::optional<NamedMechanism> mechanism;  ///< Without one, the symbols themselves are seen.
  std::optional<Contrast> contrast;         ///< By default that of a saved solution.
};

/// What a mechanism can reveal about one respondent, whatever the source. In nats.
struct WorstCase {
  double local_dp;  ///< May be infinite.
  double maximal_leakage;
};

/// From the plugins local-dp and maximal-leakage, over every symbol.
WorstCase worst_case(const Mechanism& mechanism);

struct EvaluateOptions {
  /// Beside every metric of the registry with its default parameters.
  std::vector<Choice<PrivacyMetric>> privacy;
  std::vector<Choice<UtilityMetric>> utility;
  Units units = Units::nats;
};

/// A metric's value for each source or for each ordered pair, in the chosen units. NaN where the
/// metric failed, with a warning.
struct MetricFigures {
  std::string spec;
  std::string unit;
  std::vector<double> values;
  double least = 0;  ///< Of a utility, over the pairs of the contrast; or else the average.
};

struct Evaluation {
  Problem problem;  ///< Without metrics.
  Units units = Units::nats;
  std::size_t outputs = 0;
  WorstCase worst;
  std::vector<Pair> pairs;  ///< Every ordered pair.
  std::vector<MetricFigures> privacy;
  std::vector<MetricFigures> utility;
};

/// Without sources, it gives the privacy metrics that ignore them, for one "any source".
Evaluation evaluate(const Study& study, const EvaluateOptions& options = {});
/// With the keys of the command's JSON.
Value to_value(const Evaluation& evaluation);

/// In place of every metric of the registry: the specs of those to give, however long they take.
using OnlyMetrics = std::optional<std::vector<std::string>>;

/// An evaluation that also says what it lacks.
struct PartialEvaluation : Evaluation {
  /// The metrics that were not asked for by name, and would have taken far longer than the rest.
  std::vector<std::string> left_out;
  /// Under the average, the leakage of the mixture by each metric of `privacy`.
  std::vector<double> leakage_of_mixture;
};

PartialEvaluation evaluate(const Study& study, const EvaluateOptions& options,
                           const OnlyMetrics& only);
Value to_value(const PartialEvaluation& evaluation);

}  // namespace hypriv::experiments
