// Between settings by name and the structs of options, whose layout is released.
#include "hypriv/contrast.hpp"
#include "hypriv/error.hpp"
#include "hypriv/experiments/settings.hpp"
#include "monitor/messages.hpp"
#include "settings/choice.hpp"
#include "settings/contrast_settings.hpp"

namespace hypriv::experiments {
namespace {

template <class Kind>
SettingValue value_of_choice(const Choice<Kind>& choice) {
  return std::visit([](const auto& chosen) { return SettingValue(chosen); }, choice);
}

Claim claim_of(const Settings& settings, std::optional<Scores> mean) {
  return {quantity_of(settings, std::move(mean)), settings.find<double>("at-most"),
          settings.find<double>("at-least")};
}

}  // namespace

void set_budgets(Settings& settings, std::vector<Budget> budgets) {
  if (!budgets.empty() && budgets.front().setting.empty()) {
    settings.set("epsilon", budgets.front().epsilon);
    settings.set("privacy", value_of_choice(budgets.front().privacy));
    budgets.erase(budgets.begin());
  }
  settings.set("constraint", budgets);
}

Settings to_settings(const DesignOptions& options) {
  Settings settings("solve");
  settings.set("gap", options.gap);
  if (options.time_limit) settings.set("time-limit", *options.time_limit);
  set_budgets(settings, options.budgets);
  settings.set("utility", value_of_choice(options.utility));
  if (is_listed(options.contrast)) {
    settings.set("pair", settings::texts_of_pairs(options.contrast));
  } else {
    settings.set("contrast", std::string(to_string(options.contrast)));
  }
  if (const auto prior = prior_of(options.contrast); !prior.empty()) settings.set("prior", prior);
  if (options.outputs == kFreeOutputs) {
    settings.set("outputs", "free");
  } else if (options.outputs > 0) {
    settings.set("outputs", std::uint64_t{options.outputs});
  }
  settings.set("solver", value_of_choice(options.solver));
  settings.set("seed", options.seed);
  settings.set("smoothing", options.smoothing);
  settings.set("units", std::string(to_string(options.units)));
  settings.set("threads", std::uint64_t{options.threads});
  if (!options.radius.empty()) settings.set("radius", options.radius);
  if (options.confidence) settings.set("confidence", *options.confidence);
  return settings;
}

PowerOptions power_options(const Settings& settings) {
  return {.goal = {settings.get<double>("level"), settings.get<double>("power")},
          .samples = settings.find<std::vector<double>>("samples").value_or(std::vector<double>()),
          .simulate = settings.find<std::uint64_t>("simulate"),
          .seed = settings.get<std::uint64_t>("seed"),
          .null = settings.find<std::string>("null").value_or(""),
          .alternative = settings.find<std::string>("alternative").value_or(""),
          .units = parse_units(settings.get<std::string>("units"))};
}

TestOptions test_options(const Settings& settings) {
  // A choice among several hypotheses has no level, and refuses one that is given.
  return {.level = settings.has("level") ? settings.find<double>("level") : std::nullopt,
          .null = settings.find<std::string>("null").value_or(""),
          .alternative = settings.find<std::string>("alternative").value_or(""),
          .randomize = settings.get<bool>("randomize"),
          .seed = settings.find<std::uint64_t>("seed"),
          .units = parse_units(settings.get<std::string>("units")),
          .power = settings.find<double>("power"),
          .goodness_of_fit = settings.get<bool>("goodness-of-fit"),
          .sequential = settings.get<bool>("sequential")};
}

RunOptions run_options(const Settings& settings) {
  return {.threads = static_cast<int>(settings.find<std::uint64_t>("threads").value_or(0)),
          .shard = at_place(monitor::setting("shard"),
                            [&] { return parse_shard(settings.get<std::string>("shard")); }),
          .retry_failed = settings.get<bool>("retry-failed")};
}

Quantity quantity_of(const Settings& settings, std::optional<Scores> mean) {
  const auto share = settings.find<std::vector<std::string>>("share");
  if (share && share->empty())
    throw InputError(monitor::setting("share") + ": found no symbol; expected one or more");
  return {share.value_or(std::vector<std::string>()), std::move(mean)};
}

Question question_of(const Settings& settings, std::optional<Scores> mean) {
  return {claim_of(settings, std::move(mean)), settings.find<std::string>("by").value_or("")};
}

PlannedStudy planned_study(const Settings& settings, std::optional<Scores> mean) {
  return {settings.get<bool>("versus"), settings.get<bool>("goodness-of-fit"),
          claim_of(settings, std::move(mean))};
}

BaselineOptions baseline_options(const Settings& settings, std::optional<Scores> mean) {
  if (!settings.has("epsilon")) {
    throw InputError(monitor::setting("epsilon") + " is missing; expected a budget, such as " +
                     monitor::advice("epsilon", "1"));
  }
  BaselineOptions options{.epsilon = settings.get<double>("epsilon"),
                          .quantity = quantity_of(settings, std::move(mean)),
                          .units = parse_units(settings.get<std::string>("units"))};
  if (const auto spec = settings.find<std::string>("privacy")) {
    options.privacy = *spec;
  } else {
    options.privacy = settings::instance_in<PrivacyMetric>(settings["privacy"]);
  }
  return options;
}

std::optional<StatementOptions> statement_options(const Settings& settings) {
  if (settings.has("delta")) {
    return StatementOptions{settings.get<double>("delta"), settings.get<std::uint64_t>("releases"),
                            settings.find<std::uint64_t>("shuffled")};
  }
  for (const char* name : {"releases", "shuffled"}) {
    if (!settings.has(name)) continue;
    throw InputError(monitor::setting(name) +
                     " is for a statement; expected a delta too, such as " +
                     monitor::advice("delta", "0.000001"));
  }
  return std::nullopt;
}

}  // namespace hypriv::experiments
