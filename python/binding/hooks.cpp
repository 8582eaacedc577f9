#include "hooks.hpp"

#include <algorithm>
#include <chrono>

#include "hypriv/deadline.hpp"

namespace hypriv::python {

Hooks::Hooks(py::handle dict) {
  for (const auto& [name, function] : py::reinterpret_borrow<py::dict>(dict)) {
    functions_.emplace(name.cast<std::string>(), shared(function));
  }
}

void Hooks::operator()(const char* name, const std::function<py::tuple()>& arguments,
                       const std::function<void(py::handle)>& receive) const {
  const auto start = std::chrono::steady_clock::now();
  in_python([&] { receive(call(function(name), arguments())); });
  // Python counts no operations, so its time stands in for them.
  count_work(
      std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
}

double Hooks::number(const char* name, const std::function<py::tuple()>& arguments) const {
  double result = 0;
  (*this)(name, arguments, [&](py::handle answer) { result = answer.cast<double>(); });
  return result;
}

double Hooks::number(const char* name, double argument, double otherwise) const {
  return has(name) ? number(name, [&] { return py::make_tuple(argument); }) : otherwise;
}

void copy_exactly(py::handle answer, std::span<double> target) {
  const std::vector<double> numbers = numbers_from(answer);
  if (numbers.size() != target.size()) throw InputError("a gradient has the wrong length");
  std::ranges::copy(numbers, target.begin());
}

std::optional<double> curvature_of(const Hooks& hooks) {
  if (!hooks.has("curvature")) return std::nullopt;
  return hooks.number("curvature", [] { return py::tuple(); });
}

}  // namespace hypriv::python
