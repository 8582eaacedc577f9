// Calls from Python into the library, and from the library back into Python.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "convert.hpp"

namespace hypriv::python {

/// What becomes of an exception that a plugin raises on the calling thread.
enum class Faults {
  raised,    ///< It stops the work, and reaches the caller with its traceback.
  reported,  ///< The library deals with it, as a failed check or a warning.
};

/// Runs `work` without the interpreter's lock. Ctrl-C sets the stop token and is raised afterwards.
/// The library's notes and warnings go to hypriv._messages, and a campaign's progress to
/// `progress`.
void run_unlocked(const std::function<void()>& work, Faults faults = Faults::raised,
                  py::handle progress = {});

template <class Work>
auto unlocked(Work work, Faults faults = Faults::raised, py::handle progress = {}) {
  std::optional<decltype(work())> result;
  run_unlocked([&] { result.emplace(work()); }, faults, progress);
  return std::move(*result);
}

/// Runs `work` without the interpreter's lock, and leaves messages and signals to it.
void without_lock(const std::function<void()>& work);

/// Waits until no other thread is in the library, which reads the registry without a lock. Throws
/// where this thread is in it.
void wait_for_registry();

/// Where the interpreter ends while a thread is still in the library, the process then leaves the
/// static objects, which that thread uses, as they are.
void guard_exit();

/// A forked child forgets the calls of the threads that it does not have.
void guard_forks();

/// While one lives, an exception in Python is a solver's own, which `auto` passes over. It does not
/// stop the work.
class SolverTurn {
 public:
  SolverTurn();
  SolverTurn(const SolverTurn&) = delete;
  SolverTurn& operator=(const SolverTurn&) = delete;
  ~SolverTurn();

  /// Lets the last such exception reach the caller after all, once the work has ended.
  static void raise_its_exception();
};

/// Runs `action` with the interpreter's lock, from any thread. What Python raises is thrown as a
/// std::runtime_error, since the library may drop it without the lock.
void in_python(const std::function<void()>& action);

/// `function(*arguments)`, for the actions of `in_python`.
py::object call(py::handle function, const py::tuple& arguments);

/// A reference that any thread may copy or drop without the lock.
using Shared = std::shared_ptr<PyObject>;
Shared shared(py::handle object);

}  // namespace hypriv::python
