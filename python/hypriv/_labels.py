"""Values as the text by which the library matches them. A value has one label, whichever container
it comes in."""

from __future__ import annotations

import datetime
import sys
from typing import Any, Iterable

import numpy as np

#: A 32-bit float holds any decimal of so many digits.
_FLOAT32_DIGITS = 6
_DAY = datetime.timedelta(days=1)


def is_missing(value: Any) -> bool:
    pandas = sys.modules.get("pandas")
    if value is None or value is np.ma.masked or (pandas is not None and value is pandas.NA):
        return True
    return isinstance(value, (float, np.generic, datetime.datetime)) and bool(value != value)


def _number_label(number: float) -> str:
    """An index or a list widens a 32-bit 0.1 to 0.10000000149011612, which is still 0.1."""
    if number.is_integer():
        return str(int(number))
    short = float(f"{number:.{_FLOAT32_DIGITS}g}")
    return repr(short if abs(short) < 1e38 and float(np.float32(short)) == number else number)


def _duration_label(duration: datetime.timedelta) -> str:
    """As pandas writes it."""
    days, rest = divmod(duration, _DAY)
    clock = (datetime.datetime.min + rest).time()
    return f"{days} days {'+' if days < 0 else ''}{clock}" if rest else f"{days} days"


def label_of(value: Any) -> str:
    """A value as a file would have it. The levels of a MultiIndex are joined by '/'."""
    if isinstance(value, str):
        return str(value)
    if isinstance(value, tuple):
        return "/".join(label for label in map(label_of, value) if label)
    if isinstance(value, (float, np.floating)):
        return _number_label(float(value))
    if isinstance(value, bytes):
        return value.decode(errors="backslashreplace")
    if isinstance(value, (np.datetime64, np.timedelta64)):
        coarse = value.astype(f"{value.dtype.char}8[us]")
        value = coarse.item() if coarse == value else value
    if getattr(value, "nanosecond", 0) or getattr(value, "nanoseconds", 0):
        return str(value)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return _duration_label(value) if isinstance(value, datetime.timedelta) else str(value)


def cell_of(value: Any) -> str:
    """The label, or an empty one for a missing value."""
    return "" if is_missing(value) else label_of(value)


def labels_of(values: Any) -> list[str] | None:
    """From one label or several."""
    if values is None:
        return None
    several = isinstance(values, Iterable) and not isinstance(values, (str, bytes))
    return [label_of(value) for value in values] if several else [label_of(values)]


def row_numbers(count: int) -> list[str]:
    """The labels of the index that pandas gives a frame by itself."""
    return [str(number) for number in range(count)]


def are_shuffled_row_numbers(labels: list[str]) -> bool:
    """Whether such an index gives other rows by label than by position."""
    numbers = row_numbers(len(labels))
    return labels != numbers and set(labels) == set(numbers)
