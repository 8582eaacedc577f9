#include "campaign/campaign.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "campaign/lists.hpp"
#include "campaign/plugin_values.hpp"
#include "campaign/result_row.hpp"
#include "campaign/setting_keys.hpp"
#include "hypriv/loader.hpp"
#include "hypriv/numerics.hpp"
#include "hypriv/registry.hpp"
#include "hypriv/spelling.hpp"
#include "hypriv/version.hpp"
#include "system/clock.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::campaign {
namespace {

/// The name is also that of the default folder.
std::string read_name(ConfigKeys& keys) {
  const ConfigKey name = keys.get("campaign", "name", keys.stem());
  constexpr std::size_t kLongestName = 200;
  if (name.value.find_first_not_of('.') == std::string::npos || name.value.size() > kLongestName ||
      name.value.find('/') != std::string::npos || text::printable(name.value) != name.value) {
    name.refuse(fmt::format("found {}; expected a name of at most {} bytes, without a slash",
                            text::shown(name.value), kLongestName));
  }
  // A config that is only renamed, or saved as JSON, is the same campaign.
  keys.resolve_freely(name, name.value);
  return name.value;
}

/// The resolved config lists every plugin file that is loaded, so that it runs without --plugin.
void load_libraries(ConfigKeys& keys) {
  const ConfigKey plugin = keys.get("campaign", "plugin");
  if (plugin.given) {
    for (const std::string& file : read_items(plugin)) {
      at_place(plugin.place, [&] { load_plugin(keys.locate(plugin, file)); });
    }
  }
  std::vector<std::string> files;
  for (const Registry::Entry& entry : registry().entries()) {
    if (entry.origin.empty() || std::count(files.begin(), files.end(), entry.origin) > 0) continue;
    files.push_back(entry.origin);
  }
  keys.resolve_freely(plugin, joined(files));
}

/// In the order that resolved configs have, and then any other setting of [campaign].
void read_options(ConfigKeys& keys, Campaign& campaign) {
  std::set<std::string_view> done;
  const auto read = [&](std::string_view name) {
    if (done.insert(name).second) read_single(keys, config_setting(name), campaign.settings);
  };
  read("seed");
  read("units");
  const ConfigKey mechanisms = keys.get("campaign", "mechanisms", "no");
  campaign.keeps_mechanisms = mechanisms.parsed(text::parse_flag);
  keys.resolve(mechanisms, campaign.keeps_mechanisms ? "yes" : "no");
  read("unchecked");
  for (const auto* setting : experiments::settings_of(experiments::kConfigSettings)) {
    if (!setting->config.is_axis()) read(setting->name);
  }
  campaign.seed = campaign.settings.get<std::uint64_t>("seed");
  campaign.units = formats::parse_units(campaign.settings.get<std::string>("units"));
}

std::string spelled_as_key(std::string_view setting, std::string_view value) {
  return value.empty() ? as_key(setting) : fmt::format("{} = {}", as_key(setting), value);
}

Facts units_of_metrics(const Campaign& campaign) {
  Facts units;
  const auto add = [&](const auto& metrics) {
    for (const auto& metric : metrics.values) {
      units.emplace_back(metric->spec(), formats::unit_name(*metric, campaign.units));
    }
  };
  add(campaign.sweep.privacy);
  add(campaign.sweep.utility);
  return units;
}

void complete_manifest(const ConfigKeys& keys, Campaign& campaign) {
  Manifest& manifest = campaign.manifest;
  manifest.tasks = campaign.sources.sets() * campaign.sweep.tasks_per_set;
  manifest.solvers = campaign.sweep.solver.values.size();
  for (const SourceGroup& group : campaign.sources.groups) {
    manifest.most_sets = std::max(manifest.most_sets, group.count);
  }
  manifest.config = experiments::to_ini(keys.resolved());
  manifest.identity = keys.identity();
  manifest.units = units_of_metrics(campaign);
  manifest.axes = campaign.sources.axes;
  manifest.axes.insert(manifest.axes.end(), campaign.sweep.axes.begin(), campaign.sweep.axes.end());
  manifest.results = RowLayout(campaign).columns();
}

}  // namespace

double Campaign::time_limit() const {
  return settings.find<double>("time-limit").value_or(kInfinity);
}

Campaign make_campaign(const experiments::Config& config, const std::string& path) {
  // Advice on a config names keys, not the caller's keywords. The command's messages are released
  // with its own spelling, which is the default.
  const SpellingScope spelling(current_spelling() != nullptr ? spelled_as_key : nullptr);
  ConfigKeys keys(config, path);
  Campaign campaign;
  campaign.manifest.name = read_name(keys);
  read_options(keys, campaign);
  load_libraries(keys);
  keys.depend_on(std::string(kReleaseFact), std::string(version()));
  campaign.sources = read_source_plan(keys, campaign.seed);
  campaign.sweep = read_sweep(keys, campaign.sources, campaign.settings);
  campaign.slurm = read_slurm_options(keys);
  const double before = system::now();
  depend_on_plugin_values(keys, campaign.sources, campaign.sweep);
  campaign.probe_seconds = system::now() - before;
  complete_manifest(keys, campaign);
  return campaign;
}

}  // namespace hypriv::campaign
