"""NumPy's functions, on arrays of the nodes of a tape.

What only moves, adds or multiplies entries works on any array of objects, so slices, `dot`,
`cumsum` and `outer` need nothing here. The table below has the rest.
"""

from __future__ import annotations

import functools
import operator
from typing import Any, Callable, Iterator

import numpy as np

from . import _tape
from ._tape import Node, Number, Untraceable


def _minimum(one: Any, other: Any) -> Number:
    return -_tape.maximum(-one, -other)


def _clip(number: Any, low: Any, high: Any) -> Number:
    return np.minimum(np.maximum(number, low), high)


def _log_of_sum_of_exponentials(one: Any, other: Any) -> Number:
    return one + np.log1p(np.exp(other - one))


def _times_logarithm(factor: Any, number: Any) -> Any:
    """SciPy's xlogy, which is zero where the factor is."""
    return 0.0 if factor == 0 else factor * np.log(number)


def _relative_entropy(one: Any, other: Any) -> Any:
    return 0.0 if one == 0 else one * np.log(one / other)


#: Each ufunc that is differentiated, as a function of numbers of which at least one is a Node.
_ON_NODES: dict[str, Callable[..., Any]] = {
    "add": _tape.add,
    "subtract": _tape.subtract,
    "multiply": _tape.multiply,
    **dict.fromkeys(("divide", "true_divide"), _tape.divide),
    **dict.fromkeys(("power", "float_power"), _tape.power),
    **dict.fromkeys(("absolute", "fabs"), abs),
    **dict.fromkeys(("maximum", "fmax"), _tape.maximum),
    **dict.fromkeys(("minimum", "fmin"), _minimum),
    **dict.fromkeys(("positive", "conjugate"), operator.pos),
    **{name: getattr(Node, name) for name in "log log1p log2 log10 exp expm1 sqrt".split()},
    "negative": operator.neg,
    "square": lambda number: number**2,
    "reciprocal": lambda number: 1 / number,
    "cbrt": lambda number: np.sign(number) * abs(number) ** (1 / 3),
    "exp2": lambda number: 2**number,
    "hypot": lambda one, other: (one**2 + other**2) ** 0.5,
    "logaddexp": _log_of_sum_of_exponentials,
    "xlogy": _times_logarithm,
    "entr": lambda number: -_times_logarithm(number, number),
    "rel_entr": _relative_entropy,
    "kl_div": lambda one, other: _relative_entropy(one, other) - one + other,
    "clip": _clip,
    "sign": lambda number: float(_tape.sign_of_difference(number, 0.0)),
}
#: Those that give True or False.
_TESTS: dict[str, Callable[..., Any]] = {
    "less": operator.lt,
    "less_equal": operator.le,
    "greater": operator.gt,
    "greater_equal": operator.ge,
    "equal": operator.eq,
    "not_equal": operator.ne,
    "logical_and": lambda one, other: bool(one and other),
    "logical_or": lambda one, other: bool(one or other),
    "isnan": lambda number: np.isnan(number.value),
    "isinf": lambda number: np.isinf(number.value),
    "isfinite": lambda number: np.isfinite(number.value),
}


@functools.cache
def _on_objects(ufunc: np.ufunc) -> Any:
    on_nodes = {**_ON_NODES, **_TESTS}[ufunc.__name__]

    def on_numbers(*numbers: Any) -> Any:
        if any(isinstance(number, Node) for number in numbers):
            return on_nodes(*numbers)
        return ufunc(*map(float, numbers)).item()

    return np.frompyfunc(on_numbers, ufunc.nin, 1, identity=ufunc.identity)


def _nodes_in(value: Any) -> Iterator[Node]:
    if isinstance(value, Node):
        yield value
    elif isinstance(value, (list, tuple)):
        for item in value:
            yield from _nodes_in(item)
    elif isinstance(value, np.ndarray) and value.dtype == object:
        yield from (item for item in value.flat if isinstance(item, Node))


def _refuse(cause: str, arguments: Any) -> None:
    for node in _nodes_in(arguments):
        node.tape.refuse(cause)
    raise Untraceable(cause)


def traced(value: Any) -> Any:
    """An array of objects as a TracedArray, and anything else as it is."""
    if isinstance(value, np.ndarray) and value.dtype == object:
        return value.view(TracedArray) if value.ndim else value.item()
    return value


def apply_ufunc(ufunc: np.ufunc, method: str, inputs: Any, options: dict[str, Any]) -> Any:
    name = ufunc.__name__
    if name not in (*_ON_NODES, *_TESTS, "matmul") or method in ("at", "reduceat"):
        _refuse(f"it calls {name}" + ("" if method == "__call__" else f".{method}"), inputs)
    options.pop("dtype", None)
    if "out" in options:
        if options["out"][0].dtype != object:
            _refuse(f"it writes the result of {name} into an array of floats", inputs)
        options["out"] = np.asarray(options["out"][0])
    function = ufunc if name == "matmul" else _on_objects(ufunc)
    result = getattr(function, method)(*(np.asarray(one, object) for one in inputs), **options)
    return np.asarray(result, bool)[()] if name in _TESTS else traced(result)


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    """Of vectors, and Frobenius's of a matrix. The arguments have the names of NumPy's."""
    over: dict[str, Any] = {"axis": axis, "keepdims": keepdims}
    if ord in (None, "fro"):
        return np.sqrt(np.sum(x**2, **over))
    if ord == 0 or (np.ndim(x) > 1 and not isinstance(axis, int)):
        _refuse(f"it takes the norm {ord} of {'a vector' if ord == 0 else 'a matrix'}", x)
    if np.isinf(ord):
        return (np.max if ord > 0 else np.min)(abs(x), **over)
    return np.sum(abs(x) ** ord, **over) ** (1 / ord)


class TracedArray(np.ndarray[Any, Any]):
    """An array of nodes and floats."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        return apply_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Any, types: Any, arguments: Any, options: Any) -> Any:
        if function is np.linalg.norm:
            return _norm(*arguments, **options)
        conversions: list[Any] = next((node.tape.conversions for node in _nodes_in(self)), [])
        before = len(conversions)
        try:
            result = super().__array_function__(function, types, arguments, options)
            if len(conversions) == before:
                return traced(result)
        except TypeError:
            pass  # It takes no objects.
        return _refuse(f"it calls {function.__name__}", self)

    def astype(self, dtype: Any, *arguments: Any, **options: Any) -> Any:
        """Nodes stand for floats already."""
        if np.dtype(dtype).kind == "f":
            return self.copy()
        return super().astype(dtype, *arguments, **options)
