#include "runner/worker_process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <omp.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>
#include <system_error>
#include <thread>
#include <utility>

#include "campaign/plugin_values.hpp"
#include "campaign/task_solver.hpp"
#include "campaign/variants.hpp"
#include "hypriv/interpreter.hpp"
#include "hypriv/platform.hpp"
#include "hypriv/registry_scope.hpp"
#include "monitor/messages.hpp"
#include "runner/row_bytes.hpp"
#include "system/clock.hpp"

namespace hypriv::runner {
namespace {

/// How often one side looks up from waiting for the other. It is well within the pool's grace.
constexpr int kGlanceMilliseconds = 50;

/// No task has this number. It asks the child to try its plugins on the campaign's fixed inputs.
constexpr std::uint64_t kProbe = UINT64_MAX;
/// The child gets many times what the parent took for that, and a while more for a busy machine.
constexpr double kProbeFactor = 10;
constexpr double kProbeGraceSeconds = 5;

/// These two return false where the other side has gone.
bool send_bytes(int socket, const void* bytes, std::size_t size) {
  for (const char* next = static_cast<const char*>(bytes); size > 0;) {
    const ssize_t sent = send(socket, next, size, MSG_NOSIGNAL);
    if (sent < 0 && errno == EINTR) continue;
    if (sent < 0) return false;
    next += sent;
    size -= sent;
  }
  return true;
}

bool receive_bytes(int socket, void* bytes, std::size_t size) {
  for (char* next = static_cast<char*>(bytes); size > 0;) {
    const ssize_t received = recv(socket, next, size, 0);
    if (received < 0 && errno == EINTR) continue;
    if (received <= 0) return false;
    next += received;
    size -= received;
  }
  return true;
}

/// A call that fails is noted as nan, which `differences` lets agree with any value.
int failed_calls(std::string_view values) {
  int count = 0;
  for (std::size_t at = 0; (at = values.find("nan", at)) != std::string_view::npos; ++at) ++count;
  return count;
}

/// What differs from the values that the parent has found; empty where nothing does.
std::string probe_differences(const campaign::Campaign& campaign) {
  std::string differing;
  for (const auto& [key, values] : campaign::plugin_values(campaign.sources, campaign.sweep)) {
    const campaign::Facts parents{
        {key, std::string(campaign::fact(campaign.manifest.identity, key))}};
    differing += campaign::differences(parents, {{key, values}});
    if (failed_calls(values) > failed_calls(parents[0].second)) differing += key;
  }
  return differing;
}

std::string row_of(campaign::TaskSolver& solver, std::uint64_t task) {
  campaign::Batch row;
  const Status status = solver.solve(task, row).value_or(Status::failed);
  return to_bytes(status, row);
}

/// Answers each task's number with the size of its row, and the row.
void answer_tasks(int socket, const campaign::Campaign& campaign, Registry& plugins) {
  omp_set_num_threads(1);
  const RegistryScope scope(plugins);
  const std::atomic<bool> never = false;  // The parent cancels a task by ending the process.
  campaign::TaskSolver solver(campaign, never);
  for (std::uint64_t task = 0; receive_bytes(socket, &task, sizeof task);) {
    const std::string bytes = task == kProbe ? probe_differences(campaign) : row_of(solver, task);
    const std::uint64_t size = bytes.size();
    if (!send_bytes(socket, &size, sizeof size) || !send_bytes(socket, bytes.data(), size)) return;
  }
}

/// The tasks get a new thread, which like those of the pool has none of the caller's scopes. The
/// child never returns into the parent's code, whose destructors would touch the store.
[[noreturn]] void be_worker(int socket, pid_t parent, const campaign::Campaign& campaign) {
  try {
    platform::unshare_reading_places();
    std::thread([socket, &campaign, &plugins = registry()] {
      answer_tasks(socket, campaign, plugins);
      _exit(0);
    }).detach();
  } catch (const std::system_error&) {
    _exit(1);
  }
  while (getppid() == parent) poll(nullptr, 0, kGlanceMilliseconds);
  _exit(0);
}

/// Without taking its status.
bool has_ended(pid_t child) {
  siginfo_t state{};
  return waitid(P_PID, child, &state, WEXITED | WNOHANG | WNOWAIT) != 0 || state.si_pid != 0;
}

/// Returns its status, as `waitpid` gives it.
int end_process(pid_t child) {
  if (!has_ended(child)) kill(child, SIGKILL);
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) {
  }
  return status;
}

}  // namespace

