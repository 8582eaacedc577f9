#include "calls.hpp"

#include <pthread.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <csignal>
#include <exception>
#include <thread>
#include <utility>

#include "hypriv/blas.hpp"
#include "hypriv/deadline.hpp"
#include "hypriv/experiments/campaign.hpp"
#include "hypriv/experiments/monitor.hpp"
#include "hypriv/platform.hpp"
#include "hypriv/spelling.hpp"

namespace hypriv::python {
namespace {

struct Call {
  Faults faults;
  std::atomic<bool> stop = false;
  std::exception_ptr raised;
  bool in_solver = false;
  std::exception_ptr raised_by_solver;
  const Call* outer = nullptr;
};

thread_local Call* innermost_call = nullptr;
thread_local int callback_depth = 0;
int calls_in_progress = 0;  // The interpreter's lock guards it.

/// Once the interpreter shuts down, it ends any other thread that asks for its lock, by an
/// unwinding that the library's frames would turn into an abort. Such a thread sleeps instead.
/// `step` must be a call of Python's C functions, which throw nothing else.
template <class Step>
auto or_sleep_at_exit(Step step) {
  try {
    return step();
  } catch (...) {
    for (;;) pause();
  }
}

class Locked {
 public:
  Locked() : state_(or_sleep_at_exit(PyGILState_Ensure)) { ++callback_depth; }
  Locked(const Locked&) = delete;
  Locked& operator=(const Locked&) = delete;
  ~Locked() {
    --callback_depth;
    PyGILState_Release(state_);
  }

 private:
  PyGILState_STATE state_;
};

/// Keeps Python's state for one of the library's own threads, which would else be made anew for
/// each callback. It is made with the interpreter's lock.
class ResidentThread {
 public:
  ResidentThread() : state_(PyGILState_Ensure()) {}
  ResidentThread(const ResidentThread&) = delete;
  ResidentThread& operator=(const ResidentThread&) = delete;
  ~ResidentThread() {
    if (Py_IsInitialized() == 0) return;
    const Locked locked;
    PyGILState_Release(state_);
  }

 private:
  PyGILState_STATE state_;
};

class Released {
 public:
  Released() : thread_(PyEval_SaveThread()) {}
  Released(const Released&) = delete;
  Released& operator=(const Released&) = delete;
  ~Released() {
    or_sleep_at_exit([this] { PyEval_RestoreThread(thread_); });
  }

 private:
  PyThreadState* thread_;
};

/// Python's own handler only notes a signal until the next bytecode, which may be minutes away.
/// While this lives, SIGINT also sets a stop token.
class InterruptWatch {
 public:
  explicit InterruptWatch(std::atomic<bool>& stop) : outer_(token_.exchange(&stop)) {
    if (outer_ != nullptr) return;
    sigaction(SIGINT, nullptr, &pythons_);
    struct sigaction own = pythons_;
    own.sa_flags &= ~SA_SIGINFO;
    own.sa_handler = [](int /*signal*/) {
      if (std::atomic<bool>* token = token_) *token = true;
      PyErr_SetInterrupt();  // Safe in a handler, and without the lock.
    };
    sigaction(SIGINT, &own, nullptr);
  }
  InterruptWatch(const InterruptWatch&) = delete;
  InterruptWatch& operator=(const InterruptWatch&) = delete;
  ~InterruptWatch() {
    if (outer_ == nullptr) sigaction(SIGINT, &pythons_, nullptr);
    token_ = outer_;
  }

