#include "runner/slurm.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "formats/labels.hpp"
#include "hypriv/interpreter.hpp"
#include "monitor/messages.hpp"
#include "system/subprocess.hpp"
#include "text/strings.hpp"

namespace hypriv::runner {
namespace {

/// Slurm reads % and \ in the path of a log as patterns, and a line break would end a directive.
void check_folder_name(const std::string& folder) {
  if (text::printable(folder) == folder && folder.find_first_of("%\\") == std::string::npos) return;
  throw InputError(fmt::format(
      "Slurm cannot write logs to the folder {}; expected a path without %, \\ or control "
      "characters after {}",
      text::shown(folder), monitor::setting("out")));
}

/// A list such as PATH. A job starts in another folder, so relative entries would lead astray.
std::string with_absolute_entries(const std::string& list) {
  std::string absolute;
  for (const std::string& entry : formats::parts_between(list, ':')) {
    if (entry.empty()) continue;
    absolute += (absolute.empty() ? "" : ":") + std::filesystem::absolute(entry).string();
  }
  return absolute;
}

/// A site may keep sbatch from passing the environment on. A job then still finds the programs,
/// libraries and modules that the command found. The resolved config names the plugins.
std::string environment_lines() {
  std::string lines = "export OPENBLAS_NUM_THREADS=1\nunset HYPRIV_PLUGIN_PATH\n";
  for (const char* name :
       {"PATH", "LD_LIBRARY_PATH", "PYTHONPATH", "CONDA_PREFIX", "HYPRIV_GNUPLOT"}) {
    const char* value = std::getenv(name);
    if (value == nullptr || *value == '\0') continue;
    lines += fmt::format("export {}={}\n", name, system::shell_word(with_absolute_entries(value)));
  }
  // `python -m` would else import from the campaign's folder first.
  return interpreter() != nullptr ? lines + "export PYTHONSAFEPATH=1\n" : lines;
}

std::string command_line(const std::string& hypriv) {
  if (interpreter() == nullptr) return system::shell_word(hypriv);
  std::string line;
  for (const std::string& word : interpreter()->command)
    line += (line.empty() ? "" : " ") + system::shell_word(word);
  return line;
}

std::string script_head(const campaign::Campaign& campaign, const std::string& folder,
                        const std::string& name_suffix, const campaign::Facts& own_directives) {
  std::string name = campaign.manifest.name + name_suffix;
  std::replace_if(
      name.begin(), name.end(), [](char letter) { return !system::is_plain(letter); }, '_');
  campaign::Facts directives{
      {"job-name", name}, {"chdir", system::shell_word(folder)}, {"ntasks", "1"}};
  directives.insert(directives.end(), own_directives.begin(), own_directives.end());
  directives.insert(directives.end(), campaign.slurm.directives.begin(),
                    campaign.slurm.directives.end());
  std::string head = "#!/bin/sh\n";
  for (const auto& [option, value] : directives)
    head += fmt::format("#SBATCH --{}={}\n", option, value);
  return head + "#SBATCH --open-mode=append\n#SBATCH --requeue\nset -eu\n" + environment_lines();
}

/// The number after `key` and an equals sign in the output of `scontrol show config`.
std::uint64_t configured_limit(const std::string& config, std::string_view key) {
  const std::size_t start = config.find_first_not_of(" =", config.find('=', config.find(key)));
  std::uint64_t limit = UINT64_MAX;
  if (start != std::string::npos) std::from_chars(&config[start], &config.back() + 1, limit);
  return limit;
}

}  // namespace

experiments::Submission plan_jobs(const campaign::Campaign& campaign, const std::string& folder,
                                  std::uint64_t jobs, bool retry_failed,
                                  const std::string& hypriv) {
  experiments::Submission plan{std::filesystem::absolute(folder), campaign.manifest.tasks};
  check_folder_name(plan.folder);
  const std::string command = command_line(hypriv);
  const std::string out = system::shell_word(plan.folder);
  const std::uint64_t at_once = campaign.slurm.max_running;
  plan.array.path = plan.folder + "/slurm/array.sbatch";
  plan.array.script =
      script_head(campaign, plan.folder, "",
                  {{"array", fmt::format("0-{}{}", jobs - 1,
                                         at_once > 0 ? fmt::format("%{}", at_once) : "")},
                   {"cpus-per-task", std::to_string(campaign.slurm.cpus)},
                   {"output", "slurm/shard-%a.log"}}) +
      fmt::format(
          "exec {} run {} --out {} \\\n"
          "  --shard \"$SLURM_ARRAY_TASK_ID/{}\" --threads \"${{SLURM_CPUS_PER_TASK:-1}}\" "
          "--no-report{}\n",
          command, system::shell_word(plan.folder + "/resolved.ini"), out, jobs,
          retry_failed ? " --retry-failed" : "");
  plan.finish.path = plan.folder + "/slurm/finish.sbatch";
  plan.finish.script = script_head(campaign, plan.folder, "-finish",
                                   {{"cpus-per-task", "1"}, {"output", "slurm/finish.log"}}) +
                       fmt::format("{0} merge {1}\n{0} report {1}\n", command, out);
  return plan;
}

void check_array_size(std::uint64_t jobs) {
  // Where the limit cannot be asked for, sbatch has the last word.
  if (std::getenv("SBATCH_CLUSTERS") != nullptr) return;
  std::string config;
  try {
    config = system::run_program({"scontrol", "show", "config"}).out;
  } catch (const std::system_error&) {
    return;
  }
  for (const char* key : {"MaxArraySize", "max_array_tasks"}) {
    const std::uint64_t limit = configured_limit(config, key);
    if (jobs <= limit) continue;
    throw InputError(fmt::format(
        "{}: found {}; expected at most {}, this cluster's {}. To use more CPUs, raise cpus in "
        "[slurm]",
        monitor::setting("jobs"), jobs, limit, key));
  }
}

void submit_job(SlurmJob& job, const SlurmJob& after) {
  std::vector<std::string> words{"sbatch", "--parsable"};
  // A job's id means something on its own cluster alone.
  if (!after.cluster.empty()) words.push_back("--clusters=" + after.cluster);
  if (!after.id.empty()) words.push_back("--dependency=afterany:" + after.id);
  words.push_back(job.path);
  try {
    const system::ProgramOutput output = system::run_program(words);
    if (!output.err.empty()) monitor::log(text::trim(output.err));
    if (!output.succeeded) throw std::runtime_error("sbatch refused the job");
    // The last line is "ID" or "ID;CLUSTER". A site's wrapper may print a notice before it.
    std::string answer(text::trim(output.out));
    answer.erase(0, answer.rfind('\n') + 1);
    const std::size_t end = std::min(answer.find(';'), answer.size());
    if (end > 0 && answer.find_first_not_of("0123456789") >= end) {
      job.id = answer.substr(0, end);
      job.cluster = answer.substr(std::min(end + 1, answer.size()));
      return;
    }
    throw std::runtime_error(
        fmt::format("sbatch answered {}; expected a job's id", text::shown(answer)));
  } catch (const std::runtime_error& error) {
    throw std::runtime_error(fmt::format("{} was not submitted: {}", job.path, error.what()));
  }
}

}  // namespace hypriv::runner
