// The formula of a Python term, as hypriv/_tape.py has recorded it, and its exact gradient.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "convert.hpp"

namespace hypriv::python {

class Tape {
 public:
  /// From the `steps`, `guards` and `result` of a recording. Steps that lead to neither are left
  /// out.
  Tape(const Keywords& recording, std::size_t symbols);

  /// The term at a positive column. Nothing where that is not finite, or may fail a guard.
  std::optional<double> value(std::span<const double> column) const;
  /// Writes the term's gradient, or at a kink a subgradient. False where the column fails a guard:
  /// the term takes another branch there.
  bool gradient(std::span<const double> column, std::span<double> slopes) const;
  /// The same for the column at which it was recorded, whose guards rounding cannot change.
  void gradient_where_recorded(std::span<const double> column, std::span<double> slopes) const;

 private:
  /// As in hypriv/_tape.py.
  enum class Operation { entry, linear, product, quotient, power, log, log1p, exp, expm1, maximum };

  /// An argument that is absent is step 0, with a weight of zero.
  struct Step {
    Operation operation;
    std::size_t argument_count = 0;
    std::array<std::size_t, 2> arguments{};
    std::array<double, 2> weights{};
    double constant = 0;
  };
  struct Guard {
    std::size_t step;
    int sign;
  };

  template <class Real>
  class Pass;

  void drop_unused_steps();

  std::size_t symbols_;
  std::vector<Step> steps_;
  std::vector<Guard> guards_;
  std::size_t result_;
};

}  // namespace hypriv::python
