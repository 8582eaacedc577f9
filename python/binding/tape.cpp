#include "tape.hpp"

#include <algorithm>
#include <cmath>

#include "hypriv/deadline.hpp"
#include "hypriv/general_position.hpp"

namespace hypriv::python {
namespace {

/// Two sides of a kink that are nearer than this, beside 1 and their size, may be told apart by
/// rounding alone. The pass is then repeated in general position, and in long doubles.
constexpr double kNearKink = 1e-12;

}  // namespace

/// Reverse-mode differentiation: forwards for each step's value and its slopes by its arguments,
/// and backwards for the result's slope by each step.
template <class Real>
class Tape::Pass {
 public:
  Pass(const Tape& tape, std::span<const Real> column) : tape_(tape) {
    count_work(kOperationsOfLogarithm * static_cast<double>(tape.steps_.size()));
    states_.assign(tape.steps_.size(), {});
    for (std::size_t i = 0; i < column.size(); ++i) states_[i].value = column[i];
    for (std::size_t n = column.size(); n < states_.size(); ++n) states_[n] = take(tape.steps_[n]);
    for (const Guard& guard : tape.guards_) {
      const Real value = states_[guard.step].value;
      note_kink(value, 0);
      passes_guards = passes_guards && (value > 0) - (value < 0) == guard.sign;
    }
  }

  Real result() const { return states_[tape_.result_].value; }

  /// Returns whether the gradient is finite.
  bool write_gradient(std::span<double> slopes) {
    states_[tape_.result_].adjoint = 1;
    for (std::size_t n = states_.size(); n-- > tape_.symbols_;) {
      const State& state = states_[n];
      const Step& step = tape_.steps_[n];
      // The side of a maximum that does not count may have any slope, even an infinite one.
      for (std::size_t a = 0; a < step.argument_count && state.adjoint != 0; ++a) {
        if (state.slopes[a] != 0)
          states_[step.arguments[a]].adjoint += state.adjoint * state.slopes[a];
      }
    }
    for (std::size_t i = 0; i < slopes.size(); ++i)
      slopes[i] = static_cast<double>(states_[i].adjoint);
    return std::ranges::all_of(slopes, [](double slope) { return std::isfinite(slope); });
  }

  bool passes_guards = true;
  bool is_near_kink = false;

 private:
  struct State {
    Real value = 0;
    std::array<Real, 2> slopes{};
    Real adjoint = 0;
  };

  void note_kink(Real one, Real other) {
    is_near_kink =
        is_near_kink || !(std::abs(one - other) > kNearKink * std::max<Real>(1, std::abs(one)));
  }

  State take(const Step& step) {
    const Real x = step.argument_count > 0 ? states_[step.arguments[0]].value : 0;
    const Real y = step.argument_count > 1 ? states_[step.arguments[1]].value : 0;
    switch (step.operation) {
      case Operation::product:
        return {x * y, {y, x}};
      case Operation::quotient:
        return {x / y, {1 / y, -x / y / y}};
      case Operation::power:
        return power(x, step.constant);
      case Operation::log:
        return {std::log(x), {1 / x}};
      case Operation::log1p:
        return {std::log1p(x), {1 / (1 + x)}};
      case Operation::exp:
        return {std::exp(x), {std::exp(x)}};
      case Operation::expm1:
        return {std::expm1(x), {std::exp(x)}};
      case Operation::maximum:
        note_kink(x, y);
        return x >= y ? State{x, {1, 0}} : State{y, {0, 1}};
      case Operation::entry:
      case Operation::linear:
        break;
    }
    return {step.weights[0] * x + step.weights[1] * y + step.constant,
            {step.weights[0], step.weights[1]}};
  }

  /// A root has a kink at zero, as a norm does.
  State power(Real base, Real exponent) {
    if (exponent == 2) return {base * base, {2 * base}};
    const Real value = exponent == Real(0.5) ? std::sqrt(base) : std::pow(base, exponent);
    if (exponent < 1) note_kink(value, 0);
    return {value, {exponent * (base != 0 ? value / base : std::pow(base, exponent - 1))}};
  }

  const Tape& tape_;
  std::vector<State> states_;
};

Tape::Tape(const Keywords& recording, std::size_t symbols)
    : symbols_(symbols), result_(recording["result"].cast<std::size_t>()) {
  for (const py::handle item : recording["steps"]) {
    const auto parts = py::reinterpret_borrow<py::tuple>(item);
    Step step{static_cast<Operation>(parts[0].cast<int>()), py::len(parts[1])};
    for (std::size_t a = 0; a < step.argument_count; ++a)
      step.arguments.at(a) = parts[1][py::int_(a)].cast<std::size_t>();
    for (std::size_t a = 0; a < py::len(parts[2]); ++a)
      step.weights.at(a) = parts[2][py::int_(a)].cast<double>();
    step.constant = parts[3].cast<double>();
    steps_.push_back(step);
  }
  for (const py::handle guard : recording["guards"])
    guards_.push_back({guard[py::int_(0)].cast<std::size_t>(), guard[py::int_(1)].cast<int>()});
  drop_unused_steps();
}

/// Such steps may be NaN, as those that `where` discards often are.
void Tape::drop_unused_steps() {
  std::vector<bool> used(steps_.size());
  std::fill_n(used.begin(), symbols_, true);
  used[result_] = true;
  for (const Guard& guard : guards_) used[guard.step] = true;
  for (std::size_t n = steps_.size(); n-- > 0;) {
    for (std::size_t a = 0; a < steps_[n].argument_count && used[n]; ++a)
      used[steps_[n].arguments[a]] = true;
  }
  std::vector<std::size_t> places(steps_.size());
  std::size_t kept = 0;
  for (std::size_t n = 0; n < steps_.size(); ++n) {
    if (!used[n]) continue;
    for (std::size_t& argument : steps_[n].arguments) argument = places[argument];
    places[n] = kept;
    steps_[kept++] = steps_[n];
  }
  steps_.resize(kept);
  result_ = places[result_];
  for (Guard& guard : guards_) guard.step = places[guard.step];
}

std::optional<double> Tape::value(std::span<const double> column) const {
  if (!(std::ranges::min(column) > 0)) return std::nullopt;
  const Pass<double> pass(*this, column);
  const bool is_sure = pass.passes_guards && (guards_.empty() || !pass.is_near_kink);
  return is_sure && std::isfinite(pass.result()) ? std::optional(pass.result()) : std::nullopt;
}

bool Tape::gradient(std::span<const double> column, std::span<double> slopes) const {
  if (std::ranges::min(column) > 0) {
    Pass<double> quick(*this, column);
    if (!quick.is_near_kink && !quick.passes_guards) return false;
    if (!quick.is_near_kink && quick.write_gradient(slopes)) return true;
  }
  Pass<long double> careful(*this, in_general_position(column));
  if (careful.passes_guards) careful.write_gradient(slopes);
  return careful.passes_guards;
}

void Tape::gradient_where_recorded(std::span<const double> column, std::span<double> slopes) const {
  if (gradient(column, slopes)) return;
  Pass<long double>(*this, in_general_position(column)).write_gradient(slopes);
}

}  // namespace hypriv::python
