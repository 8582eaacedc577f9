#include "campaign/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "campaign/given_sources.hpp"
#include "campaign/lists.hpp"
#include "campaign/metric_tables.hpp"
#include "campaign/setting_keys.hpp"
#include "campaign/variants.hpp"
#include "formats/labels.hpp"
#include "hypriv/table.hpp"
#include "inference/sample_size.hpp"
#include "settings/contrast_settings.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::campaign {
namespace {

using experiments::Setting;
using experiments::SettingValue;

/// The source, from 0, that a key such as "epsilon2" names.
std::optional<std::size_t> source_of_key(const std::string& key) {
  for (std::size_t k = 0; k < kMaxHypotheses; ++k) {
    if (key == fmt::format("epsilon{}", k + 1)) return k;
  }
  return std::nullopt;
}

std::string column_of(const Setting& setting) {
  return setting.config.column.empty() ? setting.key : std::string(setting.config.column);
}

bool has_word(const std::vector<SettingValue>& values, std::string_view word) {
  return std::ranges::any_of(
      values, [&](const SettingValue& value) { return std::get<std::string>(value) == word; });
}

/// The settings of [sweep] whose keys a plugin's parameter may take.
std::vector<std::string> keys_after_parameters() {
  std::vector<std::string> keys;
  for (const Setting* setting : experiments::settings_of(experiments::kConfigSettings)) {
    if (setting->config.section == "sweep" && !comes_before_parameters(setting->key)) {
      keys.push_back(setting->key);
    }
  }
  return keys;
}

class SweepReader {
 public:
  SweepReader(ConfigKeys& config, const SourcePlan& sources, experiments::Settings& shared)
      : config_(config), sources_(sources), shared_(shared) {}

  /// The fastest axis comes first, since each stride is the product of the sizes so far. Stores
  /// number their tasks by this order, so the table's other settings come last.
  Sweep read() && {
    const ConfigKey solver = take_key("solver");
    const ConfigKey privacy = take_key("privacy");
    const ConfigKey utility = take_key("utility");
    std::vector<Variant> solvers = listed(solver, PluginKind::solver);
    std::vector<Variant> privacies = listed(privacy, PluginKind::privacy);
    std::vector<Variant> utilities = listed(utility, PluginKind::utility);
    sweep_parameters({&solvers, &privacies, &utilities}, privacies);
    add_plugins(sweep_.solver, solver, "solver", solvers);
    if (!read_target()) read_budgets();
    if (!sweep_.budgets.empty()) read_scale();
    read_match();
    read_test();
    read_axis("gap");
    read_axis("outputs");
    read_caps();
    add_plugins(sweep_.privacy, privacy, "privacy", privacies);
    vary("privacy", sweep_.privacy);
    for (const auto& metric : sweep_.privacy.values) require_fit(metric, sources_, privacy);
    add_plugins(sweep_.utility, utility, "utility", utilities);
    vary("utility", sweep_.utility);
    read_contrast();
    read_uncertainty();
    for (const Setting* setting : experiments::settings_of(experiments::kConfigSettings)) {
      if (setting->config.is_axis() && !taken_.contains(setting->name)) read_axis(setting->name);
    }
    return std::move(sweep_);
  }

 private:
  /// A setting's key. It counts as absent where it named the parameter of a plugin.
  ConfigKey take_key(std::string_view name) {
    const Setting& setting = config_setting(name);
    taken_.insert(setting.name);
    ConfigKey key = key_of(config_, setting);
    if (key.section == "sweep" && parameters_.contains(key.key)) key.given = false;
    return key;
  }

  template <class Level>
  void vary(std::string_view name, const Levels<Level>& levels) {
    if (levels.values.size() == 1) {
      shared_.set(name, levels.values.front());
      return;
    }
    sweep_.settings.push_back(
        {name, {{levels.values.begin(), levels.values.end()}, levels.stride}});
  }

  /// Returns the setting's values: none where the campaign has no such axis.
  std::vector<SettingValue> read_axis(std::string_view name) {
    const Setting& setting = config_setting(name);
    const ConfigKey key = take_key(name);
    if (!key.given && setting.config.recorded != experiments::Recorded::always) return {};
    SettingList list = read_list(setting, key);
    if (goes_without_saying(setting, list.values)) return {};
    config_.resolve(key, list.text);
    Levels<SettingValue> levels{std::move(list.values)};
    if (levels.values.size() > 1 || !setting.config.column_if_swept) {
      add_axis(levels, key, column_of(setting), std::move(list.cells));
    }
    vary(setting.name, levels);
    return std::move(levels.values);
  }

