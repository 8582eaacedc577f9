"""The plugins of a .py file. A file is run only where a user or their config names it."""

from __future__ import annotations

import contextlib
import importlib.machinery
import importlib.util
import inspect
import os
import sys
import threading
import types
from typing import Any, Iterator

from ._messages import summary
from ._plugins import Plugin

#: By the real path of each file that was run: its text then, and its plugins.
_loaded: dict[str, tuple[bytes, list[Plugin]]] = {}
#: The file of each such plugin, by its id. Holding the plugin keeps that id from being used again.
_origins: dict[int, tuple[Plugin, str]] = {}
#: In the same way, the file that called `register` on such a plugin.
_registered_by: dict[int, tuple[Plugin, str]] = {}
#: The folders of all files that were run.
_folders: set[str] = set()
_lock = threading.RLock()
#: `plugins` holds what `register` is given while this thread runs a file.
_running = threading.local()


def origin_of(plugin: Plugin) -> str:
    """The file that it was loaded from; empty for one that the program made itself."""
    return _origins.get(id(plugin), (plugin, ""))[1]


def class_file(plugin: Plugin) -> str:
    """Empty in a notebook."""
    return getattr(sys.modules.get(type(plugin).__module__), "__file__", None) or ""


def file_of(plugin: Plugin) -> str:
    return origin_of(plugin) or class_file(plugin)


def real_path(file: str | bytes) -> str:
    """Without links, unless that would lose the ending by which a config knows a Python file."""
    path = os.fsdecode(file)
    real = os.path.realpath(path)
    if real.endswith(".py"):
        return real
    return os.path.join(os.path.realpath(os.path.dirname(path)), os.path.basename(path))


def maker_of(plugin: Plugin) -> str:
    """The file whose code has made it: its origin, or a module that this imports."""
    return _registered_by.get(id(plugin), (plugin, origin_of(plugin)))[1]


def pending_plugins() -> list[Plugin]:
    """What the file that this thread is running has registered so far."""
    return getattr(_running, "plugins", None) or []


def taken_by_running_file(plugin: Plugin, caller: types.FrameType) -> bool:
    """Where this thread is running a file, makes the plugin one of that file's."""
    plugins = getattr(_running, "plugins", None)
    if plugins is not None:
        plugins.append(plugin)
        _registered_by[id(plugin)] = plugin, real_path(caller.f_code.co_filename)
    return plugins is not None


@contextlib.contextmanager
def _beside(path: str) -> Iterator[None]:
    """Lets a file import its neighbours before all else, as a script does.

    A module of the same name beside an earlier file is forgotten; that file keeps what it imported.
    """
    folder = os.path.dirname(path)
    for other in _folders - {folder}:
        for name, module in list(sys.modules.items()):
            top = name.partition(".")[0]
            home = os.path.join(other, top)
            file = str(getattr(module, "__dict__", {}).get("__file__"))
            is_others = file == f"{home}.py" or file.startswith(home + os.sep)
            if is_others and importlib.machinery.PathFinder.find_spec(top, [folder]):
                del sys.modules[name]
    _folders.add(folder)
    sys.path.insert(0, folder)
    try:
        yield
    finally:
        with contextlib.suppress(ValueError):  # The file may have changed the path.
            sys.path.remove(folder)
        if folder not in sys.path:  # For imports within its functions. There it hides nothing.
            sys.path.append(folder)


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
    module = types.ModuleType(_module_name(path))
    module.__file__ = path
    sys.modules[module.__name__] = module
    outer = getattr(_running, "plugins", None)
    registered: list[Plugin] = []
    _running.plugins = registered
    try:
        with _beside(path):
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
    path = real_path(file)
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
