#include "campaign/campaign.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "campaign/lists.hpp"
#include "campaign/plugin_values.hpp"
#include "campaign/result_row.hpp"
#include "hypriv/loader.hpp"
#include "hypriv/registry.hpp"
#include "hypriv/version.hpp"
#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::campaign {
namespace {

/// The name is also that of the default folder.
std::string read_name(Settings& settings) {
  const Setting name = settings.get("campaign", "name", settings.stem());
  constexpr std::size_t kLongestName = 200;
  if (name.value.find_first_not_of('.') == std::string::npos || name.value.size() > kLongestName ||
      name.value.find('/') != std::string::npos || text::printable(name.value) != name.value) {
    name.refuse(fmt::format("found {}; expected a name of at most {} bytes, without a slash",
                            text::shown(name.value), kLongestName));
  }
  // A config that is only renamed, or saved as JSON, is the same campaign.
  settings.resolve_freely(name, name.value);
  return name.value;
}

/// The resolved config lists every library that is loaded, so that it runs without --plugin.
void load_libraries(Settings& settings) {
  const Setting plugin = settings.get("campaign", "plugin");
  if (plugin.given) {
    for (const std::string& file : read_items(plugin)) {
      at_place(plugin.place, [&] { load_plugin(settings.locate(plugin, file)); });
    }
  }
  std::vector<std::string> files;
  for (const Registry::Entry& entry : registry().entries()) {
    if (entry.origin.empty() || std::count(files.begin(), files.end(), entry.origin) > 0) continue;
    files.push_back(entry.origin);
  }
  settings.resolve_freely(plugin, joined(files));
}

void read_options(Settings& settings, Campaign& campaign) {
  const Setting seed = settings.get("campaign", "seed", "0");
  campaign.seed = seed.parsed([](const std::string& text) { return text::parse_integer(text); });
  settings.resolve(seed, std::to_string(campaign.seed));

  const Setting units = settings.get("campaign", "units", "nats");
  campaign.units = units.parsed(formats::parse_units);
  settings.resolve(units, std::string(to_string(campaign.units)));

  const Setting mechanisms = settings.get("campaign", "mechanisms", "no");
  campaign.keeps_mechanisms = mechanisms.parsed(text::parse_flag);
  settings.resolve(mechanisms, campaign.keeps_mechanisms ? "yes" : "no");

  if (const Setting unchecked = settings.get("campaign", "unchecked"); unchecked.given) {
    campaign.unchecked = unchecked.parsed(text::parse_flag);
    settings.resolve_freely(unchecked, campaign.unchecked ? "yes" : "no");
  }

  if (const Setting limit = settings.get("campaign", "time_limit"); limit.given) {
    campaign.time_limit =
        limit.parsed([](const std::string& text) { return text::parse_number(text, 0); });
    settings.resolve_freely(limit, text::format_number(campaign.time_limit));
  }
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

void complete_manifest(const Settings& settings, Campaign& campaign) {
  Manifest& manifest = campaign.manifest;
  manifest.tasks = campaign.sources.sets() * campaign.sweep.tasks_per_set;
  manifest.solvers = campaign.sweep.solver.values.size();
  for (const SourceGroup& group : campaign.sources.groups) {
    manifest.most_sets = std::max(manifest.most_sets, group.count);
  }
  manifest.config = experiments::to_ini(settings.resolved());
  manifest.identity = settings.identity();
  manifest.units = units_of_metrics(campaign);
  manifest.axes = campaign.sources.axes;
  manifest.axes.insert(manifest.axes.end(), campaign.sweep.axes.begin(), campaign.sweep.axes.end());
  manifest.results = RowLayout(campaign).columns();
}

}  // namespace

Campaign make_campaign(const experiments::Config& config, const std::string& path) {
  Settings settings(config, path);
  Campaign campaign;
  campaign.manifest.name = read_name(settings);
  read_options(settings, campaign);
  load_libraries(settings);
  settings.depend_on("version of hypriv", std::string(version()));
  campaign.sources = read_source_plan(settings, campaign.seed);
  campaign.sweep = read_sweep(settings, campaign.sources, campaign.units);
  campaign.slurm = read_slurm_options(settings);
  depend_on_plugin_values(settings, campaign.sources, campaign.sweep);
  complete_manifest(settings, campaign);
  return campaign;
}

}  // namespace hypriv::campaign