 private:
  static inline std::atomic<std::atomic<bool>*> token_ = nullptr;
  std::atomic<bool>* outer_;
  struct sigaction pythons_ {};
};

/// A setting's keyword. `class` and `as` are Python's own words.
std::string keyword_of(std::string_view setting) {
  if (setting == "class") return "class_column";
  if (setting == "as") return "name";
  std::string keyword(setting);
  std::ranges::replace(keyword, '-', '_');
  return keyword;
}

/// A setting as a call would give it: smoothing=, or outputs="free".
std::string as_keyword_argument(std::string_view setting, std::string_view value) {
  // These take another form than the command's options do.
  if (setting == "no-header") return "header_rows=0";
  if (setting == "set") return value.empty() ? "set" : "set[\"" + std::string(value) + "\"]";
  if (setting == "decimal" && !value.empty()) value = value == "point" ? "." : ",";
  const bool is_number =
      value != "." && value.find_first_not_of("0123456789.") == std::string_view::npos;
  const char* quote = is_number ? "" : "\"";
  return keyword_of(setting).append("=").append(quote).append(value).append(quote);
}

}  // namespace

void run_unlocked(const std::function<void()>& work, Faults faults, py::handle progress) {
  const py::module_ messages = py::module_::import("hypriv._messages");
  Call own{faults};
  std::vector<std::pair<int, std::string>> heard;
  experiments::Monitor monitor{.stop = &own.stop, .spelling = keyword_of};
  monitor.message = [&](experiments::Level level, std::string_view text) {
    heard.emplace_back(static_cast<int>(level), text);
  };
  if (progress) {
    monitor.progress = [&](const experiments::Progress& state) {
      if (own.raised || state.total == 0) return;  // Only one rank knows the total.
      const Locked locked;
      try {
        call(progress, py::make_tuple(state.done, state.total, state.failures));
      } catch (const py::error_already_set&) {  // A stop stores every solved row; a throw may not.
        own.raised = std::current_exception();
        own.stop = true;
      }
    };
  }
  std::exception_ptr thrown;
  {
    std::optional<InterruptWatch> watch;
    if (messages.attr("interruptible")().cast<bool>()) watch.emplace(own.stop);
    Call* const outer = std::exchange(innermost_call, &own);
    own.outer = outer;
    ++calls_in_progress;
    try {
      const Released released;
      const SerialBlas serial;  // As in the command, so that both round alike.
      const experiments::MonitorScope scope(std::move(monitor));
      const SpellingScope spelling(as_keyword_argument);
      const Deadline deadline([&own](double /*operations*/) { return own.stop.load(); });
      work();
    } catch (...) {
      thrown = std::current_exception();
    }
    --calls_in_progress;
    innermost_call = outer;
  }
  if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  if (own.raised) std::rethrow_exception(own.raised);
  if (thrown) std::rethrow_exception(thrown);
  for (const auto& [level, text] : heard) messages.attr("deliver")(level, to_python(text));
}

void without_lock(const std::function<void()>& work) {
  const Released released;
  work();
}

void wait_for_registry() {
  if (innermost_call != nullptr || callback_depth > 0) {
    throw std::runtime_error("plugins cannot be registered or loaded from within a plugin");
  }
  while (calls_in_progress > 0) {
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
    const Released released;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
}

void guard_exit() {
  Py_AtExit([] {
    if (calls_in_progress > 0 || experiments::threads_left_running())
      platform::skip_destructors_at_exit();
  });
}

void guard_forks() {
  pthread_atfork(nullptr, nullptr, [] {
    calls_in_progress = 0;
    for (const Call* call = innermost_call; call != nullptr; call = call->outer)
      ++calls_in_progress;
  });
}

SolverTurn::SolverTurn() {
  if (innermost_call != nullptr) innermost_call->in_solver = true;
}

SolverTurn::~SolverTurn() {
  if (innermost_call != nullptr) innermost_call->in_solver = false;
}

void SolverTurn::raise_its_exception() {
  if (Call* own = innermost_call; own != nullptr && !own->raised)
    own->raised = own->raised_by_solver;
}

void in_python(const std::function<void()>& action) {
  Call* const own = innermost_call;
  if (own != nullptr && own->raised) throw std::runtime_error("stopped by an earlier exception");
  const bool first_visit = PyGILState_GetThisThreadState() == nullptr;
  const Locked locked;
  const auto pass_on = [&](bool always) {
    if (own == nullptr || (own->faults == Faults::reported && !always)) return;
    if (own->in_solver && !always) {
      own->raised_by_solver = std::current_exception();
      return;
    }
    own->raised = std::current_exception();
    own->stop = true;
  };
  try {
    if (first_visit) {
      thread_local const ResidentThread resident;
      py::module_::import("hypriv._messages").attr("quieten_numpy")();
    }
    action();
  } catch (const py::error_already_set& error) {
    pass_on(!error.matches(PyExc_Exception));
    const py::module_ messages = py::module_::import("hypriv._messages");
    throw std::runtime_error(
        messages.attr("summary")(error.value(), error.trace() ? error.trace() : py::none())
            .cast<std::string>());
  } catch (const std::exception& error) {
    pass_on(false);
    throw std::runtime_error(error.what());
  }
}

py::object call(py::handle function, const py::tuple& arguments) {
  PyObject* result =
      or_sleep_at_exit([&] { return PyObject_CallObject(function.ptr(), arguments.ptr()); });
  if (result == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::object>(result);
}

Shared shared(py::handle object) {
  return {object.inc_ref().ptr(), [](PyObject* held) {
            if (Py_IsInitialized() == 0) return;  // The registry outlives the interpreter.
            const Locked locked;
            Py_XDECREF(held);
          }};
}

}  // namespace hypriv::python
