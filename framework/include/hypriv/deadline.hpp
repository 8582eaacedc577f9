#pragma once

#include <atomic>
#include <exception>
#include <functional>

#include "hypriv/solver.hpp"

/// Ending work that cannot ask a SolveContext, such as one evaluation of a metric on a large
/// mechanism. Such work reports what it does to `count_work`, which throws once the calling
/// thread's deadline has passed.
namespace hypriv {

/// It is no std::runtime_error, so that it is never taken for a fault in a plugin or a proof.
class Interrupted : public std::exception {
 public:
  const char* what() const noexcept override { return "the work was interrupted"; }
};

/// While one exists, it is the deadline of the calling thread and of its parallel steps. Of nested
/// ones, only the innermost counts.
class Deadline {
 public:
  /// `passed` is given the operations counted so far. Several threads may call it at once.
  explicit Deadline(std::function<bool(double operations)> passed);
  /// Passes `grace` seconds after the context has expired, and no sooner than that from now. A long
  /// time limit stretches the grace, since more would be lost.
  Deadline(const SolveContext& context, double grace);
  Deadline(const Deadline&) = delete;
  Deadline& operator=(const Deadline&) = delete;
  ~Deadline();

 private:
  friend void count_work(double operations);

  std::function<bool(double)> passed_;
  std::atomic<double> operations_ = 0;
  Deadline* outer_;
};

/// Call it before each piece of a long computation. An operation takes about a nanosecond, as one
/// multiplication and addition does. Throws Interrupted.
void count_work(double operations);

/// The operations of a logarithm or an exponential, with the arithmetic around it.
inline constexpr double kOperationsOfLogarithm = 20;

}  // namespace hypriv
