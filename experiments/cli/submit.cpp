#include <fmt/format.h>

#include "cli/campaign_options.hpp"
#include "hypriv/platform.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

std::string job_text(const experiments::SlurmJob& job) {
  return job.cluster.empty() ? job.id : job.id + " on cluster " + text::printable(job.cluster);
}

int submit_command(const Arguments& arguments) {
  const std::uint64_t shards = arguments.integer("jobs", 1, experiments::kMaxShards);
  const bool dry = arguments.has("dry-run");
  const std::string program = platform::own_program();
  const auto [folder, tasks, array, finish] =
      (dry ? experiments::plan_submission : experiments::submit_campaign)(
          config_of(arguments), run_options_of(arguments), shards,
          program.empty() ? "hypriv" : program);
  if (dry) {
    fmt::print("# sbatch --parsable {}\n{}\n# sbatch --parsable --dependency=afterany:ARRAY {}\n{}",
               array.path, array.script, finish.path, finish.script);
  } else {
    fmt::print("job {}: {} tasks in {} shards\njob {}: merge and report, into {}\n",
               job_text(array), tasks, shards, job_text(finish), folder);
  }
  return 0;
}

const bool added_submit = add_command(
    {.name = "submit",
     .summary = "run a campaign as a Slurm job array",
     .description =
         "Writes to DIR/slurm, and submits, an array with a shard for each job, and a job that "
         "merges and reports once they have ended. Partition, time, memory and CPUs come from the "
         "config's [slurm] section. To resume, submit again, with any number of jobs.",
     .operands = {config_operand()},
     .options = campaign_options(
         {{.name = "jobs", .value = "N", .help = "the size of the array", .required = true},
          {"dry-run", "", "prints the scripts, and writes and submits nothing"}}),
     .examples = {{"the scripts for 16 jobs",
                   "hypriv submit configs/eit-accuracy.ini --jobs 16 --dry-run"},
                  {"with 8 CPUs for each job",
                   "hypriv submit configs/eit-accuracy.ini --jobs 16 --set slurm.cpus=8"}},
     .run = submit_command});

}  // namespace
}  // namespace hypriv::cli
