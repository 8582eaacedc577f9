// What the statistics share: the hypotheses, the mechanism that the data pass through, and the
// counts of what came out.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "hypriv/experiments/questions.hpp"

namespace hypriv::inference {

/// A study with its sources settled, and the mechanism's rows matched to their symbols.
struct Setup {
  explicit Setup(const experiments::Study& study);

  /// The pairs of a null hypothesis and an alternative that the names leave or, without names,
  /// those of the contrast.
  std::vector<Pair> pairs(const std::string& null, const std::string& alternative) const;
  std::size_t hypothesis(const std::string& name, const char* option) const;
  const Mechanism* channel() const { return mechanism ? &*mechanism : nullptr; }
  /// The probability of each label under a hypothesis.
  std::vector<double> chances(std::size_t hypothesis) const;
  OutputPair outputs(Pair pair) const;
  bool is_uncertain() const { return hypriv::is_uncertain(balls); }
  const char* label_kind() const { return mechanism ? "output" : "symbol"; }

  Problem problem;  ///< Without metrics.
  std::optional<Mechanism> mechanism;
  std::vector<std::string> symbols;  ///< The sources', or else the mechanism's, or else numbers.
  std::vector<std::string> labels;   ///< Of what records hold: the outputs, or else the symbols.
  std::vector<double> pilot_sizes;   ///< Empty unless the sources came from counts.
  Balls balls;                       ///< Those of a saved solution, unless other sources are given.
};

/// How often each label occurs. Any other is refused as an unknown `kind`; without labels, all are
/// taken as they come. `each` hears of every row, in order.
experiments::Counts count_labels(const experiments::Records& records,
                                 const std::vector<std::string>& labels, const std::string& kind,
                                 const std::function<void(std::size_t)>& each = {});

/// The same for one sample, or for two with the labels of both.
std::vector<experiments::Counts> count_samples(const experiments::Records& records,
                                               const std::optional<experiments::Records>& others,
                                               const std::vector<std::string>& labels,
                                               const std::string& kind);
/// The same for each value of the column `by`, sorted as `fit` sorts. There are two or more.
std::vector<experiments::Group> count_groups(const experiments::Records& records,
                                             const std::vector<std::string>& labels,
                                             const std::string& by);
/// Refuses counts of an output that the mechanism never gives.
void check_outputs_occur(const Mechanism& mechanism, const experiments::Counts& seen);

/// The symbols of the rows of a study's mechanism: its own or, without any, those of the sources.
std::vector<std::string> symbols_of_rows(const experiments::Study& study);

/// The members that the JSON of every test and estimate has.
Value::Object counts_json(const experiments::Counts& counts);

}  // namespace hypriv::inference
