#include "campaign/slurm_options.hpp"

#include <fmt/format.h>

#include <array>

#include "text/numbers.hpp"
#include "text/strings.hpp"

namespace hypriv::campaign {
namespace {

struct Directive {
  const char* key;
  const char* option;
  std::string_view letters;
  const char* expectation;
};

constexpr std::string_view kNameLetters =
    "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_.,@+-";

constexpr std::array<Directive, 5> kDirectives{{
    {"partition", "partition", kNameLetters, "a name, or several with commas and no spaces"},
    {"account", "account", kNameLetters, "a name"},
    {"qos", "qos", kNameLetters, "a name"},
    {"time", "time", "0123456789:-", "minutes, HH:MM:SS or D-HH:MM:SS"},
    {"memory", "mem", "0123456789KMGTBkmgtb", "a size such as 500M or 4G"},
}};

std::uint64_t read_count(ConfigKeys& config, const char* key, std::uint64_t fallback) {
  const ConfigKey setting = config.get("slurm", key);
  if (!setting.given) return fallback;
  const std::uint64_t count =
      setting.parsed([](const std::string& text) { return text::parse_integer(text, 1, 65'535); });
  config.resolve_freely(setting, std::to_string(count));
  return count;
}

}  // namespace

SlurmOptions read_slurm_options(ConfigKeys& config) {
  SlurmOptions options;
  for (const Directive& directive : kDirectives) {
    const ConfigKey setting = config.get("slurm", directive.key);
    if (!setting.given) continue;
    if (setting.value.find_first_not_of(directive.letters) != std::string::npos) {
      setting.refuse(
          fmt::format("found {}; expected {}", text::shown(setting.value), directive.expectation));
    }
    options.directives.emplace_back(directive.option, setting.value);
    config.resolve_freely(setting, setting.value);
  }
  options.cpus = read_count(config, "cpus", 1);
  options.max_running = read_count(config, "max_running", 0);
  return options;
}

}  // namespace hypriv::campaign
