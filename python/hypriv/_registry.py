"""Plugins by name: built in, compiled, or written in Python."""

from __future__ import annotations

import numbers
import os
import re
import sys
import threading
from typing import Any, Callable, Container, Iterable, TypeVar

import numpy as np

from . import _core
from ._digest import code_digest
from ._files import (
    class_file,
    file_of,
    maker_of,
    origin_of,
    pending_plugins,
    plugins_in,
    real_path,
    taken_by_running_file,
)
from ._frames import is_numbering
from ._hooks import hooks_of
from ._inputs import Keywords, Path, is_pandas, is_path, listed, path_of, refuse
from ._labels import row_numbers
from ._messages import quieten_numpy, warn
from ._plugins import Parameter, Plugin, PrivacyMetric, Solver, SourceGenerator, UtilityMetric
from ._problem import in_use
from ._results import Conformance, Result
from ._tables import matrix_with_labels
from ._versions import are_alike, version_of

_KINDS: dict[str, type[Plugin]] = {
    "privacy": PrivacyMetric,
    "utility": UtilityMetric,
    "solver": Solver,
    "generator": SourceGenerator,
}
_Registered = TypeVar("_Registered", bound="Plugin | type[Plugin]")
_Result = TypeVar("_Result")

#: The Python plugins in the library's registry, by "kind name".
registered: dict[str, Plugin] = {}
#: `plugins` is the list of the call that this thread is in, which a config's files add to.
_call = threading.local()
#: A class whose name is one of these gets "python-" in front. They are the built-ins of the first
#: Python release, and the list never grows: a class keeps its name when a later built-in has it.
_RESERVED_NAMES = frozenset("""
    approximate-local-dp chi-squared-information g-leakage local-dp local-information-privacy
    maximal-leakage metric-dp mutual-information pointwise-maximal-leakage renyi-local-dp sibson
    total-variation-privacy chernoff chi-squared hellinger jensen-shannon relative-entropy renyi
    total-variation auto binary column-generation convex eit eit-calibrated erasure exact exhaustive
    local-search randomized-response sampled bernoulli-grid binomial dirichlet explicit geometric
    table zipf
""".split())


def name_of(plugin: Plugin) -> str:
    words = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", "-", type(plugin).__name__)
    name = words.lower().replace("_", "-").strip("-")
    return plugin.name or (f"python-{name}" if name in _RESERVED_NAMES else name)


def _kind_of(plugin: object) -> str:
    for kind, base in _KINDS.items():
        if isinstance(plugin, base):
            return kind
    refuse("plugin", plugin, "a metric, a solver or a source generator")


def _key_of(plugin: Plugin) -> str:
    return f"{_kind_of(plugin)} {name_of(plugin)}"


def _instance(plugin: Any) -> Any:
    return plugin() if isinstance(plugin, type) and issubclass(plugin, Plugin) else plugin


class Spec(str):
    """`by_label` is the same spec with each index of 0, 1, 2, ... taken as labels, where it has a
    table with one. That is right where the symbols are those numbers."""

    by_label: str | None = None


def _text_of(key: str, value: Any, by_label: bool = False) -> str:
    """A parameter's value as it is typed in a spec."""
    if is_path(value):
        return path_of(key, value).decode()
    matrix = matrix_with_labels(key, value, "a number, text, a list of numbers or a table")
    array = matrix.values
    if array.ndim < 2:
        if is_pandas(value, "Series") and not is_numbering(value.index):
            warn(f"{key}: a list of numbers has no labels, so the Series is taken in its order")
        return "/".join(repr(number) for number in (array + 0).ravel().tolist())
    rows = row_numbers(len(array)) if matrix.numbered and by_label else matrix.rows
    columns = matrix.columns or row_numbers(array.shape[1])
    return _core.table_text(array, rows or [], columns if rows else [])


def spec(name: str, /, **parameters: Any) -> str:
    """A plugin's name with its parameters, such as "renyi:order=2".

    A table is a path, an array with a row for each symbol, or a frame, whose index is matched to
    the symbols by label: `spec("local-dp", secret=frame)`.
    """
    parts = {key: _text_of(key, one) for key, one in parameters.items()}
    text = Spec(":".join([name, *map("=".join, parts.items())]))
    numbered = {
        key: _text_of(key, one, by_label=True)
        for key, one in parameters.items()
        if is_pandas(one, "DataFrame") and is_numbering(one.index)
    }
    if numbered:
        text.by_label = ":".join([name, *map("=".join, {**parts, **numbered}.items())])
    return text


def spec_of(plugin: Plugin, swept: Container[str] = ()) -> str:
    """Without the parameters for which a campaign has one of the `swept` keys."""
    name = name_of(plugin)
    values = {}
    for key in [*plugin.parameters, *(["secret"] if isinstance(plugin, PrivacyMetric) else [])]:
        value = getattr(plugin, key, None)
        if value is None or config_key(key) in swept or config_key(f"{name}.{key}") in swept:
            continue
        is_table = getattr(plugin.parameters.get(key), "table", None)
        values[key] = value.to_frame() if is_table and is_pandas(value, "Series") else value
    return spec(name, **values)


