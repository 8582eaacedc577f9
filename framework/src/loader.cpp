#include "hypriv/loader.hpp"

#include <fmt/format.h>

#define BOOST_DLL_USE_STD_FS
#include <algorithm>
#include <boost/dll/shared_library.hpp>
#include <cstdlib>
#include <filesystem>
#include <map>

#include "hypriv/error.hpp"
#include "hypriv/interpreter.hpp"
#include "hypriv/plugin_files.hpp"
#include "hypriv/registry.hpp"
#include "hypriv/version.hpp"

namespace hypriv {
namespace {

namespace fs = std::filesystem;

/// A library announces its plugins only when it is first opened, so they are kept with it.
struct OpenLibrary {
  boost::dll::shared_library handle;
  std::vector<Announcement> announcements;
  bool installed = false;
};

OpenLibrary& open_library(const fs::path& file) {
  // Never destroyed: plugins and their exceptions may be in use until the process ends.
  static auto& libraries = *new std::map<void*, OpenLibrary>;
  registry();  // Takes the announcements of the linked plugins, which are not this library's.
  boost::dll::shared_library handle;
  try {
    // Binding now turns a missing symbol into an error here, not a crash in mid-campaign.
    handle.load(file, boost::dll::load_mode::rtld_now | boost::dll::load_mode::rtld_local);
  } catch (const std::exception& error) {
    std::string reason = error.what();
    constexpr std::string_view kMark = "(dlerror: ";
    if (const std::size_t mark = reason.find(kMark); mark != std::string::npos) {
      const std::size_t start = mark + kMark.size();
      reason = reason.substr(start, reason.rfind(')') - start);
    }
    throw InputError(
        fmt::format("cannot be loaded ({}); expected a shared library built against "
                    "hypriv {} with hypriv_add_plugin()",
                    reason, version()));
  }
  void* const key = handle.native();
  return libraries.try_emplace(key, OpenLibrary{std::move(handle), take_announcements()})
      .first->second;
}

Registry announced_plugins(const std::vector<Announcement>& announcements) {
  for (const Announcement& announcement : announcements) {
    if (announcement.abi_version == kAbiVersion) continue;
    throw InputError(fmt::format(
        "built for ABI version {}; expected version {}. Build it again against hypriv {}",
        announcement.abi_version, kAbiVersion, version()));
  }
  Registry announced;
  try {
    for (const Announcement& announcement : announcements) announcement.install(announced);
  } catch (const std::exception& error) {
    throw InputError(error.what());
  } catch (...) {
    throw InputError("describe() threw something that is no std::exception");
  }
  return announced;
}

fs::path existing_file(const std::string& file) {
  std::error_code error;
  fs::path path = fs::canonical(file, error);
  if (!error && fs::is_regular_file(path, error)) return path;
  throw InputError(fmt::format("{}; expected the path of a {}",
                               error ? error.message() : "not a file",
                               is_python_file(file) ? "Python file" : "shared library (.so)"));
}

void install_python_file(const std::string& file) {
  at_place("plugin " + file, [&] {
    existing_file(file);
    if (interpreter() != nullptr) return interpreter()->load(file);
    throw InputError("only Python can load it; use `python -m hypriv`, or the package itself");
  });
}

/// Returns whether the library holds any plugin.
bool install_library(const std::string& file) {
  return at_place("plugin " + file, [&] {
    const fs::path path = existing_file(file);
    OpenLibrary& library = open_library(path);
    if (!library.installed) {
      const Registry announced = announced_plugins(library.announcements);
      Registry extended = registry();
      for (Registry::Entry entry : announced.entries()) {
        entry.origin = path.string();
        note_plugin_file(entry.description, entry.origin);
        extended.add(std::move(entry));
      }
      registry() = std::move(extended);
      library.installed = true;
    }
    return !library.announcements.empty();
  });
}

void load_plugin_folder(const std::string& folder) {
  std::error_code error;
  std::vector<std::string> files;
  for (const auto& entry : fs::directory_iterator(folder, error)) {
    if (entry.path().extension() == ".so") files.push_back(entry.path().string());
  }
  if (error) throw InputError(fmt::format("folder {}: {}", folder, error.message()));
  std::sort(files.begin(), files.end());
  // A folder may also hold the libraries that its plugins use, so one without a plugin is no fault.
  for (const std::string& file : files) install_library(file);
}

}  // namespace

void load_plugin(const std::string& file) {
  if (is_python_file(file)) return install_python_file(file);
  if (install_library(file)) return;
  throw InputError(fmt::format(
      "plugin {}: the library holds no plugin; expected HYPRIV_PLUGIN(Class) in its source", file));
}

void load_plugin_path(const std::string& list) {
  for (std::size_t start = 0; start < list.size();) {
    const std::size_t stop = std::min(list.find(':', start), list.size());
    const std::string entry = list.substr(start, stop - start);
    start = stop + 1;
    if (entry.empty()) continue;
    std::error_code ignored;
    if (fs::is_directory(entry, ignored)) {
      load_plugin_folder(entry);
    } else {
      load_plugin(entry);
    }
  }
}

void load_plugins(const std::vector<std::string>& files) {
  if (const char* list = std::getenv("HYPRIV_PLUGIN_PATH")) {
    at_place("HYPRIV_PLUGIN_PATH", [list] { load_plugin_path(list); });
  }
  for (const std::string& file : files) load_plugin(file);
}

}  // namespace hypriv
