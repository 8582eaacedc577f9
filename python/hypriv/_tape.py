"""Numbers that record what is done with them.

A term is called once with a Node in place of each entry of the column. The Tape that results is the
term's formula, from which the compiled module takes exact gradients. A comparison is decided at the
column in hand and kept as a guard: the tape holds at every column that passes its guards.
"""

from __future__ import annotations

import enum
import numbers
import os
import sys
import traceback
from typing import Any, Callable, NamedTuple, NoReturn, Union

import numpy as np

#: A formula of more operations takes over a second to record, for each source.
MOST_STEPS = 300_000

_LIBRARIES = (
    *(os.path.dirname(one) + os.sep for one in (__file__, np.__file__)),
    "<__array_function__",
)
_SCIPY = f"{os.sep}scipy{os.sep}"


class Operation(enum.IntEnum):
    """As in binding/tape.hpp."""

    ENTRY = 0
    LINEAR = 1  # weights[0] * first + weights[1] * second + constant
    PRODUCT = 2
    QUOTIENT = 3
    POWER = 4  # first ** constant
    LOG = 5
    LOG1P = 6
    EXP = 7
    EXPM1 = 8
    MAXIMUM = 9


class Step(NamedTuple):
    """One operation. Its arguments are the places of earlier steps on the tape."""

    operation: Operation
    arguments: tuple[int, ...] = ()
    weights: tuple[float, ...] = ()
    constant: float = 0.0


class Untraceable(Exception):
    """The message names the operation that has no derivative here."""


def place_in(frames: traceback.StackSummary) -> str:
    """The innermost line of the user's own code."""
    for frame in reversed(frames):
        if not frame.filename.startswith(_LIBRARIES) and _SCIPY not in frame.filename:
            where = f"{os.path.basename(frame.filename)}:{frame.lineno}"
            return f", in `{frame.line}` ({where})" if frame.line else f" ({where})"
    return ""


class Tape:
    """The steps of one call of a term, the entries of the column first."""

    def __init__(self, column: Any) -> None:
        self.steps: list[Step] = []
        self.guards: dict[int, int] = {}  # The sign that each of these steps must have.
        #: Each node that became a plain float, with that float and the place in the user's code.
        self.conversions: list[tuple[Node, float, str]] = []
        self.obstacle: str | None = None
        self.entries = [self.record(Step(Operation.ENTRY), entry, True) for entry in column]

    def record(self, step: Step, value: Any, is_positive: bool = False) -> Node:
        if len(self.steps) == MOST_STEPS:
            self.refuse(f"it has over {MOST_STEPS} operations")
        self.steps.append(step)
        return Node(self, len(self.steps) - 1, value, is_positive)

    def refuse(self, cause: str) -> NoReturn:
        """The cause is kept too, in case the term catches the exception."""
        self.obstacle = self.obstacle or cause + place_in(traceback.extract_stack())
        raise Untraceable(self.obstacle)

    def node_of(self, number: Number) -> Node:
        if not isinstance(number, Node):
            return self.record(Step(Operation.LINEAR, constant=float(number)), number)
        if number.tape is not self:
            self.refuse("it keeps a result from one call to the next")
        return number


def _on_numbers(operator: Callable[[Any, Any], Any], reflected: bool = False) -> Any:
    """A method of Node. Arrays are left to NumPy, which comes back through `__array_ufunc__`."""

    def method(own: Node, other: Any) -> Any:
        if not isinstance(other, (Node, float, numbers.Real, np.bool_)):
            return NotImplemented
        return operator(other, own) if reflected else operator(own, other)

    return method


def linear(*parts: tuple[float, Number]) -> Number:
    """The sum of one or two numbers, each with its weight."""
    constant = 0.0
    weights: dict[int, float] = {}
    nodes: dict[int, Node] = {}
    for weight, number in parts:
        if isinstance(number, Node):
            tape = next(iter(nodes.values()), number).tape
            nodes[number.place] = tape.node_of(number)
            weights[number.place] = weights.get(number.place, 0.0) + weight
        else:
            constant += weight * float(number)
    kept = [(weight, nodes[place]) for place, weight in weights.items() if weight != 0]
    if not kept:
        return constant
    if len(kept) == 1 and kept[0][0] == 1 and constant == 0:
        return kept[0][1]
    places, factors = zip(*((node.place, weight) for weight, node in kept))
    return kept[0][1].tape.record(
        Step(Operation.LINEAR, places, factors, constant),
        sum(weight * node.value for weight, node in kept) + constant,
        constant >= 0 and all(weight > 0 and node.is_positive for weight, node in kept),
    )


def add(one: Number, other: Number) -> Number:
    return linear((1, one), (1, other))


def subtract(one: Number, other: Number) -> Number:
    return linear((1, one), (-1, other))