  template <class Level>
  void add_axis(Levels<Level>& levels, const ConfigKey& setting, std::string name,
                std::vector<Cell> cells) {
    levels.stride = sweep_.tasks_per_set;
    if (cells.size() > kMaxTasks / sources_.sets() / levels.stride) {
      const double tasks = static_cast<double>(sources_.sets()) *
                           static_cast<double>(levels.stride) * static_cast<double>(cells.size());
      setting.refuse(fmt::format("the sweep has at least {:.3g} tasks; the limit is {:.3g}", tasks,
                                 static_cast<double>(kMaxTasks)));
    }
    sweep_.tasks_per_set *= cells.size();
    sweep_.axes.insert(sweep_.axes.begin(), {std::move(name), std::move(cells), levels.stride});
  }

  void add_numbers(Levels<double>& levels, const ConfigKey& setting, const std::string& name,
                   const NumberList& numbers) {
    config_.resolve(setting, numbers.text);
    levels.values = numbers.values;
    add_axis(levels, setting, name, {numbers.values.begin(), numbers.values.end()});
  }

  std::vector<Variant> listed(const ConfigKey& setting, PluginKind kind) {
    std::vector<Variant> variants = read_variants(config_, setting, kind);
    config_.resolve(setting, joined(variants));
    return variants;
  }

  void sweep_parameters(const std::vector<std::vector<Variant>*>& lists,
                        std::vector<Variant>& privacies) {
    std::vector<ConfigKey> keys = config_.open_keys("sweep");
    std::sort(keys.begin(), keys.end(), [](auto& a, auto& b) { return a.key < b.key; });
    const std::vector<std::string> own = keys_after_parameters();
    for (const ConfigKey& key : keys) {
      bool taken = false;
      for (auto* variants : lists) taken = sweep_parameter(config_, *variants, key) || taken;
      // A plugin's own parameter comes first, be it named `secret` or as a setting is.
      if (taken) parameters_.insert(key.key);
      if (taken || sweep_secret(config_, privacies, key)) continue;
      if (std::ranges::count(own, key.key) > 0) continue;
      std::vector<Variant> all;
      for (const auto* variants : lists) all.insert(all.end(), variants->begin(), variants->end());
      std::vector<std::string> others = parameter_keys(all);
      others.insert(others.end(), own.begin(), own.end());
      refuse_key(key, others);
    }
  }

  template <class Interface>
  void add_plugins(Levels<std::shared_ptr<const Interface>>& levels, const ConfigKey& setting,
                   std::string_view record, const std::vector<Variant>& variants) {
    const std::string name = column_of(config_setting(record));
    std::vector<Cell> specs;
    specs.reserve(variants.size());
    for (const Variant& variant : variants) {
      specs.emplace_back(levels.values.emplace_back(variant.make<Interface>())->spec());
    }
    add_axis(levels, setting, name, std::move(specs));
    std::vector<Axis> parts = parameter_columns(variants);
    for (Axis& part : parts) {
      // A metric of privacy and one of utility may share a name.
      const auto same_name = [&](const Axis& axis) { return axis.name == part.name; };
      if (std::any_of(sweep_.axes.begin(), sweep_.axes.end(), same_name)) {
        part.name = name + "." + part.name;
      }
      part.stride = levels.stride;
      part.part_of = name;
    }
    sweep_.axes.insert(sweep_.axes.begin() + 1, parts.begin(), parts.end());
  }

  /// Whether the campaign has a target, and so no budgets.
  bool read_target() {
    const ConfigKey utility = take_key("target-utility");
    const ConfigKey samples = take_key("target-samples");
    if (!utility.given && !samples.given) return false;
    const ConfigKey& target = utility.given ? utility : samples;
    std::vector<ConfigKey> rivals{take_key("epsilon"), config_.get("budget", "match"),
                                  config_.get("budget", "scale")};
    if (utility.given) rivals.push_back(samples);
    std::ranges::copy(config_.open_keys("budget"), std::back_inserter(rivals));
    for (const ConfigKey& rival : rivals) {
      if (rival.given) rival.refuse(fmt::format("found {} too; expected one of them", target.key));
    }
    read_axis(utility.given ? "target-utility" : "target-samples");
    return true;
  }

