// The settings of the command, of configs and of Python, by name. docs/settings.md lists them.
//
//   Settings settings("solve");
//   settings.set("epsilon", 0.01).set("gap", 1e-4).set("outputs", "free");
//   const Solved solved = design(read_table("table.csv"), settings);
#pragma once

#include <concepts>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "hypriv/experiments/baseline.hpp"
#include "hypriv/experiments/campaign.hpp"
#include "hypriv/experiments/power.hpp"
#include "hypriv/experiments/solutions.hpp"
#include "hypriv/experiments/statement.hpp"
#include "hypriv/experiments/study_size.hpp"
#include "hypriv/experiments/tests.hpp"

namespace hypriv::experiments {

/// The first alternative stands for no value.
using SettingValue =
    std::variant<std::monostate, bool, std::uint64_t, double, std::string, std::vector<double>,
                 std::vector<std::string>, std::vector<Budget>,
                 std::shared_ptr<const PrivacyMetric>, std::shared_ptr<const UtilityMetric>,
                 std::shared_ptr<const Solver>>;

/// Beside each type is what a value of it holds.
enum class SettingType {
  flag,            ///< bool; false by default.
  whole_number,    ///< std::uint64_t, or std::string for a word such as "free".
  number,          ///< double.
  number_or_each,  ///< std::vector<double>: one number for all sources, or one for each.
  numbers,         ///< std::vector<double>.
  text,            ///< std::string; one of the record's choices, where it has any.
  texts,           ///< std::vector<std::string>; the option is repeated.
  plugin,          ///< std::string with a spec such as "renyi:order=2", or an instance.
  constraints,     ///< std::vector<Budget>.
};

/// The numbers that a setting allows.
struct SettingRange {
  double least = -std::numeric_limits<double>::infinity();
  double most = std::numeric_limits<double>::infinity();
  bool open = false;  ///< Whether both ends are left out.
  bool whole = false;
  std::string_view subject;  ///< For a message "the radius is 2" in place of "found 2".
  std::string_view wording;  ///< What a message expects, in place of "a number from 0 to 1".

  /// Throws InputError for a number outside, with the example where there is one.
  void check(double number, std::string_view example = {}) const;
};

/// A command that takes a setting. The function of its name in Python does too.
struct SettingUse {
  enum class Fronts { both, option_only, keyword_only };

  std::string_view command;
  std::string_view help;  ///< Where it differs from the record's.
  bool has_default = true;
  Fronts fronts = Fronts::both;
};

/// When a campaign writes a key into its resolved config.
enum class Recorded {
  where_set,  ///< Where it is not at its default, so that earlier campaigns keep their identity.
  always,
  freely,  ///< Where it is given. It may change between runs, and is no part of the identity.
};

/// A setting as the key of a config.
struct SettingKey {
  std::string_view section;  ///< Empty where configs have no such key.
  Recorded recorded = Recorded::where_set;
  std::string_view column;            ///< Of the results; by default the key.
  bool column_if_swept = false;       ///< Whether the column is left out where it has one value.
  bool or_none = false;               ///< Whether a list of numbers may also hold "none".
  std::optional<SettingRange> range;  ///< Where it is narrower than the setting's.

  /// Whether it takes a list, for each value of which there are tasks.
  bool is_axis() const { return !section.empty() && section != "campaign"; }
};

/// A record of the table. Only the library makes one, and later releases may add members.
struct Setting {
  std::string_view name;  ///< That of the option, without its dashes: "time-limit".
  SettingType type = SettingType::flag;
  std::string_view placeholder;  ///< What stands for the value in help: "SECONDS".
  std::string_view help;
  std::string_view fallback;  ///< The default as it would be typed; empty for none.
  SettingRange range;
  std::optional<SettingRange> option_range;  ///< Where the command checks another one first.
  std::string_view example;                  ///< For the message about a number out of range.
  std::vector<std::string> choices;
  /// Reads a typed value, where the type does not say enough.
  SettingValue (*parser)(std::string_view text) = nullptr;
  bool repeatable = false;  ///< Whether the option may be given several times.
  std::vector<SettingUse> uses;
  SettingKey config;

