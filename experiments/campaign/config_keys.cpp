#include "campaign/config_keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/crc.hpp>
#include <filesystem>

#include "formats/metric_spec.hpp"
#include "hypriv/experiments/settings.hpp"
#include "text/strings.hpp"

namespace hypriv::campaign {
namespace {

struct SectionKeys {
  std::vector<std::string> keys;
  bool open = false;  ///< Whether it takes further keys, which its reader checks.
};

using Sections = std::map<std::string, SectionKeys, std::less<>>;

bool has_key(const SectionKeys& section, const std::string& key) {
  return std::count(section.keys.begin(), section.keys.end(), key) > 0;
}

/// The table of settings adds to the keys below, which stand in the order that messages list.
/// [sweep] gets no more: there a plugin's parameter comes before any other setting of its name, so
/// that a new setting changes the meaning of no config.
Sections sections_with_settings() {
  Sections sections{
      {"campaign", {{"name", "seed", "units", "plugin", "time_limit", "mechanisms"}}},
      {"sources", {{"generator", "alphabet_size", "hypotheses", "count"}, true}},
      {"budget", {{"epsilon", "scale", "match"}, true}},
      {"sweep",
       {{"solver", "privacy", "utility", "constraint", "contrast", "outputs", "gap"}, true}},
      {"slurm", {{"partition", "account", "qos", "time", "memory", "cpus", "max_running"}}}};
  for (const auto* setting : experiments::settings_of(experiments::kConfigSettings)) {
    if (setting->config.section == "sweep") continue;
    SectionKeys& section = sections[std::string(setting->config.section)];
    if (!has_key(section, setting->key)) section.keys.push_back(setting->key);
  }
  return sections;
}

const Sections& known_sections() {
  static const Sections sections = sections_with_settings();
  return sections;
}

bool is_for_report(const std::string& section) { return section.starts_with("figure"); }

}  // namespace

void ConfigKey::refuse(const std::string& reason) const { throw InputError(place + ": " + reason); }

ConfigKeys::ConfigKeys(experiments::Config config, std::string path)
    : config_(std::move(config)), path_(std::move(path)) {
  for (const auto& [section, keys] : config_.tree()) {
    if (is_for_report(section)) continue;
    const auto known = known_sections().find(section);
    if (known == known_sections().end()) {
      std::vector<std::string> names{"figure"};
      for (const auto& each : known_sections()) names.push_back(each.first);
      throw InputError(config_.place(section) + ": " + unknown_name("section", section, names));
    }
    if (known->second.open) continue;
    for (const ConfigKey& setting : open_keys(section)) refuse_key(setting, {});
  }
}

ConfigKey ConfigKeys::get(std::string_view section, std::string_view key,
                          std::string_view fallback) const {
  ConfigKey setting{std::string(section), std::string(key), std::string(fallback),
                    fmt::format("{}: [{}] {}", path_, section, key)};
  const std::string* value = config_.find(section, key);
  if (value == nullptr) return setting;
  const std::string& place = config_.place(section, key);
  const bool assigned = config_.is_assigned(section, key);
  setting.place = assigned ? place : fmt::format("{}: {}", place, key);
  setting.given = !value->empty();
  if (setting.given) setting.value = *value;
  // On the command line, an empty value takes a key back.
  if (!setting.given && !assigned) setting.refuse("found no value; expected one, or no such line");
  return setting;
}

std::vector<ConfigKey> ConfigKeys::open_keys(std::string_view section) const {
  std::vector<ConfigKey> settings;
  const auto found = config_.tree().find(std::string(section));
  if (found == config_.tree().not_found()) return settings;
  for (const auto& [key, node] : found->second) {
    if (has_key(known_sections().find(section)->second, key)) continue;
    if (ConfigKey setting = get(section, key); setting.given) {
      settings.push_back(std::move(setting));
    }
  }
  return settings;
}

std::string ConfigKeys::locate(const ConfigKey& setting, const std::string& path) const {
  namespace fs = std::filesystem;
  std::error_code ignored;
  const fs::path beside = fs::absolute(path_).parent_path() / path;
  const bool from_here = config_.is_assigned(setting.section, setting.key) &&
                         (fs::exists(path, ignored) || !fs::exists(beside, ignored));
  const fs::path full = from_here ? fs::absolute(path) : beside;
  // The file's own name stays, even where it is a link: it labels the rows.
  const fs::path folder = fs::canonical(full.parent_path(), ignored);
  return folder.empty() ? full : folder / full.filename();
}

std::string ConfigKeys::stem() const { return std::filesystem::path(path_).stem(); }

void ConfigKeys::resolve(const ConfigKey& setting, const std::string& value) {
  resolve_freely(setting, value);
  if (value.empty()) return;
  const std::string key = setting.section + "." + setting.key;
  const std::string shown = formats::without_table_numbers(value);
  depend_on(key, shown);
  if (shown == value) return;
  // The resolved config must stay within the limits of its reader.
  constexpr std::size_t kMostTableBytes = 3'000'000;
  if (value.size() > kMostTableBytes) {
    setting.refuse(fmt::format("its tables take {} bytes as text; the limit of a campaign is {}",
                               value.size(), kMostTableBytes));
  }
  boost::crc_32_type checksum;
  checksum.process_bytes(value.data(), value.size());
  depend_on("checksum of the tables of " + key, fmt::format("{:08x}", checksum.checksum()));
}

void ConfigKeys::resolve_freely(const ConfigKey& setting, const std::string& value) {
  if (!value.empty()) resolved_.set(setting.section, setting.key, value, setting.place);
}

void ConfigKeys::depend_on(std::string key, std::string value) {
  identity_.emplace(std::move(key), std::move(value));
}

experiments::Config ConfigKeys::resolved() const {
  experiments::Config config = resolved_;
  config.take(config_, "figure");
  return config;
}

Facts ConfigKeys::identity() const { return {identity_.begin(), identity_.end()}; }

std::string as_key(std::string_view name) {
  std::string key = text::lower_case(name);
  std::replace(key.begin(), key.end(), '-', '_');
  return key;
}

bool comes_before_parameters(const std::string& key) {
  return has_key(known_sections().at("sweep"), key);
}

void refuse_key(const ConfigKey& setting, std::vector<std::string> others) {
  for (const auto& [name, section] : known_sections()) {
    if (has_key(section, setting.key)) {
      setting.refuse(
          fmt::format("unknown key in [{}]; expected it in [{}]", setting.section, name));
    }
  }
  const std::vector<std::string>& keys = known_sections().at(setting.section).keys;
  others.insert(others.begin(), keys.begin(), keys.end());
  setting.refuse(unknown_name("key", setting.key, others));
}

}  // namespace hypriv::campaign
