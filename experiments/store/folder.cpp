#include "store/folder.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>
#include <system_error>

#include "hypriv/error.hpp"
#include "monitor/messages.hpp"

namespace hypriv::store {
namespace {

using Mode = system::LockFile::Mode;

constexpr const char* kLockName = ".lock";

// The bytes of the lock file. Every writer shares the first claim, and a merge holds it alone.
// Shards share the second, and a run of the whole campaign holds it alone.
constexpr std::int64_t kTurnByte = 0;
constexpr std::int64_t kWritersByte = 1;
constexpr std::int64_t kShardsByte = 2;
constexpr std::int64_t kFirstFileByte = 3;

/// FNV-1a, which unlike std::hash is the same in every build that may share the folder.
std::int64_t byte_of_file(const std::string& name) {
  std::uint64_t hash = 0xcbf29ce484222325;
  for (const unsigned char letter : name) hash = (hash ^ letter) * 0x100000001b3;
  return kFirstFileByte + static_cast<std::int64_t>(hash >> 2);
}

bool is_sibling(const std::string& name, Shard shard) {
  const std::string count = fmt::format("-of-{}", shard.count);
  const bool same_count =
      name.ends_with(count + ".sqlite") || name.find(count + "-rank-") != std::string::npos;
  return same_count && !name.starts_with(fmt::format("store-shard-{}-", shard.index));
}

}  // namespace

std::string store_name(Shard shard, int rank) {
  std::string name = "store";
  if (shard.count > 1) name += fmt::format("-shard-{}-of-{}", shard.index, shard.count);
  if (rank > 0) name += fmt::format("-rank-{}", rank);
  return name + ".sqlite";
}

std::vector<std::string> store_files(const std::string& folder) {
  std::vector<std::string> paths;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename();
    const bool part = name.starts_with("store-shard-") || name.starts_with("store-rank-");
    if (name == store_name() || (part && name.ends_with(".sqlite"))) paths.push_back(entry.path());
  }
  if (error && error != std::errc::no_such_file_or_directory) {
    throw InputError(fmt::format("{}: {}; expected a folder", folder, error.message()));
  }
  std::sort(paths.begin(), paths.end());
  return paths;
}

std::vector<std::string> store_files(const std::string& folder, Shard shard) {
  std::vector<std::string> paths = store_files(folder);
  std::erase_if(paths, [shard](const std::string& path) {
    return is_sibling(std::filesystem::path(path).filename(), shard);
  });
  return paths;
}

void make_folder(const std::string& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  if (error) {
    throw InputError(fmt::format("cannot make the folder '{}': {}", folder, error.message()));
  }
}

FolderLock::FolderLock(const std::string& folder) : folder_(folder), file_(folder, kLockName) {}

void FolderLock::claim(Shard shard, int rank) {
  const auto refuse = [this](const std::string& cause) {
    throw InputError(fmt::format("{}: {}; wait for it to end, or stop it", folder_, cause));
  };
  if (!file_.try_lock(kWritersByte, Mode::shared)) refuse("a merge is running");
  if (!file_.try_lock(byte_of_file(store_name(shard, rank)), Mode::exclusive)) {
    refuse(shard.count == 1 ? "another run of this campaign is already running"
                            : fmt::format("shard {} is already running", shard.text()));
  }
  if (rank == 0 &&
      !file_.try_lock(kShardsByte, shard.count == 1 ? Mode::exclusive : Mode::shared)) {
    refuse(shard.count == 1 ? "a shard of this campaign is already running"
                            : "a run of the whole campaign is already running");
  }
}

void FolderLock::claim_all() {
  if (!file_.try_lock(kWritersByte, Mode::exclusive)) {
    throw InputError(fmt::format(
        "{}: the campaign is still running; wait for it to end, or merge into a copy with {}",
        folder_, monitor::advice("out")));
  }
}

void FolderLock::begin_turn() { file_.lock(kTurnByte); }

void FolderLock::end_turn() { file_.unlock(kTurnByte); }

void FolderLock::release() { file_.unlock_from(kWritersByte); }

bool FolderLock::busy(const std::string& folder) {
  return system::LockFile::is_held(folder, kLockName, kWritersByte);
}

}  // namespace hypriv::store
