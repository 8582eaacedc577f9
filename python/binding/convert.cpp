#include "convert.hpp"

namespace hypriv::python {

py::str to_python(std::string_view text) {
  PyObject* decoded =
      PyUnicode_DecodeUTF8(text.data(), static_cast<py::ssize_t>(text.size()), "replace");
  if (decoded == nullptr) throw py::error_already_set();
  return py::reinterpret_steal<py::str>(decoded);
}

py::object to_python(const Value& value) {
  if (const auto* flag = value.get_if<bool>()) return py::bool_(*flag);
  if (const auto* number = value.get_if<double>()) return py::float_(*number);
  if (const auto* text = value.get_if<std::string>()) return to_python(*text);
  if (const auto* numbers = value.get_if<Value::Numbers>()) return to_python(*numbers);
  if (const auto* items = value.get_if<Value::List>()) {
    py::list list;
    for (const Value& item : *items) list.append(to_python(item));
    return list;
  }
  if (value.is_null()) return py::none();
  py::dict dict;
  for (const auto& [key, member] : value.object()) dict[to_python(key)] = to_python(member);
  return dict;
}

Value value_from(py::handle object) {
  if (!object || object.is_none()) return {};
  if (py::isinstance<py::bool_>(object)) return object.cast<bool>();
  if (py::isinstance<py::str>(object)) return object.cast<std::string>();
  if (!py::isinstance<py::dict>(object) && !py::isinstance<py::list>(object)) {
    return object.cast<double>();
  }
  if (py::isinstance<py::dict>(object)) {
    Value::Object members;
    for (const auto& [key, member] : py::reinterpret_borrow<py::dict>(object)) {
      members.emplace_back(py::str(key), value_from(member));
    }
    return members;
  }
  Value::List items;
  Value::Numbers numbers;
  for (const py::handle item : object) {
    const double* number = items.emplace_back(value_from(item)).get_if<double>();
    if (number != nullptr) numbers.push_back(*number);
  }
  return numbers.size() == items.size() ? Value(std::move(numbers)) : Value(std::move(items));
}

std::string shown(py::handle object) {
  return py::module_::import("reprlib").attr("repr")(object).cast<std::string>();
}

py::handle Keywords::operator[](const char* name) const {
  const py::handle value = PyDict_GetItemString(dict_.ptr(), name);
  return value.is_none() ? py::handle() : value;
}

void Keywords::refuse(const char* name, py::handle value, const char* expectation) {
  throw InputError(std::string(name) + ": found " + shown(value) + "; expected " + expectation);
}

}  // namespace hypriv::python
