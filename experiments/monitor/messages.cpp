#include "monitor/messages.hpp"

#include <algorithm>
#include <utility>

#include "hypriv/error.hpp"

namespace hypriv::experiments {
namespace {

thread_local const Monitor* innermost = nullptr;

}  // namespace

MonitorScope::MonitorScope(Monitor monitor)
    : monitor_(std::move(monitor)), outer_(std::exchange(innermost, &monitor_)) {}

MonitorScope::~MonitorScope() { innermost = outer_; }

const Monitor& current_monitor() {
  static const Monitor silent;
  return innermost != nullptr ? *innermost : silent;
}

}  // namespace hypriv::experiments

namespace hypriv::monitor {
namespace {

using experiments::current_monitor;
using experiments::Level;

void tell(Level level, std::string_view message) {
  if (current_monitor().message) current_monitor().message(level, message);
}

std::string name_and_value(std::string_view name, std::string_view value) {
  return value.empty() ? setting(name) : setting(name).append(" ").append(value);
}

}  // namespace

void log(std::string_view message) { tell(Level::log, message); }
void note(std::string_view message) { tell(Level::note, message); }
void warn(std::string_view message) { tell(Level::warning, message); }

void show(const experiments::Progress& progress) {
  if (current_monitor().progress) current_monitor().progress(progress);
}

bool stop_requested() { return current_monitor().stop != nullptr && *current_monitor().stop; }

void check_stop() {
  if (stop_requested()) throw experiments::Stopped();
}

std::string setting(std::string_view name) {
  if (current_monitor().spelling) return current_monitor().spelling(name);
  std::string spelled(name);
  std::replace(spelled.begin(), spelled.end(), '-', '_');
  return spelled;
}

std::string advice(std::string_view name, std::string_view value) {
  return current_spelling() != nullptr ? spell_setting(name, value) : name_and_value(name, value);
}

void refuse_both(bool given, std::string_view first, std::string_view second) {
  if (!given) return;
  throw InputError("found both " + setting(first) + " and " + setting(second) +
                   "; expected one of them");
}

Spelling spelling() {
  if (current_spelling() != nullptr) return current_spelling();
  return current_monitor().spelling ? name_and_value : nullptr;
}

}  // namespace hypriv::monitor
