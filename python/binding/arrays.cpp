#include "arrays.hpp"

#include <algorithm>
#include <cstring>
#include <string_view>

#include "convert.hpp"

namespace hypriv::python {
namespace {

// They are never released: the interpreter may be gone before this module's statics are.
py::handle numpy_module;
py::handle numpy_empty;

/// The entries of an array of doubles that lies by columns, if the object is one.
class Doubles {
 public:
  explicit Doubles(py::handle object, int flags = 0)
      : held_(PyObject_GetBuffer(object.ptr(), &view_, PyBUF_F_CONTIGUOUS | PyBUF_FORMAT | flags) ==
              0) {
    if (!held_) PyErr_Clear();
  }
  Doubles(const Doubles&) = delete;
  Doubles& operator=(const Doubles&) = delete;
  ~Doubles() {
    if (held_) PyBuffer_Release(&view_);
  }

  bool has(int dimensions) const {
    return held_ && view_.ndim == dimensions && std::string_view(view_.format) == "d";
  }
  std::size_t size(int dimension) const { return view_.shape[dimension]; }
  // An array's entries need not be aligned.
  void copy_to(double* target) const {
    if (view_.len > 0) std::memcpy(target, view_.buf, view_.len);
  }
  void copy_from(const double* source) const {
    if (!held_) throw std::runtime_error("NumPy gave an array that cannot be written to");
    if (view_.len > 0) std::memcpy(view_.buf, source, view_.len);
  }

 private:
  Py_buffer view_{};
  bool held_;
};

py::object as_doubles(py::handle object, int dimensions) {
  if (Doubles(object).has(dimensions)) return py::reinterpret_borrow<py::object>(object);
  try {
    // NumPy would also read None as NaN, parse text, and drop an imaginary part.
    const py::object any = numpy_module.attr("asarray")(object);
    const auto kind = any.attr("dtype").attr("kind").cast<char>();
    if (std::string_view("biuf").find(kind) != std::string_view::npos &&
        any.attr("ndim").cast<int>() == dimensions) {
      return numpy_module.attr("require")(any, "float64", "FA");
    }
  } catch (const py::error_already_set& error) {
    if (!error.matches(PyExc_ValueError) && !error.matches(PyExc_TypeError)) throw;
  }
  throw InputError("found " + shown(object) + "; expected " +
                   (dimensions == 1 ? "a list of numbers" : "a matrix of numbers"));
}

}  // namespace

void import_numpy() {
  numpy_module = py::module_::import("numpy").release();
  numpy_empty = py::object(numpy_module.attr("empty")).release();
}

py::object to_python(std::span<const double> numbers) {
  py::object array = numpy_empty(numbers.size());
  Doubles(array, PyBUF_WRITABLE).copy_from(numbers.data());
  return array;
}

py::object to_python(const Matrix& matrix) {
  py::object array = numpy_empty(py::make_tuple(matrix.rows(), matrix.columns()), py::none(), "F");
  Doubles(array, PyBUF_WRITABLE).copy_from(matrix.data());
  return array;
}

py::buffer_info buffer_of(const Matrix& matrix) {
  return {const_cast<double*>(matrix.data()),
          {matrix.rows(), matrix.columns()},
          {sizeof(double), sizeof(double) * matrix.rows()},
          true};
}

py::object view_of(py::handle owner) { return numpy_module.attr("asarray")(owner); }

std::vector<double> numbers_from(py::handle object) {
  const Doubles array(as_doubles(object, 1));
  std::vector<double> numbers(array.size(0));
  array.copy_to(numbers.data());
  return numbers;
}

Matrix matrix_from(py::handle object) {
  const Doubles array(as_doubles(object, 2));
  Matrix matrix(array.size(0), array.size(1));
  array.copy_to(matrix.data());
  return matrix;
}

Codes::Codes(py::handle object)
    : array_(numpy_module.attr("require")(object, "int64", "CA")),
      buffer_(py::reinterpret_borrow<py::buffer>(array_).request()) {}

Codes::Codes(std::size_t size) : Codes(numpy_empty(size, "int64")) {}

std::span<std::int64_t> Codes::entries() const {
  return {static_cast<std::int64_t*>(buffer_.ptr), static_cast<std::size_t>(buffer_.size)};
}

}  // namespace hypriv::python
