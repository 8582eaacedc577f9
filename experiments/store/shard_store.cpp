#include "store/shard_store.hpp"

#include <fmt/format.h>
#include <sys/utsname.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>
#include <ctime>

#include "hypriv/error.hpp"
#include "hypriv/version.hpp"
#include "store/results.hpp"
#include "store/schema.hpp"
#include "system/clock.hpp"
#include "text/numbers.hpp"
#include "text/output_file.hpp"

namespace hypriv::store {
namespace {

constexpr double kFirstCommitSeconds = 0.1;
constexpr double kCommitSeconds = 1;
/// Rows stay in memory until their commit. This counts them as a batch does, at several times their
/// stored size.
constexpr std::size_t kMostUncommittedBytes = 64 << 20;

std::string utc_now() {
  timespec time{};
  clock_gettime(CLOCK_REALTIME, &time);
  tm parts{};
  std::array<char, 32> text{};
  std::strftime(text.data(), text.size(), "%FT%T", gmtime_r(&time.tv_sec, &parts));
  return fmt::format("{}.{:03}Z", text.data(), time.tv_nsec / 1'000'000);
}

Run this_run(double time_limit, Shard shard, int rank, int threads) {
  utsname system{};
  uname(&system);
  const char* job = std::getenv("SLURM_JOB_ID");
  return {.started = utc_now(),
          .host = system.nodename,
          .version = std::string(version()),
          .shard = shard.text(),
          .rank = rank,
          .threads = threads,
          .time_limit = std::isinf(time_limit) ? "" : text::format_number(time_limit),
          .job = job != nullptr ? job : ""};
}

/// A further rank that had to make the folder would store its rows out of rank 0's sight.
const std::string& made_by_rank_0(const std::string& folder, int rank) {
  if (rank == 0) make_folder(folder);
  return folder;
}

void write_resolved_config(const std::string& folder, const Manifest& manifest) {
  text::write_file(folder + "/resolved.ini", manifest.config);
}

/// Whether every task has a row, now that a shard has ended. Quick where another is not at its end.
bool is_complete(const std::string& folder, const Manifest& manifest, Shard ended) {
  // Shards that run one after another need not open every file to find the next one undone.
  const Shard next{(ended.index + 1) % ended.count, ended.count};
  if (!backlog_of(folder, manifest, next, false).tasks.empty()) return false;
  const TaskRange last = last_blocks(manifest, ended.count);
  Results results(folder);
  return results.missing({last}).empty() && results.missing({{0, last.first}}).empty();
}

}  // namespace

Backlog backlog_of(const std::string& folder, const Manifest& manifest, Shard shard,
                   bool retry_failed) {
  Backlog backlog{tasks_of_shard(manifest, shard)};
  const std::vector<std::string> files = store_files(folder, shard);
  if (files.empty()) return backlog;
  TaskRanges retried;
  backlog.tasks =
      Results(files).for_each_status(backlog.tasks, [&](std::uint64_t task, Status status) {
        if (retry_failed && is_failure(status)) return extend(retried, {task, task + 1});
        ++backlog.kept;
        if (is_failure(status)) ++backlog.kept_failures;
      });
  const auto middle = backlog.tasks.insert(backlog.tasks.end(), retried.begin(), retried.end());
  std::inplace_merge(backlog.tasks.begin(), middle, backlog.tasks.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
  return backlog;
}

void reserve_folder(const std::string& folder, const Manifest& manifest) {
  make_folder(folder);
  FolderLock lock(folder);
  lock.begin_turn();
  check_same_campaign(folder, manifest);
  if (FolderLock::busy(folder)) {
    throw InputError(folder + ": the campaign is already running; wait for it to end, or stop it");
  }
  if (store_files(folder).empty()) create_store(folder + "/" + store_name(), manifest);
  write_resolved_config(folder, manifest);
}

ShardStore::ShardStore(const std::string& folder, const Campaign& campaign, Shard shard, int rank,
                       int threads)
    : folder_(folder),
      manifest_(campaign.manifest),
      shard_(shard),
      lock_(made_by_rank_0(folder, rank)) {
  lock_.claim(shard, rank);
  if (rank == 0) lock_.begin_turn();
  check_same_campaign(folder, manifest_);
  writer_.emplace(folder + "/" + store_name(shard, rank), manifest_,
                  this_run(campaign.time_limit(), shard, rank, threads));
  if (rank == 0) write_resolved_config(folder, manifest_);
  lock_.end_turn();
  opened_at_ = committed_at_ = system::now();
}

void ShardStore::add(std::vector<Batch>& batches) {
  for (const Batch& batch : batches) {
    writer_->add(batch);
    uncommitted_bytes_ += batch.bytes();
  }
  // The first commits come sooner, so that even a run that is soon killed makes progress.
  const double interval =
      std::clamp(committed_at_ - opened_at_, kFirstCommitSeconds, kCommitSeconds);
  if (uncommitted_bytes_ > kMostUncommittedBytes || system::now() - committed_at_ > interval) {
    commit();
  }
}

void ShardStore::commit() {
  writer_->commit();
  committed_at_ = system::now();
  uncommitted_bytes_ = 0;
}

// Shards give up their claims before they look, so the last of them to end finds none.
bool ShardStore::ends_campaign() {
  if (shard_.count > 1) lock_.release();
  lock_.begin_turn();
  return shard_.count == 1 ||
         (!FolderLock::busy(folder_) && is_complete(folder_, manifest_, shard_));
}

}  // namespace hypriv::store
