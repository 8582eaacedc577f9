#include "module.hpp"

#include "calls.hpp"
#include "hypriv/experiments/campaign.hpp"
#include "hypriv/version.hpp"

PYBIND11_MODULE(_core, module) {
  using namespace hypriv::python;
  // pybind11's own translation fails on a message that quotes bytes which are not UTF-8.
  py::register_local_exception_translator([](std::exception_ptr thrown) {  // NOLINT: its signature.
    try {
      std::rethrow_exception(std::move(thrown));
    } catch (const hypriv::InputError& error) {
      PyErr_SetObject(PyExc_ValueError, to_python(std::string_view(error.what())).ptr());
    }
  });
  import_numpy();
  guard_exit();
  guard_forks();
  module.attr("code_digest_mark") = to_python(hypriv::experiments::kCodeDigestMark);
  module.attr("version") = to_python(hypriv::version());
  bind_registry(module);
  bind_solver_arguments(module);
  bind_settings(module);
  bind_tables(module);
  bind_solutions(module);
  bind_inference(module);
  bind_campaigns(module);
  bind_command(module);
}
