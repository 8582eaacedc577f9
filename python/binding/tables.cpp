// Tables of sources and mechanisms, on their way in and out.
#include "calls.hpp"
#include "module.hpp"

namespace hypriv::python {

experiments::Input input_from(py::handle object) {
  if (!py::isinstance<py::tuple>(object)) return object.cast<std::string>();
  const auto pair = py::reinterpret_borrow<py::tuple>(object);
  return experiments::Input::in_memory(std::string_view(pair[0].cast<py::bytes>()),
                                       pair[1].cast<std::string>());
}

experiments::FileForm form_from(const Keywords& keywords) {
  experiments::FileForm form;
  keywords.read("encoding", form.encoding);
  keywords.read("delimiter", form.delimiter);
  keywords.read("decimal", form.decimal);
  keywords.read("keep_totals", form.keep_totals);
  keywords.read("header_rows", form.header_rows);
  keywords.read("symbols", form.symbols);
  keywords.read("hypotheses", form.hypotheses);
  keywords.read("one_hypothesis", form.one_hypothesis);
  return form;
}

experiments::SourceTable table_from(const Keywords& table) {
  return at_place("sources", [&] {
    if (table["input"]) {
      const experiments::Input input = input_from(table["input"]);
      const experiments::FileForm form = form_from(table);
      return unlocked([&] { return read_table(input, form); });
    }
    experiments::SourceTable result{.values = matrix_from(table["values"])};
    table.read("heading", result.heading);
    table.read("symbols", result.symbols);
    table.read("hypotheses", result.hypotheses);
    if (!table["form"]) return result;
    const experiments::FileForm form = form_from(Keywords(table["form"]));
    return unlocked([&] { return read_labelled_table(std::move(result), form, "the frame"); });
  });
}

experiments::NamedMechanism mechanism_from(py::handle object) {
  return at_place("mechanism", [&] {
    if (!py::isinstance<py::dict>(object)) {
      return mechanism_of(object.cast<const experiments::Solved&>());
    }
    const Keywords given(object);
    if (given["input"]) {
      const experiments::Input input = input_from(given["input"]);
      const experiments::FileForm form = form_from(given);
      return unlocked([&] { return read_mechanism(input, form); });
    }
    experiments::NamedMechanism result{Mechanism(matrix_from(given["values"]))};
    given.read("symbols", result.symbols);
    given.read("outputs", result.outputs);
    return result;
  });
}

py::dict to_python(const experiments::SourceTable& table) {
  py::dict result;
  result["values"] = to_python(table.values);
  result["symbols"] = table.symbols;
  result["hypotheses"] = table.hypotheses;
  result["heading"] = table.heading;
  return result;
}

void bind_tables(py::module_& module) {
  module.def("read_table",
             [](const py::dict& table) { return to_python(table_from(Keywords(table))); });
  module.def("table_csv",
             [](const py::dict& table) { return to_python(to_csv(table_from(Keywords(table)))); });
}

}  // namespace hypriv::python
