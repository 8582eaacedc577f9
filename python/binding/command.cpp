// `python -m hypriv`: the compiled program's own code, with this interpreter at hand.
#include "calls.hpp"
#include "cli/dispatch.hpp"
#include "hooks.hpp"
#include "module.hpp"

namespace hypriv::python {

void bind_command(py::module_& module) {
  module.def("command", [](const Texts& words, const Texts& own_command) {
    Interpreter own = this_interpreter();
    own.command = own_command;
    const InterpreterScope scope(own);
    int code = 0;
    without_lock([&] { code = cli::run_command_line(words); });
    return code;
  });
}

}  // namespace hypriv::python
