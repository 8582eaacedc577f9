#include "hypriv/plugin_files.hpp"

#include <pthread.h>

#include <map>
#include <mutex>
#include <utility>

namespace hypriv {
namespace {

std::mutex plugin_files_mutex;

/// A child must not inherit the mutex from a thread that it does not have.
[[maybe_unused]] const int plugin_files_fork_handlers =
    pthread_atfork([] { plugin_files_mutex.lock(); }, [] { plugin_files_mutex.unlock(); },
                   [] { plugin_files_mutex.unlock(); });

/// By name and version. Never destroyed, as threads that a campaign has left behind may ask.
auto& plugin_files() {
  static auto& files = *new std::map<std::pair<std::string, std::string>, std::string>;
  return files;
}

}  // namespace

void note_plugin_file(const Description& plugin, const std::string& path) {
  const std::lock_guard lock(plugin_files_mutex);
  plugin_files()[{plugin.name, plugin.version}] = path.substr(path.rfind('/') + 1);
}

std::string plugin_file(const Description& plugin) {
  const std::lock_guard lock(plugin_files_mutex);
  const auto found = plugin_files().find({plugin.name, plugin.version});
  return found == plugin_files().end() ? "" : found->second;
}

}  // namespace hypriv
