"""The library's table of settings, as keywords.

A function lists the keywords that a type checker should know. `takes_settings` gives them their
defaults, and adds every other setting of the table to its signature and its docstring.
"""

from __future__ import annotations

import dataclasses
import functools
import inspect
import re
import textwrap
from typing import Any, Callable, Mapping, Sequence, TypeVar, Union

from . import _core
from ._inputs import Keywords, listed, numbers_of, plain, refuse
from ._labels import label_of, labels_of

_Function = TypeVar("_Function", bound=Callable[..., Any])

#: In a signature, stands for the default that the table has.
DEFAULT: Any = object()

#: "A,B" or ("A", "B"), or a list of those. A hypothesis goes by its name, or its number from 1.
Pairs = Union[str, Sequence[Any]]

NUMBER_LISTS = ("number_or_each", "numbers")

_ANNOTATIONS = {
    "flag": "bool",
    "whole_number": "int",
    "number": "float",
    "number_or_each": "ArrayLike",
    "numbers": "ArrayLike",
    "text": "str",
    "texts": "str | Sequence[str]",
    "plugin": "str",
    "constraints": "Constraints",
}
_LINES_OF_ARGS = textwrap.TextWrapper(
    width=96, initial_indent=" " * 4, subsequent_indent=" " * 8, break_on_hyphens=False
)


@dataclasses.dataclass(frozen=True)
class Setting:
    """A record of the table."""

    key: str
    type: str
    placeholder: str
    help: str
    default: Any
    choices: list[str]
    least: float
    most: float
    open: bool

    def parameter(self) -> inspect.Parameter:
        annotation = _ANNOTATIONS[self.type] + (" | None" if self.default is None else "")
        kind = inspect.Parameter.KEYWORD_ONLY
        return inspect.Parameter(self.key, kind, default=self.default, annotation=annotation)

    def explanation(self) -> str:
        choices = ", ".join(f'"{choice}"' for choice in self.choices)
        # The help may speak of the value by its placeholder, as in "add A to every count".
        words = ["this" if word == self.placeholder else word for word in self.help.split()]
        line = f"{self.key}: {' '.join(words)}{choices and ': '}{choices}."
        return _LINES_OF_ARGS.fill(line)


@functools.cache
def table_of(command: str) -> tuple[Setting, ...]:
    return tuple(Setting(**record) for record in _core.settings(command))


@functools.cache
def defaults_of(command: str) -> Keywords:
    return {record.key: record.default for record in table_of(command)}


@functools.cache
def keys_of(command: str, *types: str) -> list[str]:
    """Those of the settings of these types."""
    return [record.key for record in table_of(command) if record.type in types]


def _with_settings_explained(docstring: str, records: list[Setting]) -> str:
    """Adds a line for each setting that has none, after those under "Args:"."""
    text = inspect.cleandoc(docstring)
    lines = [one.explanation() for one in records if not re.search(f"(?m)^ +{one.key}:", text)]
    if not lines:
        return text
    arguments = re.search(r"(?m)^Args:(\n .*)*", text)
    if arguments is None:
        before, heading, after = text.partition("\n\nReturns:")
        return "\n".join([before, "", "Args:", *lines]) + heading + after
    return "\n".join([text[: arguments.end()], *lines]) + text[arguments.end():]


def takes_settings(function: _Function) -> _Function:
    """For the function of a command's name. Its `**form`, if any, takes the unlisted settings."""
    records = {record.key: record for record in table_of(function.__name__)}
    function.__kwdefaults__ = {
        key: records[key].default if default is DEFAULT else default
        for key, default in (function.__kwdefaults__ or {}).items()
    }
    signature = inspect.signature(function)
    *named, last = signature.parameters.values()
    unlisted = [one.parameter() for key, one in records.items() if key not in signature.parameters]
    if unlisted and last.kind is last.VAR_KEYWORD:
        setattr(function, "__signature__", signature.replace(parameters=[*named, *unlisted, last]))
    if function.__doc__:
        function.__doc__ = _with_settings_explained(function.__doc__, list(records.values()))
    return function


def _texts_of_pairs(given: Pairs) -> list[str]:
    """Each pair as the command takes it."""
    items = listed(plain(given))
    if len(items) == 2 and not all(isinstance(one, list) or "," in str(one) for one in items):
        items = [items]
    for item in items:
        if not isinstance(item, str) and not (isinstance(item, list) and len(item) == 2):
            refuse("pair", item, "two hypotheses, such as ('A', 'B'), or a list of such pairs")
    return [item if isinstance(item, str) else ",".join(map(label_of, item)) for item in items]


def settings_of(command: str, arguments: Keywords, *, as_given: bool = False) -> Keywords:
    """The settings that were given among a function's `locals()`, for the compiled module.

    Those that the function does not list are taken out of its `form`. With `as_given`, the caller
    converts the lists of numbers.
    """
    form = arguments.get("form")
    settings = {
        key: value
        for key, default in defaults_of(command).items()
        if (value := arguments.get(key)) is not default and value is not None
    }
    if form:
        unlisted = {key: form.pop(key) for key in defaults_of(command) if key in form}
        settings.update({key: value for key, value in unlisted.items() if value is not None})
    if not as_given and hasattr(settings.get("prior"), "keys"):  # Only `solve` matches labels.
        refuse("prior", settings["prior"], "a list of weights, in the order of the sources")
    for key in () if as_given else keys_of(command, *NUMBER_LISTS):
        if key in settings:
            settings[key] = numbers_of(key, settings[key])
    if "pair" in settings:
        settings["pair"] = _texts_of_pairs(settings["pair"])
    if isinstance(settings.get("share"), Mapping):
        refuse("share", settings["share"], "a symbol or a list of them; scores go with `mean`")
    if hasattr(settings.get("by"), "__len__") and not isinstance(settings["by"], (str, tuple)):
        refuse("by", settings["by"], "the name of a column of the records")
    if "share" in settings:
        settings["share"] = labels_of(settings["share"])
    if "by" in settings:
        settings["by"] = label_of(settings["by"])
    for key in keys_of(command, "texts"):
        if key in settings:
            settings[key] = listed(settings[key])
    return settings