  void read_budgets() {
    std::vector<std::pair<std::optional<std::size_t>, ConfigKey>> keys;
    const ConfigKey shared = take_key("epsilon");
    if (shared.given) keys.emplace_back(std::nullopt, shared);
    std::size_t most = 0;
    for (const SourceGroup& group : sources_.groups) most = std::max(most, group.hypotheses);
    for (const ConfigKey& key : config_.open_keys("budget")) {
      const std::optional<std::size_t> source = source_of_key(key.key);
      if (!source) refuse_key(key, {"epsilon1", "epsilon2"});
      if (*source >= most) key.refuse(fmt::format("there are only {} sources", most));
      keys.emplace_back(source, key);
    }
    if (!shared.given && keys.size() < most) {
      shared.refuse(
          fmt::format("the key is missing; expected it, or each of epsilon1 to epsilon{}", most));
    }
    if (keys.size() > most)
      shared.refuse("every source has a budget of its own; expected no such key");
    std::sort(keys.begin(), keys.end(), [](auto& a, auto& b) { return a.first > b.first; });
    for (const auto& [source, key] : keys) {
      BudgetAxis axis{source};
      add_numbers(axis.epsilon, key, key.key, campaign::read_budgets(key));
      sweep_.budgets.insert(sweep_.budgets.begin(), std::move(axis));
    }
  }

  void read_scale() {
    const ConfigKey scale = config_.get("budget", "scale", "absolute");
    const std::string word = text::lower_case(scale.value);
    if (word != "absolute" && word != "entropy") {
      scale.refuse(unknown_name("scale", text::printable(word), {"absolute", "entropy"}));
    }
    sweep_.by_entropy = word == "entropy";
    config_.resolve(scale, word);
  }

  void read_match() {
    const ConfigKey match = config_.get("budget", "match");
    if (!match.given) return;
    const std::vector<Variant> variants = listed(match, PluginKind::solver);
    if (variants.size() > 1) match.refuse("found a list; expected one solver");
    sweep_.match = variants[0].make<Solver>();
    for (const auto& solver : sweep_.solver.values) {
      if (solver->spec() == sweep_.match->spec()) sweep_.match = solver;
    }
  }

  /// Sample sizes are wanted where [test] has a level or a power.
  void read_test() {
    const ConfigKey level = take_key("level");
    const ConfigKey power = take_key("power");
    if (!level.given && !power.given) return;
    sweep_.tasks_per_test = sweep_.tasks_per_set;
    const std::vector<SettingValue> powers = read_axis("power");
    double highest = 0;
    for (const SettingValue& value : read_axis("level")) {
      highest = std::max(highest, std::get<double>(value));
    }
    for (const SettingValue& value : powers) {
      const inference::TestGoal goal{highest, std::get<double>(value)};
      at_place(power.place, [&] { goal.validate(); });
    }
  }

  /// Appends the constraint, in one spelling, to `label`; and with its tables' numbers to `whole`.
  experiments::Budget parse_cap(const ConfigKey& setting, const std::string& text,
                                std::string& label, std::string& whole) {
    formats::ConstraintText typed = formats::parse_constraint(text);
    for (const SourceGroup& group : sources_.groups) budgets_for(typed.budgets, group.hypotheses);
    typed.metric = spec_in_config(config_, setting, typed.metric);
    const auto metric = registry().make<PrivacyMetric>(typed.metric);
    depend_on_version(config_, PluginKind::privacy, metric->description());
    std::string budgets;
    for (const double budget : typed.budgets) {
      budgets += (budgets.empty() ? "@" : " ") + text::format_number(budget);
    }
    label += (label.empty() ? "" : " + ") + metric->spec() + budgets;
    whole += (whole.empty() ? "" : " + ") + full_spec(*metric) + budgets;
    return {metric, typed.budgets, "constraint"};
  }