def _binary(operation: Operation, function: Any, one: Number, other: Number) -> Node:
    tape = (one if isinstance(one, Node) else other).tape  # type: ignore[union-attr]
    first, second = tape.node_of(one), tape.node_of(other)
    either_will_do = any if operation is Operation.MAXIMUM else all
    return tape.record(
        Step(operation, (first.place, second.place)),
        function(first.value, second.value),
        either_will_do((first.is_positive, second.is_positive)),
    )


def multiply(one: Number, other: Number) -> Number:
    if not isinstance(one, Node):
        return linear((float(one), other))
    if not isinstance(other, Node):
        return linear((float(other), one))
    return _binary(Operation.PRODUCT, np.multiply, one, other)


def divide(one: Number, other: Number) -> Number:
    if not isinstance(other, Node):
        return multiply(one, np.divide(1.0, float(other)))
    if one is other or (not isinstance(one, Node) and one == 0):
        return float(one is other)
    return _binary(Operation.QUOTIENT, np.divide, one, other)


def maximum(one: Number, other: Number) -> Number:
    return one if one is other else _binary(Operation.MAXIMUM, np.maximum, one, other)


def power(base: Number, exponent: Number) -> Number:
    if isinstance(exponent, Node):
        logarithm = base.log() if isinstance(base, Node) else np.log(float(base))
        product = multiply(exponent, logarithm)
        return product.exp() if isinstance(product, Node) else 1.0
    assert isinstance(base, Node)
    if exponent in (0, 1):
        return base if exponent else 1.0
    step = Step(Operation.POWER, (base.place,), constant=float(exponent))
    return base.tape.record(step, base.value ** step.constant, base.is_positive)


def sign_of_difference(one: Number, other: Number) -> Any:
    """At the column in hand. It becomes a guard, unless every positive column gives the same."""
    for sign, high, low in ((1, one, other), (-1, other, one)):
        if isinstance(high, Node) and high.is_positive and not isinstance(low, Node) and low <= 0:
            return sign
    difference = subtract(one, other)
    if not isinstance(difference, Node):
        return np.sign(difference)
    found = np.sign(difference.value)
    if np.isfinite(difference.value):
        difference.tape.guards[difference.place] = int(found)
    return found


class Node:
    """A number that depends on the column. Its `value` is that at the column in hand.

    On an array of objects, NumPy's `log` and its kin call the methods of their names.
    """

    __slots__ = ("tape", "place", "value", "is_positive")

    def __init__(self, tape: Tape, place: int, value: Any, is_positive: bool) -> None:
        self.tape, self.place, self.value, self.is_positive = tape, place, value, is_positive

    __add__ = __radd__ = _on_numbers(add)
    __sub__, __rsub__ = _on_numbers(subtract), _on_numbers(subtract, reflected=True)
    __mul__ = __rmul__ = _on_numbers(multiply)
    __truediv__, __rtruediv__ = _on_numbers(divide), _on_numbers(divide, reflected=True)
    __pow__, __rpow__ = _on_numbers(power), _on_numbers(power, reflected=True)
    __lt__ = _on_numbers(lambda one, other: bool(sign_of_difference(one, other) < 0))
    __le__ = _on_numbers(lambda one, other: bool(sign_of_difference(one, other) <= 0))
    __gt__ = _on_numbers(lambda one, other: bool(sign_of_difference(one, other) > 0))
    __ge__ = _on_numbers(lambda one, other: bool(sign_of_difference(one, other) >= 0))
    __eq__ = _on_numbers(lambda one, other: bool(sign_of_difference(one, other) == 0))
    __ne__ = _on_numbers(lambda one, other: bool(sign_of_difference(one, other) != 0))
    __hash__ = object.__hash__

    def __neg__(self) -> Number:
        return linear((-1, self))

    def __abs__(self) -> Number:
        return self if self.is_positive else maximum(self, -self)

    def __bool__(self) -> bool:
        return bool(self != 0)

    def __float__(self) -> float:
        """Allowed for the term's result alone, which is known only once the term returns."""
        number = float(self.value)
        is_first = not self.tape.conversions
        place = place_in(traceback.extract_stack(sys._getframe(1))) if is_first else ""
        self.tape.conversions.append((self, number, place))
        return number

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        from ._traced_arrays import apply_ufunc  # That module is built on this one.

        return apply_ufunc(ufunc, method, inputs, options)

    def item(self) -> Node:
        return self

    __pos__ = conjugate = sum = item

    def _function(self, operation: Operation, function: Any) -> Node:
        step = Step(operation, (self.place,))
        return self.tape.record(step, function(self.value), operation is Operation.EXP)

    def log(self) -> Node:
        return self._function(Operation.LOG, np.log)

    def log1p(self) -> Node:
        return self._function(Operation.LOG1P, np.log1p)

    def log2(self) -> Number:
        return self.log() / np.log(2)

    def log10(self) -> Number:
        return self.log() / np.log(10)

    def exp(self) -> Node:
        return self._function(Operation.EXP, np.exp)

    def expm1(self) -> Node:
        return self._function(Operation.EXPM1, np.expm1)

    def sqrt(self) -> Number:
        return power(self, 0.5)


Number = Union[Node, float]
