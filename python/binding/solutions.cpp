// Solving, and saving, reading and checking solutions.
#include "hypriv/experiments/solutions.hpp"
#include "calls.hpp"
#include "hypriv/blas.hpp"
#include "hypriv/experiments/report.hpp"
#include "hypriv/progress.hpp"
#include "module.hpp"

namespace hypriv::python {
namespace {

using experiments::Solved;

Solved solve_given(const py::dict& given) {
  const Keywords keywords(given);
  experiments::SourceTable table = table_from(Keywords(keywords["sources"]));
  const experiments::Settings settings = settings_from("solve", keywords);
  std::optional<ProgressScope> scope;
  if (const py::handle progress = keywords["progress"])
    scope.emplace(progress.cast<SolveProgress&>());
  return unlocked([&] {
    reserve_blas();
    Solved solved = design(std::move(table), settings);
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
             return to_python(unlocked([&] { return to_value(recheck(solved)); }));
           })
      .def("figure",
           [](const Solved& solved) {
             return to_python(unlocked([&] {
               return experiments::solution_figure_data(solved.problem, solved.solution);
             }));
           })
      .def("svg",
           [](const Solved& solved) {
             return to_python(unlocked(
                 [&] { return experiments::draw_solution(solved.problem, solved.solution); }));
           })
      .def("plot", [](const Solved& solved, const std::string& path) {
        run_unlocked([&] { experiments::plot_solution(solved.problem, solved.solution, path); });
      });
  py::class_<SolveProgress>(module, "SolveProgress")
      .def(py::init<>())
      .def("text", &SolveProgress::text);
  module.def("solve", solve_given);
  module.def("read_solution", [](py::handle file) {
    const experiments::Input input = input_from(file);
    return unlocked([&] { return read_solution(input); });
  });
  module.def("verify", [](py::handle file) {
    const experiments::Input input = input_from(file);
    return to_python(unlocked([&] { return to_value(recheck(input)); }));
  });
}

}  // namespace hypriv::python