def config_key(name: str) -> str:
    return name.lower().replace("-", "_")


def _describe(name: str, declared: Any) -> Keywords:
    parameter = declared if isinstance(declared, Parameter) else Parameter(declared)
    if parameter.table not in (None, "own", "symbols"):
        refuse(f"{name}: table", parameter.table, "'own' or 'symbols'")
    default = parameter.default
    if parameter.table:
        kind = "table" if parameter.table == "own" else "square table"
    elif isinstance(default, str):
        kind = "choice" if parameter.choices else "text"
    elif isinstance(default, numbers.Integral):
        kind = "integer"
    else:
        kind = "reals" if np.ndim(default) else "real"
    fallback = None if default is None else _text_of(name, default)
    return {**vars(parameter), "name": name, "type": kind, "fallback": fallback}


def _parsed(kind: str, value: Any) -> Any:
    if kind == "reals":
        return [float(number) for number in re.split("[, /]+", value.strip(", /"))]
    if kind == "integer":
        return int(float(value))
    return float(value) if kind == "real" else value


def _version_with_code(plugin: Plugin) -> str:
    if plugin.version:
        return plugin.version
    return f"{version_of(plugin)}{_core.code_digest_mark}{code_digest(plugin)}"


def _declaration(plugin: Plugin, for_campaign: bool = True) -> Keywords:
    """`auto` keeps a solver for as long as its version stays, so that has its code in it too."""
    versioned = _version_with_code if for_campaign or isinstance(plugin, Solver) else version_of
    parameters = [_describe(name, declared) for name, declared in plugin.parameters.items()]
    kinds = {parameter["name"]: parameter["type"] for parameter in parameters}

    def make(given: dict[str, Any]) -> Keywords:
        values = {key: _parsed(kinds[key], value) for key, value in given.items()}
        same = all(
            isinstance(own := getattr(plugin, key, None), (str, list, numbers.Number))
            and np.array_equal(own, value)  # type: ignore[arg-type]
            for key, value in values.items()
        )
        return hooks_of(plugin if same else type(plugin)(**values))

    return {
        "kind": _kind_of(plugin),
        "name": name_of(plugin),
        "summary": (type(plugin).__doc__ or "").strip().partition("\n")[0],
        "version": versioned(plugin),
        "in_nats": bool(plugin.in_nats),
        "parameters": parameters,
        "make": make,
        "origin": os.fsencode(origin_of(plugin)),
        "file": os.fsencode(file_of(plugin)),
    }


def _gives_way(known: Plugin, plugin: Plugin) -> bool:
    """Whether it is the plugin's earlier self: before an edit, or from an import of its file."""
    origin = origin_of(plugin)
    return origin_of(known) in (origin, maker_of(plugin)) or maker_of(known) == origin


def _new_among(plugins: list[Plugin], known: list[Plugin]) -> list[Plugin]:
    """A file's plugins, but for those of which the program has given an instance of its own.

    Raises ValueError where one name would stand for two metrics.
    """
    by_name = {_key_of(one): one for one in known}
    new: dict[str, Plugin] = {}
    for plugin in plugins:
        key = _key_of(plugin)
        other = new.get(key) or by_name.get(key)
        if other is None or (key not in new and _gives_way(other, plugin)):
            new[key] = plugin
        elif origin_of(other) or real_path(file_of(other)) != real_path(class_file(plugin)):
            raise ValueError(
                f"duplicate name: {name_of(plugin)!r} is both {type(plugin).__name__} and"
                f" {type(other).__name__} of {file_of(other) or 'the program'}; give each a `name`"
            )
    return list(new.values())


def declarations_in(file: bytes) -> list[Keywords]:
    """For the library, which is loading a .py file: within a call for that call, else for good."""
    of_call = getattr(_call, "plugins", None)
    plugins = _new_among(
        plugins_in(file), [*filter(origin_of, registered.values()), *(of_call or ())]
    )
    declared = [_declaration(plugin) for plugin in plugins]
    by_name = {_key_of(plugin): plugin for plugin in plugins}
    if of_call is None:
        registered.update(by_name)
    else:
        of_call[:] = [one for one in of_call if _key_of(one) not in by_name] + plugins
    return declared


def choice_of(keyword: str, kind: str, value: Any, used: list[Plugin]) -> str:
    """A spec for the compiled module. Adds any Python plugin to `used`."""
    if isinstance(value, str):
        known = registered
        if pending := pending_plugins():
            known = {**registered, **{_key_of(one): one for one in pending}}
        named = known.get(f"{kind} {value.partition(':')[0].strip()}") if known else None
        used.extend([] if named is None else [named])
        return value
    plugin = _instance(value)
    if not isinstance(plugin, Plugin) or not isinstance(plugin, _KINDS[kind]):
        refuse(keyword, value, f"a name, or an instance of hypriv.{_KINDS[kind].__name__}")
    used.append(plugin)
    return spec_of(plugin)