bool needs_processes(const campaign::Campaign& campaign) {
  const Interpreter* python = interpreter();
  if (python == nullptr || !python->fork) return false;
  return std::ranges::any_of(registry().entries(), [&](const Registry::Entry& entry) {
    // `auto` tries every solver, whether or not the config names it.
    return python->runs(entry) &&
           (entry.kind == PluginKind::solver || campaign::names_plugin(campaign.manifest, entry));
  });
}

bool plugins_survive_fork(const campaign::Campaign& campaign) {
  const double limit = system::now() + kProbeFactor * campaign.probe_seconds + kProbeGraceSeconds;
  const auto give_up = [limit] { return system::now() > limit || monitor::stop_requested(); };
  if (WorkerProcess(campaign).passes_probe(give_up)) return true;
  if (!monitor::stop_requested()) {
    monitor::warn(
        "a Python plugin does not work in a forked process, perhaps since it uses threads of its "
        "own; so this run keeps to threads, which take turns in it. "
        "Shards or ranks use more cores");
  }
  return false;
}

WorkerProcess::WorkerProcess(const campaign::Campaign& campaign) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends.data()) != 0) {
    throw std::system_error(errno, std::generic_category(), "cannot start a worker process");
  }
  for (const int end : ends) fcntl(end, F_SETFD, FD_CLOEXEC);
  const pid_t parent = getpid();
  try {
    child_ = interpreter()->fork();
  } catch (const std::runtime_error& error) {
    if (getpid() != parent) _exit(1);
    for (const int end : ends) close(end);
    throw std::runtime_error(fmt::format("cannot start a worker process: {}", error.what()));
  }
  close(ends[child_ == 0 ? 0 : 1]);
  if (child_ == 0) be_worker(ends[1], parent, campaign);
  socket_ = ends[0];
}

WorkerProcess::~WorkerProcess() {
  if (child_ > 0) end_process(child_);
  close(socket_);
}

std::optional<Status> WorkerProcess::solve(std::uint64_t task, campaign::Batch& batch,
                                           const std::function<bool()>& give_up) {
  const std::optional<std::string> row = ask(task, give_up);
  if (!row) return std::nullopt;
  return append_from_bytes(*row, batch);
}

bool WorkerProcess::passes_probe(const std::function<bool()>& give_up) {
  try {
    return ask(kProbe, give_up) == "";
  } catch (const std::runtime_error&) {
    return false;  // It has died.
  }
}

std::optional<std::string> WorkerProcess::ask(std::uint64_t task,
                                              const std::function<bool()>& give_up) {
  if (!send_bytes(socket_, &task, sizeof task)) report_death(task);
  for (pollfd answer{socket_, POLLIN, 0}; poll(&answer, 1, kGlanceMilliseconds) <= 0;) {
    if (give_up()) return std::nullopt;
    // A process that a plugin has forked would keep the socket open.
    if (has_ended(child_)) report_death(task);
  }
  std::uint64_t size = 0;
  if (!receive_bytes(socket_, &size, sizeof size)) report_death(task);
  std::string bytes(size, '\0');
  if (!receive_bytes(socket_, bytes.data(), size)) report_death(task);
  return bytes;
}

void WorkerProcess::report_death(std::uint64_t task) {
  const int status = end_process(std::exchange(child_, -1));
  throw std::runtime_error(fmt::format(
      "the worker process on task {} {}; a plugin has crashed or exited, or memory ran out", task,
      WIFSIGNALED(status) ? fmt::format("was ended by a signal ({})", strsignal(WTERMSIG(status)))
                          : fmt::format("exited with the code {}", WEXITSTATUS(status))));
}

}  // namespace hypriv::runner
