#pragma once

#include <ClpSimplex.hpp>

namespace hypriv {

/// Clp's simplex method as every solver here uses it: silent, and without scaling of its own, since
/// the callers scale their rows to be near 1. Its steps count towards the thread's deadline.
class LinearProgramme : public ClpSimplex {
 public:
  LinearProgramme(double primal_tolerance, double dual_tolerance);

  /// Each goes on from the last basis, and says whether it reached the optimum. Throws Interrupted.
  bool solve_primal();
  bool solve_dual();

 private:
  bool outcome() const;
};

}  // namespace hypriv
