// The parts of the module hypriv._core. hypriv/_core.pyi lists what they define.
#pragma once

#include "convert.hpp"
#include "hypriv/experiments/settings.hpp"
#include "hypriv/experiments/solutions.hpp"
#include "hypriv/experiments/study.hpp"

namespace hypriv::python {

void bind_registry(py::module_& module);
void bind_solver_arguments(py::module_& module);
void bind_settings(py::module_& module);
void bind_tables(py::module_& module);
void bind_solutions(py::module_& module);
void bind_inference(py::module_& module);
void bind_campaigns(py::module_& module);
void bind_command(py::module_& module);

/// From the dict `settings` among the keywords.
experiments::Settings settings_from(std::string_view command, const Keywords& keywords);
/// A path, or a pair of bytes and their name, which must outlive the result.
experiments::Input input_from(py::handle object);
experiments::FileForm form_from(const Keywords& keywords);
/// From a dict with an `input` to read, or with `values` and labels. Those of a frame come with a
/// `form`, and may have margins.
experiments::SourceTable table_from(const Keywords& table);
/// The same, or from a solution.
experiments::NamedMechanism mechanism_from(py::handle object);
py::dict to_python(const experiments::SourceTable& table);

}  // namespace hypriv::python
