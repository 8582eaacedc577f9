// NumPy's arrays, through its Python functions and the buffer protocol. pybind11's own support
// reads NumPy's private structures, and before 2.12 it misreads those of NumPy 2 in silence.
#pragma once

#include <pybind11/pybind11.h>

#include <cstdint>
#include <span>
#include <vector>

#include "hypriv/matrix.hpp"

namespace hypriv::python {

namespace py = pybind11;

/// Call it once, before the functions below.
void import_numpy();

// Each gives a copy.
py::object to_python(std::span<const double> numbers);
inline py::object to_python(const std::vector<double>& numbers) {
  return to_python(std::span(numbers));
}
py::object to_python(const Matrix& matrix);

/// For a class that lends out a matrix which it keeps. It cannot be written to.
py::buffer_info buffer_of(const Matrix& matrix);
/// The array that such an object lends, without a copy.
py::object view_of(py::handle owner);

// These take any type and layout that NumPy can convert, and throw InputError for the rest.
std::vector<double> numbers_from(py::handle object);
Matrix matrix_from(py::handle object);

/// An array of 64-bit integers, whose entries can be used without the interpreter's lock.
class Codes {
 public:
  explicit Codes(py::handle object);
  /// A new one, whose entries are not set.
  explicit Codes(std::size_t size);

  std::span<std::int64_t> entries() const;
  const py::object& array() const { return array_; }

 private:
  py::object array_;
  py::buffer_info buffer_;
};

}  // namespace hypriv::python
