"""A digest of all the user's own code that a plugin reaches, and of the settings that it reads.

It leaves out what that code may write, such as a log or a cache, since a campaign could then never
be resumed. What a setting of that kind does to a metric shows in its values, which a campaign
records too.
"""

from __future__ import annotations

import dis
import enum
import functools
import hashlib
import inspect
import numbers
import sys
import sysconfig
from types import CodeType, ModuleType, SimpleNamespace
from typing import Any, Iterator

import numpy as np

from ._inputs import is_pandas
from ._plugins import Plugin

_LIBRARIES = tuple({sysconfig.get_path(key) for key in ("stdlib", "purelib", "platlib")})
#: Where a wrapper keeps what it calls: properties, methods, caches, vectorised and compiled code.
_WRAPPED = ("fget", "func", "__func__", "__wrapped__", "pyfunc", "py_func")
_SCALARS = (str, bytes, numbers.Number, slice, range, np.generic)
_WRITING_STEPS = {"STORE_SUBSCR", "DELETE_SUBSCR", "STORE_SLICE"}
_WRITING_METHODS = {"add", "append", "clear", "extend", "insert", "pop", "setdefault", "update"}
_CONSTRUCTORS = ("__init__", "__post_init__")
#: Deeper than any plugin's calls, and far from the interpreter's own limit.
_MOST_DEPTH = 60


def _codes_in(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes_in(constant)


class _Reader:
    """Describes what a plugin reaches. A first pass learns what its code reads and writes."""

    def __init__(self, plugin: Plugin) -> None:
        self._plugin = plugin
        self._packages = {one.__module__.partition(".")[0] for one in type(plugin).__mro__}
        self._packages -= {"hypriv", "abc", "builtins"}
        self._names: set[str] = set()  # Of the attributes and the keys that the code mentions.
        self._written: set[str] = set()
        self._writes_containers = False
        self._seen: dict[int, Any] = {}

    def digest(self) -> str:
        described, known = None, None
        while known != (len(self._names), len(self._written), self._writes_containers):
            known = (len(self._names), len(self._written), self._writes_containers)
            self._seen = {}
            described = self._describe(self._plugin, 0)
        return hashlib.sha256(repr(described).encode()).hexdigest()[:12]

    def _is_own(self, module_name: str | None) -> bool:
        package = (module_name or "").partition(".")[0]
        file = getattr(sys.modules.get(module_name or ""), "__file__", None) or ""
        if package in self._packages:
            return True
        installed = file.startswith(_LIBRARIES) or "-packages" in file or package == "hypriv"
        return not installed and package not in sys.stdlib_module_names

    def _describe(self, value: Any, depth: int) -> Any:
        if isinstance(value, enum.Enum):
            return value.name, self._describe(value.value, depth + 1)
        if value is None or isinstance(value, _SCALARS):
            return repr(value)
        if isinstance(value, (tuple, frozenset)):  # Equal ones may or may not be one object.
            parts = [self._describe(part, depth + 1) for part in value]
            return parts if isinstance(value, tuple) else sorted(parts, key=repr)
        if id(value) in self._seen or depth > _MOST_DEPTH:
            return getattr(value, "__qualname__", None) if callable(value) else None
        self._seen[id(value)] = value  # Kept, so that no other object gets its id.
        return [self._describe(part, depth + 1) for part in self._parts(value)]

    def _parts(self, value: Any) -> list[Any]:
        if isinstance(value, CodeType):
            return self._of_code(value)
        is_labelled = is_pandas(value, "DataFrame") or is_pandas(value, "Series")
        if is_labelled or isinstance(value, (list, dict, set, np.ndarray)):
            return [] if self._writes_containers else self._of_container(value)
        if isinstance(value, ModuleType):
            return [*self._attributes(value)] if self._is_own(value.__name__) else [value.__name__]
        if inspect.isclass(value):
            owners = [one for one in value.__mro__ if self._is_own(one.__module__)]
            return [tuple(self._attributes(one, True)) for one in owners] or [value.__qualname__]
        if inspect.isfunction(value) and self._is_own(value.__globals__.get("__name__")):
            return self._of_function(value)
        if isinstance(value, functools.partial):
            return [value.func, value.args, tuple(value.keywords.items())]
        if self._is_own(type(value).__module__) or isinstance(value, SimpleNamespace):
            return [type(value), *self._attributes(value)]
        inner = [getattr(value, name, None) for name in _WRAPPED]
        owner = value.__self__ if inspect.ismethod(value) else None
        return [getattr(value, "__name__", type(value).__name__), owner, *filter(callable, inner)]

    def _of_code(self, code: CodeType) -> list[Any]:
        self._names.update(code.co_names, (one for one in code.co_consts if isinstance(one, str)))
        if code.co_name not in _CONSTRUCTORS:
            for step in dis.get_instructions(code):
                if step.opname in ("STORE_ATTR", "STORE_GLOBAL"):
                    self._written.add(step.argval)
                if step.opname in _WRITING_STEPS:
                    self._writes_containers = True
            if _WRITING_METHODS & set(code.co_names):
                self._writes_containers = True
        return [code.co_code, code.co_names, *code.co_consts]

    def _of_function(self, function: Any) -> list[Any]:
        read = {}
        for name, cell in zip(function.__code__.co_freevars, function.__closure__ or ()):
            try:
                read[name] = cell.cell_contents
            except ValueError:  # It is not assigned yet.
                pass
        for code in _codes_in(function.__code__):
            for step in dis.get_instructions(code):
                if step.opname == "LOAD_GLOBAL":
                    read[step.argval] = function.__globals__.get(step.argval)
                elif step.opname == "STORE_DEREF" and step.argval in function.__code__.co_freevars:
                    self._written.add(step.argval)
        settings = [value for name, value in read.items() if name not in self._written]
        keywords = tuple((function.__kwdefaults__ or {}).items())
        return [function.__code__, function.__defaults__, keywords, *settings]

    def _of_container(self, value: Any) -> list[Any]:
        if isinstance(value, dict):
            # Of a dict of settings, only those count that the code names.
            named = [item for item in value.items() if item[0] in self._names]
            return named or list(value.items())
        if isinstance(value, set):
            return [frozenset(value)]
        if isinstance(value, list):
            return value
        labels = [tuple(map(str, axis)) for axis in getattr(value, "axes", ())]
        array = np.asarray(value)
        if array.dtype.kind == "O":
            return [*labels, *array.flat]
        return [*labels, array.shape, hashlib.sha256(array.tobytes()).digest()]

    def _attributes(self, owner: Any, whole: bool = False) -> list[tuple[str, Any]]:
        """Those that the code names, or of a class `whole`, but for parameters and state."""
        slots = getattr(type(owner), "__slots__", ())
        found = {name: getattr(owner, name, None) for name in slots}
        found.update(getattr(owner, "__dict__", {}))
        skipped = {*self._written}
        if owner is self._plugin or (whole and isinstance(self._plugin, owner)):
            skipped |= {*self._plugin.parameters, "secret"}

        def counts(name: str) -> bool:
            if name.startswith("__"):
                return name in (*_CONSTRUCTORS, "__call__")
            is_cache = isinstance(getattr(type(owner), name, None), functools.cached_property)
            return (whole or name in self._names) and not is_cache

        return [(name, found[name]) for name in sorted(found.keys() - skipped) if counts(name)]


def code_digest(plugin: Plugin) -> str:
    """It is the same in every process of one version of Python."""
    return _Reader(plugin).digest()
