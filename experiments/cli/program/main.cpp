#include <cstdio>
#include <cstdlib>

#include "cli/dispatch.hpp"
#include "hypriv/experiments/campaign.hpp"

int main(int argc, char** argv) {
  const int code = hypriv::cli::run_command_line({argv + 1, argv + argc});
  if (!hypriv::experiments::threads_left_running()) return code;
  std::fflush(nullptr);
  std::_Exit(code);
}
