#include <fmt/format.h>

#include <algorithm>
#include <cstdio>
#include <cstring>
#include <optional>

#include "cli/campaign_options.hpp"
#include "cli/printing.hpp"
#include "cli/run_display.hpp"
#include "hypriv/interpreter.hpp"
#include "monitor/messages.hpp"
#include "system/clock.hpp"
#include "text/strings.hpp"

namespace hypriv::cli {
namespace {

std::string size_text(double bytes) {
  for (const char* unit : {"bytes", "kB", "MB", "GB"}) {
    if (bytes < 999) return fmt::format("{:.3g} {}", bytes, unit);
    bytes /= 1000;
  }
  return fmt::format("{:.1f} TB", bytes);
}

void print_plan(const experiments::RunPlan& plan, experiments::Shard shard) {
  std::vector<TextRow> rows{{"campaign", plan.campaign},
                            {"folder", plan.folder},
                            {"tasks", fmt::format("{} ({})", plan.tasks, plan.sweep)}};
  if (shard.count > 1) rows.push_back({"in shard " + shard.text(), std::to_string(plan.in_shard)});
  if (plan.to_do < plan.in_shard) rows.push_back({"to do", std::to_string(plan.to_do)});
  rows.push_back({"time", fmt::format("{} {} on {} thread{}, from a sample of {} tasks",
                                      plan.cut_short ? "more than" : "about",
                                      system::duration_text(std::max(plan.seconds, 1.0)),
                                      plan.threads, plan.threads == 1 ? "" : "s", plan.sampled)});
  rows.push_back({"disk", fmt::format("about {} for the store, and {} for results.csv",
                                      size_text(plan.store_bytes), size_text(plan.csv_bytes))});
  print_table(rows);
}

void print_summary(const experiments::CampaignSummary& summary) {
  print_table(summary.by_solver);
  if (!summary.matched_shares.empty()) {
    fmt::print("\nThe utility of {} as a share of the best, at equal leakage:\n",
               text::printable(summary.matched_solver));
    print_table(summary.matched_shares);
  }
  fmt::print("\nresults: {}\n", text::printable(summary.results_csv));
  std::fflush(stdout);
  for (const std::string& failure : summary.first_failures) monitor::warn(text::printable(failure));
  if (!summary.report.empty()) fmt::print("report:  {}\n", text::printable(summary.report));
}

int run_command(const Arguments& arguments) {
  experiments::RunOptions options = run_options_of(arguments);
  options.report = !arguments.has("no-report");
  options.mpi = true;
  options.mpi_timeout = arguments.number("mpi-timeout", 1);
  options.stop_reason = &RunDisplay::signal();
  const experiments::Config config = config_of(arguments);
  if (arguments.has("dry-run")) {
    print_plan(experiments::plan_run(config, options), options.shard);
    return 0;
  }
  Interpreter python = interpreter() != nullptr ? *interpreter() : Interpreter();
  std::optional<InterpreterScope> without_processes;
  if (python.fork && arguments.has("no-processes")) {
    python.fork = nullptr;
    without_processes.emplace(python);
  }
  const RunDisplay display;
  const experiments::RunResult result = experiments::run_campaign(config, options);
  if (result.stopped) {
    // Of ranks without MPI, only the leader knows how many tasks are left.
    const std::string left =
        result.remaining > 0 ? fmt::format(" with {} tasks to do", result.remaining) : "";
    monitor::log(fmt::format("stopped by a signal ({}){}; run the same command to resume",
                             strsignal(result.stop_reason), left));
    return 128 + result.stop_reason;
  }
  if (result.summary) print_summary(*result.summary);
  if (result.failures == 0) return 0;
  monitor::warn(fmt::format("{} task{} ended as failed or timeout; --retry-failed tries again",
                            result.failures, result.failures == 1 ? "" : "s"));
  return 1;
}

const bool added_run = add_command(
    {.name = "run",
     .summary = "run a campaign, or resume it",
     .description =
         "Solves every task of the config that the folder does not hold yet, and leaves there the "
         "resolved config, the store, results.csv and report.html. A folder that holds a different "
         "campaign is refused. Under mpirun, the ranks of one shard share its tasks.\n\n"
         "Exits 1 where a task ended as failed or timeout. SIGINT, SIGTERM and SIGUSR1 commit what "
         "is done, and exit 128 plus the signal's number.",
     .operands = {config_operand()},
     .options = campaign_options(
         {{"dry-run", "",
           "prints the task count and estimates of time and disk, and writes nothing"},
          {"no-report", "", "skips report.html"},
          {"no-processes", "", "keeps Python plugins in this process, where threads take turns"},
          {"mpi-timeout", "SECONDS", "ends the run once a rank has been silent for so long",
           fmt::format("{}", experiments::RunOptions().mpi_timeout)}}),
     .examples = {{"the paper's experiment", "hypriv run configs/paper.ini"},
                  {"what a larger sweep would cost",
                   "hypriv run configs/alphabet-sweep.ini --set sources.count=1000 --dry-run"},
                  {"the first of four parts", "hypriv run configs/eit-accuracy.ini --shard 0/4"}},
     .run = run_command});

}  // namespace
}  // namespace hypriv::cli
