"""Which columns of a frame label its rows. An index does, and so does text. Only a first column of
numbers leaves a doubt, and docs/python.md has the rules for it."""

from __future__ import annotations

import re

import numpy as np

from ._frames import Column, Frame, joined_labels
from ._inputs import Array, refuse
from ._messages import warn

#: Headings that say what a column is.
_OF_LABELS = re.compile(
    r"(.*[_ .])?(symbols?|codes?|id|label|key|category|level|answer|response|value|bin|score|"
    r"rating|grade|year|age|index)",
    re.IGNORECASE,
)
_OF_REMARKS = re.compile(r"(remark|note|comment)s?", re.IGNORECASE)
#: A frame that was saved with its row numbers, and read back.
_OF_ROW_NUMBERS = re.compile(r"Unnamed: \d+|rownames|level_0|row_nr|")
#: Codes fill at least this share of their range, and sum to at most that share of a count's column.
_DENSITY_OF_CODES, _SIZE_OF_CODES = 1 / 3, 1 / 5


def are_distinct(columns: list[Column]) -> bool:
    labels = joined_labels(columns)
    return len(set(labels)) == len(labels)


def _are_whole(numbers: Array) -> bool:
    return bool(np.all(numbers == np.floor(numbers)))


def counts_up(column: Column) -> bool:
    """Whether it holds consecutive whole numbers, in any order."""
    numbers = column.numbers
    if numbers is None or not len(numbers) or not _are_whole(numbers):
        return False
    return bool(np.all(np.diff(np.sort(numbers)) == 1) and (len(numbers) > 2 or numbers.max() <= 2))


def is_named_as_labels(column: Column) -> bool:
    return bool(_OF_LABELS.fullmatch(column.name))


def _holds_codes(column: Column, counts: Column) -> bool:
    """Small counts can be dense by chance, but then those of the other hypotheses are small too."""
    numbers, others = column.numbers, counts.numbers
    if numbers is None or others is None or not are_distinct([column]):
        return False
    if counts_up(column) or is_named_as_labels(column) or numbers.min(initial=0) < 0:
        return True
    dense = len(numbers) > 2 and len(numbers) > _DENSITY_OF_CODES * np.ptp(numbers)
    small = numbers.sum() < _SIZE_OF_CODES * others.sum() or not _are_whole(others)
    return bool(dense and small and _are_whole(numbers))


def named_columns(keyword: str, frame: Frame, names: list[str]) -> list[Column]:
    """Columns or levels of the index, by their names or else by those in another case."""
    candidates = [*frame.columns, *frame.index]
    known = {one.name for one in candidates}
    found = []
    for name in [part for one in names for part in ([one] if one in known else one.split(","))]:
        matches = [one for one in candidates if one.name == name] or [
            one for one in candidates if (one.name or "symbol").lower() == name.strip().lower()
        ]
        if not matches:
            refuse(keyword, name, f"one of the columns {[one.name for one in frame.columns]}")
        found.append(matches[0])
    return found


def _completed(labels: list[Column], rest: list[Column], spare: int) -> list[Column]:
    """With as many of the next columns as tell the rows apart. Up to `spare` of those may hold
    numbers, which then recur as the levels of an index do."""
    labels = list(labels)
    for column in rest:
        if are_distinct(labels):
            break
        if column.numbers is not None:
            if spare <= 0 or are_distinct([column]):
                break
            spare -= 1
        labels.append(column)
    return labels


def _doubt(column: Column, reading: str) -> None:
    warn(
        f"sources: the column {column.name!r} may hold the symbols or a hypothesis, and is taken as"
        f" {reading}; say which with `symbols` or `hypotheses`, or give the frame a named index"
    )


def _first_column_labels(frame: Frame, free: list[Column], spare: int) -> list[Column]:
    """For a first column of numbers, where enough others are left for the hypotheses."""
    first, numbers = free[0], free[0].numbers
    numeric = [one for one in free if one.numbers is not None]
    assert numbers is not None
    if _holds_codes(first, numeric[-1]):
        return [first]
    if len(numeric) == 2:  # As a rule these are two hypotheses, though one would do.
        beside_shares = not _are_whole(np.asarray(numeric[1].numbers))
        if not (_are_whole(numbers) and (beside_shares or np.all(np.diff(numbers) > 0))):
            return []
    rises = bool(np.all(np.diff(numbers) >= 0))
    if not are_distinct([first]):
        levels = _completed([first], free[1:], spare - 1)
        if not (rises and _are_whole(numbers) and are_distinct(levels)):
            return []
        if any(one.numbers is None for one in levels) and not are_distinct(levels[1:]):
            return levels
        if not all(one.numbers is not None for one in levels):
            return []
        _doubt(first, "the outer level of the symbols")
        return levels
    if not _are_whole(numbers) and (not rises or abs(numbers.sum() - 1) < 0.01):
        return []
    if any(one.numbers is None and are_distinct([one]) for one in free[2:]) and not rises:
        _doubt(first, "a hypothesis")
        return []
    as_symbols = frame.numbered and not frame.columns_numbered
    _doubt(first, "the symbols" if as_symbols else "a hypothesis")
    return [first] if as_symbols else []


def _guessed_labels(frame: Frame, free: list[Column], least: int) -> list[Column]:
    """For a frame whose index says nothing. `least` of the free columns must be hypotheses."""
    spare = sum(one.numbers is not None for one in free) - least
    if free and free[0].numbers is not None and spare > 0:
        if labels := _first_column_labels(frame, free, spare):
            return labels
    words = [one for one in free if one.numbers is None and not _OF_REMARKS.fullmatch(one.name)]
    if not words:
        return []
    return _completed(words[:1], free[free.index(words[0]) + 1:], spare)


def without_row_numbers(frame: Frame) -> Frame:
    """Row numbers that were saved with a frame and read back are its index again."""
    first = frame.columns[0] if frame.columns else None
    if first is None or not frame.may_be_row_numbers or not _OF_ROW_NUMBERS.fullmatch(first.name):
        return frame
    if first.numbers is None or not are_distinct([first]):
        return frame
    return Frame(frame.columns[1:], [Column("", first.values)], numbered=False, notes=frame.notes)


def label_columns(frame: Frame, chosen: list[Column], least: int) -> list[Column]:
    """The columns or levels that hold a sources table's symbols; none where the rows have no
    labels. `chosen` are known to be the hypotheses, and otherwise there are at least `least`."""
    free = [one for one in frame.columns if one not in chosen]
    least = 0 if chosen else least
    words = [one for one in free if one.numbers is None]
    if not frame.may_be_row_numbers:
        labels = _completed(frame.index, words, 0)
    elif chosen and free and free[0].numbers is not None:
        # What is left out may be codes, or one more hypothesis.
        is_first = free[0] is frame.columns[0] and are_distinct(free[:1])
        codes = is_first and (_holds_codes(free[0], chosen[-1]) or frame.numbered and not words)
        labels = free[:1] if codes else _guessed_labels(frame, words, 0) or frame.index
    else:
        labels = _guessed_labels(frame, free, least) or frame.index
    numeric = [one for one in free if one.numbers is not None and one not in labels]
    has_room = len(numeric) > 2 or (len(numeric) == 2 and frame.may_be_row_numbers)
    if not (chosen or frame.all_hypotheses) and has_room and _holds_codes(numeric[0], numeric[-1]):
        _doubt(numeric[0], "a hypothesis")
    return labels
