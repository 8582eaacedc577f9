#include "linear_programme.hpp"

#include <ClpEventHandler.hpp>

#include "hypriv/deadline.hpp"

namespace hypriv {
namespace {

/// What a handler returns to let Clp go on, and to stop it.
constexpr int kGoOn = -1;
constexpr int kStop = 0;
/// The status of a programme that a handler has stopped.
constexpr int kStoppedByHandler = 5;

/// Clp manages its memory by hand, so no exception may pass through it.
class DeadlineWatch final : public ClpEventHandler {
 public:
  int event(Event event) override {
    if (event != endOfIteration) return kGoOn;
    try {
      count_work(static_cast<double>(model_->getNumElements()));
      return kGoOn;
    } catch (const Interrupted&) {
      return kStop;
    }
  }

  ClpEventHandler* clone() const override { return new DeadlineWatch(*this); }
};

}  // namespace

LinearProgramme::LinearProgramme(double primal_tolerance, double dual_tolerance) {
  setLogLevel(0);
  scaling(0);
  setPrimalTolerance(primal_tolerance);
  setDualTolerance(dual_tolerance);
  const DeadlineWatch watch;
  passInEventHandler(&watch);  // It takes a copy.
}

bool LinearProgramme::solve_primal() {
  primal();
  return outcome();
}

bool LinearProgramme::solve_dual() {
  dual();
  return outcome();
}

bool LinearProgramme::outcome() const {
  if (status() == kStoppedByHandler) throw Interrupted();
  return isProvenOptimal();
}

}  // namespace hypriv
