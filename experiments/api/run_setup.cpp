#include "api/run_setup.hpp"

#include <fmt/format.h>

#include "hypriv/experiments/settings.hpp"
#include "hypriv/version.hpp"
#include "monitor/messages.hpp"
#include "runner/threads.hpp"
#include "store/writer.hpp"
#include "summary/own_charts.hpp"

namespace hypriv::api {

void check_range(std::string_view setting, double value, double least, double most) {
  if (value >= least && value <= most) return;
  throw InputError(fmt::format("{}: found {}; expected a number from {} to {}",
                               monitor::setting(setting), value, least, most));
}

std::string folder_for(const campaign::Campaign& campaign, const experiments::RunOptions& options) {
  std::string folder =
      options.folder.empty() ? "results/" + campaign.manifest.name : options.folder;
  while (folder.size() > 1 && folder.ends_with('/')) folder.pop_back();
  return folder;
}

SharedCampaign checked_campaign(const experiments::Config& config,
                                const experiments::RunOptions& options) {
  experiments::check_setting("run", "threads", options.threads);
  at_place(monitor::setting("shard"),
           [&] { return experiments::parse_shard(options.shard.text()); });
  auto made =
      std::make_shared<campaign::Campaign>(campaign::make_campaign(config, options.config_file));
  summary::own_charts(config, made->manifest);
  store::adopt_stored_columns(folder_for(*made, options), made->manifest);
  return made;
}

int threads_for(const experiments::RunOptions& options, int ranks_on_node) {
  return runner::threads_that_fit(options.threads > 0 ? options.threads
                                                      : runner::default_threads(ranks_on_node));
}

void note_earlier_release(const std::string& folder) {
  const std::string earlier = store::earlier_release(folder);
  if (earlier.empty()) return;
  monitor::note(fmt::format(
      "{} was begun with hypriv {}, and goes on with {}. Its rows stay as they are, and the report "
      "lists the version of each run",
      folder, earlier, version()));
}

}  // namespace hypriv::api