  // These follow from the members above.
  std::string key;  ///< The keyword in Python, and the key of a config: "time_limit".
  SettingValue default_value;

  /// The value of an option. Throws InputError for a bad one.
  SettingValue parse(std::string_view text) const;
  /// Null where the command does not take it.
  const SettingUse* use_in(std::string_view command) const;
};

/// Stands for a command in the functions below, and takes every setting that is a key of a config.
inline constexpr std::string_view kConfigSettings = "config";

/// The records of a command, each with the help and the default that it has there.
const std::vector<const Setting*>& settings_of(std::string_view command);
/// Throws InputError, with the nearest name, where the command has no such setting.
const Setting& setting_named(std::string_view command, std::string_view name);
/// Throws InputError, which names the setting, for a number outside its range.
void check_setting(std::string_view command, std::string_view name, double number);

/// Values for the settings of one command. Each has the type and the range of its record.
class Settings {
 public:
  /// All at their defaults. Throws InputError for a command that has no settings.
  explicit Settings(std::string_view command);

  /// Text is read as the command reads it, and no value restores the default. Throws InputError,
  /// which names the setting, for an unknown name and for a bad value.
  Settings& set(std::string_view name, const SettingValue& value);
  template <std::signed_integral Integer>
  Settings& set(std::string_view name, Integer number) {
    if (number < 0) return set(name, static_cast<double>(number));
    return set(name, static_cast<std::uint64_t>(number));
  }

  /// Whether it was set. A default does not count.
  bool has(std::string_view name) const;
  /// The value, or else the default. The reference follows later calls of `set`.
  const SettingValue& operator[](std::string_view name) const;
  /// The same, as the type that it holds.
  template <class Type>
  const Type& get(std::string_view name) const {
    return std::get<Type>((*this)[name]);
  }
  /// For a setting without a default: nothing where it was not set.
  template <class Type>
  std::optional<Type> find(std::string_view name) const {
    const Type* value = std::get_if<Type>(&(*this)[name]);
    return value != nullptr ? std::optional(*value) : std::nullopt;
  }

 private:
  const std::vector<const Setting*>* records_;
  std::vector<SettingValue> values_;  ///< One for each record,
  std::vector<bool> given_;           ///< and whether it was set.
};

/// As with DesignOptions, from the settings of "solve". Without "threads", it uses one.
Solved design(SourceTable sources, const Settings& settings);

/// Sets "epsilon" and "privacy" from the first budget, and "constraint" from the others. A first
/// one that has a `setting` of its own is a further constraint too.
void set_budgets(Settings& settings, std::vector<Budget> budgets);

/// From "contrast", "pair" and "prior" of "evaluate", "test" or "power", where they are set. The
/// study must have its sources or its solution already, for the names of the hypotheses.
void set_contrast(Study& study, const Settings& settings);

/// The same values by name.
Settings to_settings(const DesignOptions& options);
/// From the settings of "power", "test" and "run". What is no setting stays at its default.
PowerOptions power_options(const Settings& settings);
TestOptions test_options(const Settings& settings);
RunOptions run_options(const Settings& settings);

/// From the settings of "estimate", "test", "power" and "baseline", with any scores of "mean".
Quantity quantity_of(const Settings& settings, std::optional<Scores> mean);
Question question_of(const Settings& settings, std::optional<Scores> mean);
PlannedStudy planned_study(const Settings& settings, std::optional<Scores> mean);
BaselineOptions baseline_options(const Settings& settings, std::optional<Scores> mean);
/// From those of "evaluate". Nothing where no statement is asked for.
std::optional<StatementOptions> statement_options(const Settings& settings);

}  // namespace hypriv::experiments
