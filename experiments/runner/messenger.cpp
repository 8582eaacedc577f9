#include "runner/messenger.hpp"

#include <dlfcn.h>

#include <functional>
#include <string>

#include "system/library_folder.hpp"

namespace hypriv::runner {

std::unique_ptr<Messenger> connect_ranks(std::string_view work) {
  // Open MPI's own components look for its symbols in the global scope.
  void* module =
      dlopen((system::library_folder() + "hypriv-mpi.so").c_str(), RTLD_NOW | RTLD_GLOBAL);
  void* connect = module != nullptr ? dlsym(module, "hypriv_connect_mpi") : nullptr;
  if (connect == nullptr) return nullptr;
  const std::uint64_t key = std::hash<std::string_view>()(work);
  return std::unique_ptr<Messenger>(reinterpret_cast<Messenger* (*)(std::uint64_t)>(connect)(key));
}

}  // namespace hypriv::runner
