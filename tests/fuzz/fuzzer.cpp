// libFuzzer's entry point. $HYPRIV_FUZZ_TARGET names the target.
#include <cstdint>
#include <cstdlib>

#include "targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const name = std::getenv("HYPRIV_FUZZ_TARGET");
  static const auto target = hypriv::fuzz::targets().at(name == nullptr ? "table" : name);
  target({reinterpret_cast<const char*>(data), size});
  return 0;
}
