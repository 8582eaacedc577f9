"""Telling Python plugins apart by their code and state, so that no result gets another's name."""

from __future__ import annotations

import dis
import hashlib
import inspect
import numbers
from types import CodeType
from typing import Any, Callable, Iterator

import numpy as np

from ._inputs import is_pandas
from ._plugins import Plugin

_MOST_DEPTH = 6  # Functions and containers may refer to themselves.

Opaque = Callable[[object], object]


def _read_by(function: Any) -> Iterator[Any]:
    """The values that a function takes from its closure and its module."""
    for cell in function.__closure__ or ():
        try:
            yield cell.cell_contents
        except ValueError:  # It is not assigned yet.
            pass
    codes = [function.__code__]
    for code in codes:
        codes += [inner for inner in code.co_consts if isinstance(inner, CodeType)]
        names = [step.argval for step in dis.get_instructions(code) if step.opname == "LOAD_GLOBAL"]
        for value in map(function.__globals__.get, names):
            if getattr(value, "__globals__", function.__globals__) is function.__globals__:
                yield value


def _fingerprint(value: Any, opaque: Opaque, depth: int = 0) -> Any:
    """Without addresses or line numbers. `opaque` stands in for an object of another type."""
    if value is None or isinstance(value, (str, bytes, numbers.Number)):
        return value
    if isinstance(value, np.ndarray) and value.dtype.kind != "O":
        return value.shape, hashlib.sha256(value.tobytes()).digest()
    if is_pandas(value, "DataFrame") or is_pandas(value, "Series"):
        parts = [value.to_numpy()]
    elif isinstance(value, CodeType):
        parts = [value.co_code, value.co_names, *value.co_consts]
    elif inspect.isfunction(value):
        # A list or a dict out there is more often a log or a cache than a setting.
        read = [one for one in _read_by(value) if not isinstance(one, (list, dict))]
        parts = [value.__code__, value.__defaults__, *read]
    elif isinstance(value, (list, tuple, dict)):
        parts = list(value.items() if isinstance(value, dict) else value)
    else:
        return opaque(value)
    if depth == _MOST_DEPTH:
        return opaque(value)
    return [_fingerprint(part, opaque, depth + 1) for part in parts]


def _members(owner: object, plugin: Plugin, opaque: Opaque) -> list[Any]:
    return [
        (name, _fingerprint(value, opaque))
        for name, value in sorted(vars(owner).items())
        if name not in (*plugin.parameters, "secret")
        and (name == "__init__" or not name.startswith("__"))
    ]


def version_of(plugin: Plugin) -> str:
    """Its own, or a digest that is the same in every process. Stores hold that, so it must stay as
    it is; `_digest` sees further."""
    if plugin.version:
        return plugin.version
    classes = [one for one in type(plugin).__mro__ if one.__module__ != Plugin.__module__]
    members = [_members(owner, plugin, lambda _: None) for owner in (plugin, *classes)]
    return hashlib.sha256(repr(members).encode()).hexdigest()[:12]


def are_alike(first: Plugin, second: Plugin) -> bool:
    """Whether the two can differ in their parameters alone."""
    return first is second or (
        type(first) is type(second) and _members(first, first, id) == _members(second, second, id)
    )
