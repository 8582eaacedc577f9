#pragma once

#include <dlfcn.h>

#include <string>

#include "hypriv/version.hpp"

namespace hypriv::system {

/// The folder of libhypriv, with a slash at its end. That library holds the text of the version.
inline std::string library_folder() {
  Dl_info library{};
  dladdr(version().data(), &library);
  const std::string path = library.dli_fname != nullptr ? library.dli_fname : "";
  return path.substr(0, path.rfind('/') + 1);
}

}  // namespace hypriv::system
