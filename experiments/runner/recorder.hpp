#pragma once

#include <string>

#include "runner/crew.hpp"
#include "store/folder.hpp"
#include "store/writer.hpp"

namespace hypriv::runner {

/// Writes a process's rows to its store file, and commits them at least every second.
class Recorder {
 public:
  /// Makes the file where there is none, and records the run in it.
  Recorder(const std::string& folder, const campaign::Campaign& campaign, store::Shard shard,
           int rank, int threads);

  /// Returns the harvest's tally.
  Tally record(const Harvest& harvest);
  void commit();

 private:
  store::Writer writer_;
  double opened_at_;
  double committed_at_;
  std::size_t uncommitted_bytes_ = 0;
};

}  // namespace hypriv::runner
