#include "cli/campaign_options.hpp"

#include <filesystem>

#include "cli/python_files.hpp"
#include "cli/setting_options.hpp"
#include "text/numbers.hpp"

namespace hypriv::cli {
namespace {

std::vector<std::string> plugin_files_in(const experiments::Config& config) {
  const std::string* files = config.find("campaign", "plugin");
  try {
    return files != nullptr ? text::split_list(*files) : std::vector<std::string>();
  } catch (const InputError&) {
    return {};  // The campaign tells of it, with its place.
  }
}

}  // namespace

Option config_operand() {
  return {.name = "config",
          .value = "CONFIG",
          .help = "the campaign, as INI or JSON",
          .required = true};
}

Option folder_operand() {
  return {.name = "dir",
          .value = "DIR",
          .help = "the folder that `hypriv run` wrote to",
          .required = true};
}

std::vector<Option> campaign_options(const std::vector<Option>& own) {
  // The config reads it, as its own key.
  Option time_limit =
      option_of(experiments::setting_named(experiments::kConfigSettings, "time-limit"));
  time_limit.help = "for each task; the same as --set campaign.time_limit=SECONDS";
  std::vector<Option> options{
      {"out", "DIR", "the campaign's folder; by default results/NAME"},
      {.name = "set",
       .value = "SECTION.KEY=VALUE",
       .help = "overrides a key of the config; an empty value takes the key out",
       .repeatable = true},
      time_limit,
      place_of_other_settings()};
  options.insert(options.end(), own.begin(), own.end());
  return options;
}

experiments::Config config_of(const Arguments& arguments) {
  experiments::Config config = experiments::read_config(arguments.text("config"));
  for (const std::string& assignment : arguments.texts("set")) config.assign(assignment);
  if (arguments.has("time-limit")) {
    config.set("campaign", "time_limit", arguments.text("time-limit"), "--time-limit");
  }
  // Before MPI starts, which it can do only once.
  check_loadable(plugin_files_in(config),
                 std::filesystem::is_regular_file(arguments.text("config")));
  return config;
}

experiments::RunOptions run_options_of(const Arguments& arguments) {
  experiments::RunOptions options = run_options(read_settings(arguments, "run"));
  options.config_file = arguments.text("config");
  options.folder = arguments.text("out");
  return options;
}

}  // namespace hypriv::cli
