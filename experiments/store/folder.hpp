// The files of a campaign's folder, and the locks that keep one writer on each.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "store/format.hpp"
#include "system/lock_file.hpp"

namespace hypriv::store {

/// "store.sqlite", or with "-shard-I-of-N" and "-rank-R" where those are not the only one.
std::string store_name(Shard shard = {}, int rank = 0);

/// The paths of the folder's store files, sorted. None where the folder does not exist.
std::vector<std::string> store_files(const std::string& folder);
/// The same, without the files of the shard's siblings, which hold none of its tasks.
std::vector<std::string> store_files(const std::string& folder, Shard shard);

/// Makes the folder and its parents. Throws InputError where that fails.
void make_folder(const std::string& folder);

/// The claims on a folder's files. They end with the object or the process.
class FolderLock {
 public:
  /// Throws InputError where the folder cannot be written to.
  explicit FolderLock(const std::string& folder);

  /// Claims a rank's store file. Throws InputError where another run is doing the same work.
  void claim(Shard shard, int rank);
  /// Claims every store file. Throws InputError where a run is active.
  void claim_all();
  /// Waits until no other process changes the files that all of them share.
  void begin_turn();
  void end_turn();
  /// Gives up the claims.
  void release();

  /// Whether a claim is held through another FolderLock. Changes nothing in the folder.
  static bool busy(const std::string& folder);

 private:
  std::string folder_;
  system::LockFile file_;
};

}  // namespace hypriv::store
