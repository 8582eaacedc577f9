// A campaign as jobs for Slurm.
#include <fmt/format.h>

#include "api/run_setup.hpp"
#include "runner/slurm.hpp"
#include "store/shard_store.hpp"
#include "text/output_file.hpp"

namespace hypriv::experiments {
namespace {

Submission submission_of(const campaign::Campaign& campaign, const RunOptions& options,
                         std::uint64_t jobs, const std::string& command) {
  api::check_range("jobs", static_cast<double>(jobs), 1, kMaxShards);
  Submission plan = runner::plan_jobs(campaign, api::folder_for(campaign, options), jobs,
                                      options.retry_failed, command);
  store::check_same_campaign(plan.folder, campaign.manifest);
  api::note_earlier_release(plan.folder);
  return plan;
}

}  // namespace

Submission plan_submission(const Config& config, const RunOptions& options, std::uint64_t jobs,
                           const std::string& command) {
  return submission_of(*api::checked_campaign(config, options), options, jobs, command);
}

Submission submit_campaign(const Config& config, const RunOptions& options, std::uint64_t jobs,
                           const std::string& command) {
  const api::SharedCampaign campaign = api::checked_campaign(config, options);
  Submission plan = submission_of(*campaign, options, jobs, command);
  runner::check_array_size(jobs);
  store::reserve_folder(plan.folder, campaign->manifest);
  store::make_folder(plan.folder + "/slurm");
  for (const SlurmJob* job : {&plan.array, &plan.finish}) text::write_file(job->path, job->script);
  runner::submit_job(plan.array);
  try {
    runner::submit_job(plan.finish, plan.array);
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(
        fmt::format("{}. The array is submitted, as job {}", error.what(), plan.array.id));
  }
  return plan;
}

}  // namespace hypriv::experiments
