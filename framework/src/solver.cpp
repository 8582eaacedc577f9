#include "hypriv/solver.hpp"

#include <cmath>

namespace hypriv {

double SolveContext::seconds() const {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
}

bool SolveContext::expired() const {
  if (options_.cancel != nullptr && options_.cancel->load(std::memory_order_relaxed)) return true;
  return std::isfinite(options_.time_limit) && seconds() >= options_.time_limit;
}

}  // namespace hypriv
