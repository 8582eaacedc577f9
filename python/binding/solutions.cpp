// Solving, and saving, reading and checking solutions.
#include "hypriv/experiments/solutions.hpp"
#include "calls.hpp"
#include "hypriv/blas.hpp"
#include "hypriv/experiments/report.hpp"
#include "module.hpp"

namespace hypriv::python {
namespace {

using experiments::Solved;

Solved solve_given(const py::dict& given) {
  const Keywords keywords(given);
  experiments::SourceTable table = table_from(Keywords(keywords["sources"]));
  experiments::DesignOptions options;
  for (const py::handle item : keywords["budgets"]) {
    const Keywords budget(item);
    experiments::Budget& added = options.budgets.emplace_back();
    added.privacy = budget["privacy"].cast<std::string>();
    budget.read("epsilon", added.epsilon);
    budget.read("setting", added.setting);
  }
  options.utility = keywords["utility"].cast<std::string>();
  options.solver = keywords["solver"].cast<std::string>();
  keywords.read("contrast", options.contrast, parse_contrast);
  keywords.read("units", options.units, experiments::parse_units);
  keywords.read("outputs", options.outputs);
  if (keywords["free_outputs"]) options.outputs = kFreeOutputs;
  keywords.read("gap", options.gap);
  keywords.read("time_limit", options.time_limit);
  keywords.read("unchecked", options.unchecked);
  keywords.read("seed", options.seed);
  keywords.read("smoothing", options.smoothing);
  keywords.read("radius", options.radius);
  keywords.read("confidence", options.confidence);
  keywords.read("threads", options.threads);
  return unlocked([&] {
    reserve_blas();
    Solved solved = design(std::move(table), options);
    if (solved.solution.status == Status::failed) SolverTurn::raise_its_exception();
    return solved;
  });
}

py::object labels_of(const Solved& solved, bool symbols) {
  const Problem& problem = solved.problem;
  py::list labels;
  for (std::size_t n = 0; n < (symbols ? problem.alphabet_size() : problem.sources.size()); ++n) {
    labels.append(to_python(symbols ? problem.symbol(n) : problem.hypothesis(n)));
  }
  return labels;
}

}  // namespace

void bind_solutions(py::module_& module) {
  py::class_<Solved>(module, "Solved", py::buffer_protocol())
      .def_buffer([](const Solved& solved) {
        static const Matrix none;
        const auto& mechanism = solved.solution.mechanism;
        return buffer_of(mechanism ? mechanism->matrix() : none);
      })
      .def("status", [](const Solved& solved) { return to_string(solved.solution.status); })
      .def("figures",
           [](const Solved& solved) {
             return to_python(unlocked([&] { return to_value(solved); }));
           })
      .def("details", [](const Solved& solved) { return to_python(solved.solution.details); })
      .def("labels", labels_of)
      .def("output_names",
           [](const Solved& solved) {
             const auto& mechanism = solved.solution.mechanism;
             if (!mechanism) return Texts();
             // The names go by the number of outputs alone, so one row will do.
             Matrix row(1, mechanism->outputs());
             row(0, 0) = 1;
             return experiments::NamedMechanism{Mechanism(row)}.output_names();
           })
      .def("problem", [](const Solved& solved) { return solved.problem; })
      .def("mechanism",
           [](py::handle self) -> py::object {
             return self.cast<const Solved&>().solution.mechanism ? view_of(self) : py::none();
           })
      .def(
          "json",
          [](const Solved& solved) { return py::bytes(unlocked([&] { return to_json(solved); })); })
      .def("save", [](const Solved& solved,
                      const std::string& path) { run_unlocked([&] { save(solved, path); }); })
      .def("verify",
           [](const Solved& solved) {
             return to_python(unlocked([&] { return to_value(verify(solved)); }));
           })
      .def("svg",
           [](const Solved& solved) {
             return to_python(unlocked(
                 [&] { return experiments::draw_solution(solved.problem, solved.solution); }));
           })
      .def("plot", [](const Solved& solved, const std::string& path) {
        run_unlocked([&] { experiments::plot_solution(solved.problem, solved.solution, path); });
      });
  module.def("solve", solve_given);
  module.def("read_solution", [](py::handle file) {
    const experiments::Input input = input_from(file);
    return unlocked([&] { return read_solution(input); });
  });
  module.def("verify", [](py::handle file) {
    const experiments::Input input = input_from(file);
    return to_python(unlocked([&] { return to_value(verify(input)); }));
  });
}

}  // namespace hypriv::python
