"""The plugins of a .py file. A file is run only where a user or their config names it."""

from __future__ import annotations

import importlib.util
import inspect
import os
import sys
import threading
import types
from typing import Any

from ._messages import summary
from ._plugins import Plugin

#: By the real path of each file that was run: its text then, and its plugins.
_loaded: dict[str, tuple[bytes, list[Plugin]]] = {}
#: The file of each such plugin, by its id. Holding the plugin keeps that id from being used again.
_origins: dict[int, tuple[Plugin, str]] = {}
_lock = threading.RLock()
#: `plugins` holds what `register` is given while this thread runs a file.
_running = threading.local()


def origin_of(plugin: Plugin) -> str:
    """The file that it was loaded from; empty for one that the program made itself."""
    return _origins.get(id(plugin), (plugin, ""))[1]


def file_of(plugin: Plugin) -> str:
    """The same, or else the file of its class. A notebook has none."""
    module = sys.modules.get(type(plugin).__module__)
    return origin_of(plugin) or getattr(module, "__file__", None) or ""


def taken_by_running_file(plugin: Plugin) -> bool:
    """Where this thread is running a file, makes the plugin one of that file's."""
    plugins = getattr(_running, "plugins", None)
    if plugins is not None:
        plugins.append(plugin)
    return plugins is not None


def _module_name(path: str) -> str:
    """The file's own, so that pickles find its classes, unless that stands for another module."""
    name = os.path.basename(path).removesuffix(".py")
    if name.isidentifier() and name not in sys.modules:
        found = importlib.util.find_spec(name)
        if found is None or os.path.realpath(found.origin or "") == path:
            return name
    return f"_hypriv_plugin_{len(_origins)}"


def _run(path: str, text: bytes) -> tuple[types.ModuleType, list[Plugin]]:
    """Returns the module, and what it has registered. It leaves no bytecode to go stale."""
    folder = os.path.dirname(path)
    if folder not in sys.path:  # Last, so that the file finds its neighbours and they hide nothing.
        sys.path.append(folder)
    module = types.ModuleType(_module_name(path))
    module.__file__ = path
    sys.modules[module.__name__] = module
    outer = getattr(_running, "plugins", None)
    registered: list[Plugin] = []
    _running.plugins = registered
    try:
        exec(compile(text, path, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        sys.modules.pop(module.__name__, None)
        raise ValueError(summary(error, error.__traceback__)) from error
    finally:
        _running.plugins = outer
    return module, registered


def _instances(module: types.ModuleType, registered: list[Plugin]) -> list[Plugin]:
    """One of each public plugin class that the file defines, but for its bases and helpers."""
    own: dict[Any, None] = {
        one: None
        for one in vars(module).values()
        if inspect.isclass(one) and issubclass(one, Plugin) and one.__module__ == module.__name__
    }
    plugins = list(registered)
    for one in own:
        if one.__name__.startswith("_") or any(type(plugin) is one for plugin in registered):
            continue
        try:
            plugins.append(one())
        except Exception as error:
            if any(other is not one and issubclass(other, one) for other in own):
                continue
            raise ValueError(
                f"{one.__name__}() fails with {summary(error, error.__traceback__)}. Give an"
                " instance to hypriv.register, or, if it is no plugin, start its name with _"
            ) from error
    if not plugins:
        raise ValueError(
            "the file holds no plugin; expected a subclass of hypriv.ColumnPrivacyMetric or another"
            " plugin class, or a call of hypriv.register"
        )
    return plugins


def plugins_in(file: str | bytes) -> list[Plugin]:
    """Runs the file, unless it has been run and is unchanged. Raises ValueError for its faults."""
    path = os.path.realpath(os.fsdecode(file))
    try:
        with open(path, "rb") as stream:
            text = stream.read()
    except OSError as error:
        raise ValueError(f"{error.strerror}; expected the path of a Python file") from error
    with _lock:
        if path not in _loaded or _loaded[path][0] != text:
            plugins = _instances(*_run(path, text))
            _origins.update({id(plugin): (plugin, path) for plugin in plugins})
            _loaded[path] = text, plugins
        return list(_loaded[path][1])
