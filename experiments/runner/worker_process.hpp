// Python lets one thread at a time into its plugins. So where a campaign has any, each thread of
// the pool passes its tasks to a forked copy of the process, which has an interpreter of its own.
#pragma once

#include <sys/types.h>

#include <functional>
#include <optional>
#include <string>

#include "campaign/campaign.hpp"
#include "campaign/rows.hpp"

namespace hypriv::runner {

/// Whether the campaign may call a plugin of this thread's interpreter, and that can be forked.
bool needs_processes(const campaign::Campaign& campaign);

/// Whether the plugins give a forked process the values that they give this one. One that hands its
/// work to threads of its own, as JAX does, would wait there for ever. Warns where they do not.
bool plugins_survive_fork(const campaign::Campaign& campaign);

/// The child only solves: it writes no file, and ends with this object or with its parent.
class WorkerProcess {
 public:
  /// Call it on the thread that runs the campaign. Any one thread may then use the object.
  explicit WorkerProcess(const campaign::Campaign& campaign);
  WorkerProcess(const WorkerProcess&) = delete;
  WorkerProcess& operator=(const WorkerProcess&) = delete;
  ~WorkerProcess();

  /// As TaskSolver::solve. Once `give_up` has been true, the object is of no further use. Throws
  /// std::runtime_error where the child has died: that may be no fault of the task, which so must
  /// get no row.
  std::optional<Status> solve(std::uint64_t task, campaign::Batch& batch,
                              const std::function<bool()>& give_up);

  /// Whether the child's plugins give the campaign's values on its fixed inputs, in time.
  bool passes_probe(const std::function<bool()>& give_up);

 private:
  std::optional<std::string> ask(std::uint64_t task, const std::function<bool()>& give_up);
  [[noreturn]] void report_death(std::uint64_t task);

  pid_t child_ = -1;
  int socket_ = -1;
};

}  // namespace hypriv::runner
