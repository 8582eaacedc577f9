// OpenBLAS starts a thread for each CPU while it is loaded, before `main` or any call to setenv
// could forbid it. Each maps 128 MiB, and under `ulimit -v` may try for ever. The one thing that it
// asks first is the environment, so the command answers for that variable itself. The libraries
// hold nothing of the kind: a program that loads them keeps its own BLAS threads.
#include <cstdlib>
#include <string_view>

extern "C" char** environ;  // NOLINT(readability-redundant-declaration): POSIX has it in no header.

extern "C" char* getenv(const char* name) noexcept {
  static char one[] = "1";
  const std::string_view sought = name;
  if (sought == "OPENBLAS_NUM_THREADS") return one;
  for (char** entry = environ; entry != nullptr && *entry != nullptr; ++entry) {
    if (std::string_view(*entry).starts_with(sought) && (*entry)[sought.size()] == '=')
      return *entry + sought.size() + 1;
  }
  return nullptr;
}