def register(plugin: _Registered) -> _Registered:
    """Makes a Python plugin known by its name, as a built-in one is. It may decorate a class.

    Configs, saved solutions and specs can then name it. It replaces an earlier Python plugin of
    that name, so a notebook's cell may be run again. It waits for other threads' calls to end.
    """
    instance = _instance(plugin)
    key = _key_of(instance)
    if not taken_by_running_file(instance, sys._getframe(1)):
        _core.change_registry([_declaration(instance)], True)
        registered[key] = instance
    return plugin


def unregister(plugin: Plugin | type[Plugin]) -> None:
    """Undoes `register`."""
    instance = _instance(plugin)
    registered.pop(_key_of(instance), None)
    _core.change_registry([_declaration(instance)], False)


def instances_or_names(plugins: Any) -> list[Any]:
    return [_instance(plugin) for plugin in listed(plugins)]


def instances_of(plugins: Any) -> list[Plugin]:
    """The Python plugins among these, and in .py files. Other paths are libraries, which are
    loaded for good."""
    if isinstance(plugins, tuple) and not plugins:
        return []
    instances = []
    for plugin in listed(plugins):
        if not is_path(plugin):
            instances.append(_instance(plugin))
        elif os.fsdecode(plugin).endswith(".py"):
            try:
                instances += plugins_in(path_of("plugin", plugin))
            except ValueError as error:
                raise ValueError(f"plugin {os.fsdecode(plugin)}: {error}") from error.__cause__
        else:
            load_plugin(plugin)
    return instances


def knowing(
    plugins: list[Plugin], action: Callable[..., _Result], *arguments: Any, campaign: bool = False
) -> _Result:
    """Calls the library while it knows these plugins by name, on this thread alone.

    The plugins of the .py files that a campaign's config names join the list.
    """
    if not plugins and not campaign:
        return action(*arguments)
    by_name: dict[str, Plugin] = {}
    for plugin in plugins:
        if not are_alike(by_name.setdefault(_key_of(plugin), plugin), plugin):
            raise ValueError(
                f"two plugins that differ are both named {name_of(plugin)!r}; give each a `name`,"
                " or declare what differs in `parameters`"
            )
    declared = [_declaration(plugin, campaign) for plugin in by_name.values()]
    before = quieten_numpy()
    in_use[id(declared)] = plugins
    outer, _call.plugins = getattr(_call, "plugins", None), plugins
    try:
        return _core.with_plugins(declared, lambda: action(*arguments))
    finally:
        _call.plugins = outer
        del in_use[id(declared)]
        np.seterr(**before)


def load_plugin(path: Path) -> None:
    """Loads a compiled plugin library, or a .py file. Its plugins are then known by name."""
    _core.load_plugins([path_of("path", path)])


def list_plugins(kind: str | None = None) -> list[Result]:
    """Describes every plugin, or those of a kind: "privacy", "utility", "solver", "generator"."""
    if kind is not None and kind not in _KINDS:
        refuse("kind", kind, f"one of {', '.join(_KINDS)}")
    return [Result(one) for one in _core.list_plugins() if kind in (None, one["kind"])]


def check_plugin(
    plugin: str | Plugin | type[Plugin],
    *,
    kind: str | None = None,
    privacy: str | PrivacyMetric = "mutual-information",
    utility: str | UtilityMetric = "relative-entropy",
    seed: int = 0,
    sizes: int | Iterable[int] = (),
) -> Conformance:
    """Tries a plugin on seeded random inputs, for the properties that solvers and proofs rely on.

    `privacy` and `utility` are those of a solver's trials. `kind` settles a name that several
    plugins have. `sizes` are the numbers of symbols on which a privacy metric is tried, in place of
    2 to 5. The result is true where no check failed, and says whether optima can be proven.
    """
    if isinstance(plugin, str):
        name = plugin.partition(":")[0]
        kinds = [one["kind"] for one in list_plugins(kind) if one["name"] == name]
        if len(kinds) != 1:
            refuse("plugin", plugin, "the name of one plugin; see hypriv.list_plugins()")
        kind = kinds[0]
    else:
        plugin = _instance(plugin)
        kind = _kind_of(plugin)
    assert kind is not None
    used: list[Plugin] = []
    keywords = {
        "kind": kind,
        "plugin": choice_of("plugin", kind, plugin, used),
        "privacy": choice_of("privacy", "privacy", privacy, used),
        "utility": choice_of("utility", "utility", utility, used),
        "seed": seed,
        "sizes": list(sizes) if isinstance(sizes, Iterable) else [sizes],
    }
    checks, provable, reason = knowing(used, _core.check_plugin, keywords)
    result = Conformance(checks)
    result.provable, result.reason = provable, reason
    return result
