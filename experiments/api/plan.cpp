// What a run would cost.
#include <fmt/format.h>

#include "api/run_setup.hpp"
#include "runner/estimate.hpp"
#include "store/shard_store.hpp"

namespace hypriv::experiments {
namespace {

std::string sweep_text(const campaign::Campaign& campaign) {
  const std::uint64_t sets = campaign.sources.sets();
  std::string text = fmt::format("{} source set{}", sets, sets == 1 ? "" : "s");
  for (const campaign::Axis& axis : campaign.sweep.axes) {
    if (axis.values.size() == 1 || !axis.part_of.empty()) continue;
    text += fmt::format(" x {} {}", axis.values.size(), axis.name);
  }
  return text;
}

}  // namespace

RunPlan plan_run(const Config& config, const RunOptions& options) {
  const api::SharedCampaign campaign = api::checked_campaign(config, options);
  const std::string folder = api::folder_for(*campaign, options);
  store::check_same_campaign(folder, campaign->manifest);
  api::note_earlier_release(folder);
  const store::Backlog backlog =
      store::backlog_of(folder, campaign->manifest, options.shard, options.retry_failed);
  RunPlan plan = runner::estimate(*campaign, backlog.tasks);
  plan.campaign = campaign->manifest.name;
  plan.folder = folder;
  plan.tasks = campaign->manifest.tasks;
  plan.sweep = sweep_text(*campaign);
  plan.to_do = store::count_tasks(backlog.tasks);
  plan.in_shard = plan.to_do + backlog.kept;
  plan.threads = api::threads_for(options);
  plan.seconds /= plan.threads;
  return plan;
}

}  // namespace hypriv::experiments
