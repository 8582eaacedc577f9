// Plugins that are written in Python. hypriv/_hooks.py turns such an object into its hooks: a dict
// with a function for each method that it defines, whose result has been checked.
#pragma once

#include <map>

#include "calls.hpp"
#include "hypriv/interpreter.hpp"
#include "hypriv/registry.hpp"

namespace hypriv::python {

class Hooks {
 public:
  explicit Hooks(py::handle dict);

  bool has(const char* name) const { return functions_.contains(name); }
  py::handle function(const char* name) const { return functions_.at(name).get(); }
  /// Calls a hook from any thread. `arguments` and `receive` run with the interpreter's lock.
  void operator()(const char* name, const std::function<py::tuple()>& arguments,
                  const std::function<void(py::handle)>& receive) const;
  double number(const char* name, const std::function<py::tuple()>& arguments) const;
  /// Of a hook with one argument, or `otherwise` where there is no such hook.
  double number(const char* name, double argument, double otherwise) const;

 private:
  std::map<std::string, Shared, std::less<>> functions_;
};

/// The hooks check each result's shape; this keeps a fault in them from writing out of bounds.
void copy_exactly(py::handle answer, std::span<double> target);
std::optional<double> curvature_of(const Hooks& hooks);

// Each takes hooks. See privacy_metrics.cpp, utility_metrics.cpp and solvers.cpp.
std::shared_ptr<Plugin> make_privacy(py::handle hooks);
std::shared_ptr<Plugin> make_utility(py::handle hooks);
std::shared_ptr<Plugin> make_solver(py::handle hooks);
std::shared_ptr<Plugin> make_generator(py::handle hooks);

/// What the library may ask of Python: to load a .py file that a config names, and to fork.
const Interpreter& this_interpreter();

}  // namespace hypriv::python