  void read_caps() {
    const ConfigKey setting = take_key("constraint");
    if (!setting.given) {
      sweep_.caps.values.emplace_back();
      return;
    }
    std::vector<std::string> labels;
    std::vector<std::string> wholes;
    for (const std::string& item : read_items(setting)) {
      Caps& caps = sweep_.caps.values.emplace_back();
      std::string& label = labels.emplace_back(text::lower_case(item) == "none" ? "none" : "");
      std::string& whole = wholes.emplace_back(label);
      if (!label.empty()) continue;
      for (const std::string& part : split_at_plus(item)) {
        caps.push_back(
            at_place(setting.place, [&] { return parse_cap(setting, part, label, whole); }));
        require_fit(std::get<PrivacyPointer>(caps.back().privacy), sources_, setting);
      }
    }
    config_.resolve(setting, joined(wholes));
    add_axis(sweep_.caps, setting, "constraint", {labels.begin(), labels.end()});
    vary("constraint", sweep_.caps);
  }

  /// The keys `contrast`, `pair`, `prior` and `protect`.
  void read_contrast() {
    const ConfigKey contrast = take_key("contrast");
    const ConfigKey pair = take_key("pair");
    if (contrast.given && pair.given)
      pair.refuse("found both contrast and pair; expected one of them");
    std::vector<SettingValue> contrasts;
    if (pair.given) {
      Levels<double> only;
      add_axis(only, pair, "contrast", {Cell("pairs")});
      check_pairs(pair, read_axis("pair"));
    } else {
      contrasts = read_axis("contrast");
    }
    const std::vector<SettingValue> priors = read_axis("prior");
    const bool of_mixture = has_word(read_axis("protect"), "mixture");
    if (of_mixture && !sweep_.budgets.empty() && sweep_.budgets.back().source)
      take_key("protect").refuse("the mixture has one budget; expected epsilon alone");
    const ConfigKey prior = take_key("prior");
    if (prior.given && !of_mixture && !has_word(contrasts, "average"))
      prior.refuse("it is for contrast = average or protect = mixture");
    for (const SettingValue& weights : priors) {
      for (const SourceGroup& group : sources_.groups) {
        at_place(prior.place, [&] {
          settings::prior_from(std::get<std::vector<double>>(weights), group.hypotheses);
        });
      }
    }
  }

  void check_pairs(const ConfigKey& key, const std::vector<SettingValue>& lists) const {
    for (const SourceGroup& group : sources_.groups) {
      const formats::Labels names =
          formats::labels_or_numbers(sources_.make(group, 0).hypotheses, group.hypotheses, "p");
      for (const SettingValue& texts : lists) {
        at_place(key.place, [&] {
          settings::contrast_of_pairs(std::get<std::vector<std::string>>(texts), names);
        });
      }
    }
  }

  void read_uncertainty() {
    const ConfigKey radius = take_key("radius");
    const ConfigKey confidence = take_key("confidence");
    if (radius.given && confidence.given)
      radius.refuse("found both radius and confidence; expected one of them");
    read_axis("radius");
    const bool has_confidence = std::ranges::any_of(read_axis("confidence"), [](const auto& level) {
      return std::holds_alternative<double>(level);
    });
    const ConfigKey& pilot = sources_.pilot;
    if (pilot.given) {
      add_numbers(sweep_.pilot, pilot, "pilot", read_whole_numbers(pilot, 2, 1'000'000'000'000));
    } else if (has_confidence) {
      depend_on_records(confidence);
    }
  }

  void depend_on_records(const ConfigKey& confidence) {
    std::vector<std::string> sizes;
    for (const SourceGroup& group : sources_.groups) {
      for (const double size :
           at_place(confidence.place, [&] { return records_behind(*group.generator); })) {
        sizes.push_back(text::format_number(size));
      }
    }
    config_.depend_on("records in the tables", joined(sizes));
  }

  ConfigKeys& config_;
  const SourcePlan& sources_;
  experiments::Settings& shared_;
  std::set<std::string_view> taken_;  ///< The names of the config that have been looked for.
  std::set<std::string> parameters_;  ///< The keys of [sweep] that went to plugins.
  Sweep sweep_;
};

}  // namespace

Sweep read_sweep(ConfigKeys& config, const SourcePlan& sources, experiments::Settings& shared) {
  return SweepReader(config, sources, shared).read();
}

}  // namespace hypriv::campaign
