// Running a campaign. Its tasks are solved on threads of their own, which call the plugins; the
// calling thread stores the rows and talks to the monitor. A fault in the config throws InputError
// before anything is written.
#pragma once

#include <atomic>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "hypriv/experiments/config.hpp"

namespace hypriv::experiments {

/// A plugin's version may go on with these words and a digest of its code, as that of one in Python
/// does. Campaigns compare the digest too, unless they were begun without one.
inline constexpr std::string_view kCodeDigestMark = ", code ";

inline constexpr int kMaxThreads = 1024;
inline constexpr std::uint64_t kMaxShards = 1'000'000;

/// Part `index`, counted from 0, of a campaign that is cut into `count`.
struct Shard {
  std::uint64_t index = 0;
  std::uint64_t count = 1;

  std::string text() const;
};

/// "I/N". Throws InputError unless I is below N.
Shard parse_shard(std::string_view text);

struct RunOptions {
  /// The file that the config stands for. Its paths start at that file's folder, and the file's
  /// name is the campaign's by default.
  std::string config_file = "campaign";
  std::string folder;  ///< By default results/NAME.
  int threads = 0;     ///< By default one for each CPU that the process was given.
  Shard shard;
  bool retry_failed = false;  ///< Also solves again the tasks that ended as failed or timeout.
  bool report = true;
  /// Where a launcher started this process, shares the tasks with those of its ranks that have the
  /// same config, folder and shard. Every rank must then make this call, once. Without
  /// hypriv's MPI module, it is `share_campaign`.
  bool mpi = false;
  double mpi_timeout = 120;  ///< The seconds of silence after which a rank counts as lost.
  /// Why the stop token was set, such as a signal's number. It reaches the result of rank 0.
  const std::atomic<int>* stop_reason = nullptr;
};

using TextTable = std::vector<std::vector<std::string>>;  ///< The first row is the heading.

/// A solver's share is its utility over the best that any solver reached on the same problem.
struct CampaignSummary {
  std::string results_csv;  ///< A path.
  std::string report;       ///< A path, where one was written.
  TextTable by_solver;      ///< Counts by status, the mean and least share, and the mean time.
  /// Under `match`: that solver, and its mean share by budget and sources, where those are few.
  std::string matched_solver;
  TextTable matched_shares;
  std::vector<std::string> first_failures;
};

/// Under MPI, only rank 0 has more than the folder.
struct RunResult {
  std::string folder;
  std::uint64_t solved = 0;     ///< By this call.
  std::uint64_t remaining = 0;  ///< Of the shard. Above 0 only after a stop.
  std::uint64_t failures = 0;   ///< The shard's rows that are `failed` or `timeout`, old or new.
  bool stopped = false;         ///< By the stop token. What was solved is stored.
  int stop_reason = 0;
  std::optional<CampaignSummary> summary;  ///< From the run that ends the whole campaign.
};

/// Solves what the folder lacks of the shard, so the same call resumes. Once the campaign is whole,
/// writes results.csv and the report.
RunResult run_campaign(const Config& config, const RunOptions& options = {});

/// The same, but where a launcher started this process, it shares the tasks with those ranks that
/// make this call on the same folder, and returns when all are done. They meet in the folder, and
/// need no MPI: any of them may make the call, and any number of times. One of them gets the
/// summary, and each counts in `solved` its own tasks. A shard is not shared.
RunResult share_campaign(const Config& config, const RunOptions& options = {});

/// Whether a run has left a thread behind in a plugin that ignored its time limit or the stop. The
/// program should then end with std::_Exit: static objects must outlive that thread.
bool threads_left_running();

struct RunPlan {
  std::string campaign;
  std::string folder;
  std::uint64_t tasks = 0;
  std::string sweep;  ///< Such as "400 source sets x 3 epsilon x 2 solver".
  std::uint64_t in_shard = 0;
  std::uint64_t to_do = 0;
  int threads = 1;
  std::uint64_t sampled = 0;  ///< The tasks that the estimates come from.
  double seconds = 0;
  bool cut_short = false;  ///< Whether a sampled task was stopped, so that the time is too low.
  double store_bytes = 0;
  double csv_bytes = 0;
};

/// What a run would cost, from about two seconds of its tasks. Writes nothing.
RunPlan plan_run(const Config& config, const RunOptions& options = {});

struct SlurmJob {
  std::string path;
  std::string script;
  std::string id;       ///< Once it is submitted.
  std::string cluster;  ///< Where sbatch names one.
};

struct Submission {
  std::string folder;  ///< As an absolute path.
  std::uint64_t tasks = 0;
  SlurmJob array;   ///< A shard in each job.
  SlurmJob finish;  ///< Merges and reports once the array has ended.
};

/// The scripts for an array of `jobs` that run `command`, the path of hypriv; under Python they run
/// that interpreter. They restore this process's search paths. Writes nothing. Of the options,
/// `config_file`, `folder` and `retry_failed` count.
Submission plan_submission(const Config& config, const RunOptions& options, std::uint64_t jobs,
                           const std::string& command);
/// Writes them into the folder, and calls sbatch.
Submission submit_campaign(const Config& config, const RunOptions& options, std::uint64_t jobs,
                           const std::string& command);

}  // namespace hypriv::experiments
