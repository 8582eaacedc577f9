// From settings to a problem: for one design, and for each task of a campaign.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hypriv/experiments/settings.hpp"
#include "settings/choice.hpp"

namespace hypriv::settings {

/// A setting does not suit the sources. The message leaves it to the caller to name the setting.
class UnsuitableSetting : public InputError {
 public:
  UnsuitableSetting(std::string_view setting, const InputError& cause)
      : InputError(cause), setting_(setting) {}

  const std::string& setting() const { return setting_; }

 private:
  std::string setting_;
};

/// What the least budget must reach: a utility, in the metric's own unit, or a number of samples.
struct Target {
  std::optional<double> utility;
  std::optional<double> samples;
  experiments::TestGoal goal;  ///< Of the test that the samples are for.
};

/// A problem, with all else that its solver is given.
struct Posed {
  Problem problem;
  Balls balls;
  SolveOptions options;
  bool unchecked = false;
  /// What the saved form says beside those.
  experiments::Units units = experiments::Units::nats;
  std::optional<double> confidence;
  /// With one, the first constraint's budget is still to be found: see inference/least_budget.hpp.
  std::optional<Target> target;

  /// Solves and audits.
  Solution solved_by(const Solver& solver) const;
};

/// What is known of the sources beyond their probabilities.
struct SourceFacts {
  /// The records behind each source, which a confidence needs.
  std::vector<double> records;
  /// What an epsilon of 1 stands for, in its metric's own unit. By default the units say.
  std::optional<double> epsilon_unit;
};

/// A campaign's thread keeps one builder and one Posed, so that a task reuses the memory and the
/// matched tables of the one before.
class ProblemBuilder {
 public:
  /// The settings may change between builds. They, and each instance that they have held, must
  /// outlive the builder.
  explicit ProblemBuilder(const experiments::Settings& settings) : settings_(settings) {}

  /// Whether `build` reads the records among the facts.
  bool needs_records() const { return std::holds_alternative<double>(confidence_); }
  /// Sets all of `posed` but the problem's sources and their labels, which it must have already.
  /// Throws UnsuitableSetting.
  void build(const SourceFacts& facts, Posed& posed);

 private:
  bool has_target() const;
  void build_constraints(const SourceFacts& facts, Posed& posed);
  template <class Choice>
  void choose_metric(const Choice& choice, const Problem& problem, Constraint& constraint);
  void build_contrast(Problem& problem) const;
  void build_target(Posed& posed) const;
  void build_balls(const SourceFacts& facts, Posed& posed) const;

  const experiments::Settings& settings_;
  // Each name is looked up once, since a whole task may take only some microseconds.
  const experiments::SettingValue& epsilon_ = settings_["epsilon"];
  const experiments::SettingValue& target_utility_ = settings_["target-utility"];
  const experiments::SettingValue& target_samples_ = settings_["target-samples"];
  const experiments::SettingValue& privacy_ = settings_["privacy"];
  const experiments::SettingValue& constraint_ = settings_["constraint"];
  const experiments::SettingValue& radius_ = settings_["radius"];
  const experiments::SettingValue& confidence_ = settings_["confidence"];
  const experiments::SettingValue& utility_ = settings_["utility"];
  const experiments::SettingValue& contrast_ = settings_["contrast"];
  const experiments::SettingValue& pair_ = settings_["pair"];
  const experiments::SettingValue& prior_ = settings_["prior"];
  const experiments::SettingValue& protect_ = settings_["protect"];
  const experiments::SettingValue& outputs_ = settings_["outputs"];
  const experiments::SettingValue& gap_ = settings_["gap"];
  const experiments::SettingValue& time_limit_ = settings_["time-limit"];
  const experiments::SettingValue& unchecked_ = settings_["unchecked"];
  const experiments::SettingValue& seed_ = settings_["seed"];
  const experiments::SettingValue& units_ = settings_["units"];
  FittedMetrics metrics_;
};

}  // namespace hypriv::settings
