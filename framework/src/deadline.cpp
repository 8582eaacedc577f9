#include "src/deadline.hpp"

#include <algorithm>
#include <memory>
#include <utility>

#include "hypriv/numerics.hpp"

namespace hypriv {
namespace {

/// About a millisecond, beside which reading the clock costs nothing.
constexpr double kOperationsBetweenLooks = 1e6;
/// Above this time limit in seconds, a grace grows in proportion to the limit.
constexpr double kLongTimeLimit = 5;
/// Whoever cancels is waiting, and seldom wants the result.
constexpr double kLongestGraceOnCancel = 0.25;

thread_local Deadline* innermost_deadline = nullptr;
thread_local double operations_since_look = 0;

std::function<bool(double)> grace_period(const SolveContext& context, double grace) {
  const double limit = context.options().time_limit;
  const double end =
      std::max(limit, context.seconds()) + grace * std::max(limit / kLongTimeLimit, 1.0);
  const std::atomic<bool>* cancel = context.options().cancel;
  return [&context, end, cancel, grace = std::min(grace, kLongestGraceOnCancel),
          cancelled_at = std::make_shared<std::atomic<double>>(kInfinity)](double /*operations*/) {
    const double now = context.seconds();
    if (cancel != nullptr && *cancel && now < *cancelled_at) *cancelled_at = now;
    return now > std::min(end, *cancelled_at + grace);
  };
}

}  // namespace

Deadline*& deadline_of_thread() { return innermost_deadline; }

Deadline::Deadline(std::function<bool(double)> passed)
    : passed_(std::move(passed)), outer_(std::exchange(innermost_deadline, this)) {
  operations_since_look = 0;
}

Deadline::Deadline(const SolveContext& context, double grace)
    : Deadline(grace_period(context, grace)) {}

Deadline::~Deadline() { innermost_deadline = outer_; }

void count_work(double operations) {
  operations_since_look += operations;
  if (operations_since_look < kOperationsBetweenLooks) return;
  const double counted = std::exchange(operations_since_look, 0);
  Deadline* deadline = innermost_deadline;
  if (deadline != nullptr && deadline->passed_(deadline->operations_ += counted)) {
    throw Interrupted();
  }
}

}  // namespace hypriv
