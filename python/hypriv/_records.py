"""Records in memory. A column goes to the library as its distinct values, and a code for each
record, so that no Python object is visited twice."""

from __future__ import annotations

import re
import sys
from typing import Any, Mapping

import numpy as np
from numpy.typing import NDArray

from ._frames import Column, as_array, categories_of, frame_of, is_numbering, is_series
from ._inputs import Keywords, form_of, is_pandas, is_path, path_of, refuse
from ._labels import cell_of, label_of, labels_of
from ._messages import warn

Codes = NDArray[np.int64]

_EXPECTED = "a path, a frame, a dict of columns, or one column of values"
#: What pandas, polars, Arrow, R and SQL call a column of tallies.
_OF_TALLIES = re.compile(
    r"n|(.*_)?counts?|count_all|count\(\*\)|_?freq|frequency|tally|len|proportion", re.IGNORECASE
)


def coded(keyword: str, column: Any) -> tuple[list[str], Codes]:
    """The distinct values that occur, and the position among them of each record's."""
    column = as_array(column)
    if not hasattr(column, "dtype"):
        column = np.array(column, dtype=object)
    if column.ndim != 1 or np.ma.is_masked(column):
        refuse(keyword, column, _EXPECTED)
    pandas = sys.modules.get("pandas")
    is_numpy = isinstance(column, np.ndarray)
    if isinstance(column.dtype, np.dtype) and not column.dtype.isnative:  # pandas refuses it.
        column = column.astype(column.dtype.newbyteorder())
    try:
        if pandas is not None and not (is_numpy and column.dtype.kind in "SUT"):
            # Of a Series of objects, pandas 1.5 would guess a type for the values, and warn.
            is_objects = column.dtype == np.dtype(object)
            codes, values = pandas.factorize(np.asarray(column) if is_objects else column)
        elif column.dtype.kind in "OT":
            seen: dict[Any, int] = {}
            codes = np.array([seen.setdefault(value, len(seen)) for value in column], np.int64)
            values = seen
        else:
            values, codes = _sorted_codes(np.asarray(column))
    except TypeError:
        refuse(keyword, column, _EXPECTED)
    cells = [cell_of(value) for value in values]
    if len(codes) and codes.min() < 0:  # pandas' code for a missing value.
        codes = np.where(codes < 0, len(cells), codes)
        cells.append("")
    return cells, codes


def _sorted_codes(column: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Like numpy.unique, but it sorts only a sample, and the records that the sample misses."""
    values = np.unique(column[:: len(column) // 1000 + 1])
    codes = np.searchsorted(values, column)
    missed = values.take(codes, mode="clip") != column if len(column) else np.zeros(0, bool)
    if missed.any():
        others, codes[missed] = np.unique(column[missed], return_inverse=True)
        codes[missed] += len(values)
        values = np.concatenate([values, others])
    return values, codes


def _aligned(keyword: str, columns: dict[str, Any]) -> dict[str, Any]:
    """Each Series in the order of the first one's index."""
    series = {name: one for name, one in columns.items() if is_pandas(one, "Series")}
    index: Any = next((one.index for one in series.values()), None)
    for name, one in series.items():
        if one.index.equals(index):
            continue
        shared = one.index.isin(index)
        if shared.all() and len(one) == len(index) and one.index.is_unique and index.is_unique:
            columns[name] = one.reindex(index)
        elif shared.any():
            raise ValueError(
                f"{keyword}: the column {name!r} has another index than {next(iter(series))!r};"
                " expected Series with the same labels, or arrays, which are taken in order"
            )
        else:
            warn(f"{keyword}: the column {name!r} shares no label with the first, and is taken"
                 " in order")
    return columns


class Columns:
    """The columns of records by name. A column without a name gets `lone_name`."""

    def __init__(self, keyword: str, records: Any, lone_name: str) -> None:
        #: The named levels of an index, which are read only where they are asked for.
        self.levels: dict[str, Any] = {}
        frame = frame_of(keyword, records)
        if frame is not None:
            items = [(one.name, one.values) for one in frame.columns]
            self.levels = {one.name: one.values for one in frame.index if one.name}
        elif isinstance(records, Mapping):
            items = list(records.items())
        elif getattr(getattr(records, "dtype", None), "names", None):
            items = [(name, records[name]) for name in records.dtype.names]
        else:
            name = getattr(records, "name", None) if is_series(records) else None
            items = [(lone_name if name is None or name == "" else name, records)]
        self.named = {label_of(name): column for name, column in items}
        if len(self.named) < len(items) or not items:
            refuse(keyword, [name for name, _ in items], "columns with names that all differ")
        if isinstance(records, Mapping):
            self.named = _aligned(keyword, self.named)

    def chosen(self, names: list[str]) -> dict[str, Any]:
        """Those of these names; or all, for the library to match them or say what is wrong."""
        known = {**self.levels, **self.named}
        return {name: known[name] for name in names} if set(names) <= set(known) else self.named

    def orders(self, names: list[str]) -> dict[str, list[str]]:
        """The categories of each ordered categorical."""
        found = {name: categories_of(column) for name, column in self.chosen(names).items()}
        return {name: one[0] for name, one in found.items() if one is not None and one[1]}


def _tallied(records: Any, counts: list[str]) -> Any:
    """Tallies with their values in an index, as `value_counts` gives them, as a frame of both."""
    if is_pandas(records, "Series"):
        records = records.to_frame(counts[0])
    if not is_pandas(records, "DataFrame") or labels_of(records.columns) != counts:
        return records
    values = np.array([cell_of(value) for value in records.index], object)
    return {"output": values, counts[0]: records.iloc[:, 0].to_numpy()}


def _may_be_tallies(name: str, column: Any) -> bool:
    if not _OF_TALLIES.fullmatch(name):
        return False
    numbers = Column(name, column).numbers
    return numbers is not None and bool(np.all(numbers >= 0) and np.any(numbers != 1))


def _check_lone_column(keyword: str, records: Any, name: str, column: Any, known: bool) -> None:
    """`known` says that the library will refuse a value that is no symbol or output."""
    if not is_pandas(records, "Series") and not is_pandas(records, "DataFrame"):
        return
    if is_numbering(records.index) or column.dtype.kind not in "iuf":
        return
    # Answers recur, so there are more of them than the greatest of their codes.
    too_great = not known and column.max() > len(column) and records.index.is_unique
    if too_great or _may_be_tallies(name, column):
        warn(
            f"{keyword}: these look like tallies of the values in their index, but each is taken"
            " as one record; if they are, give count='count'"
        )


def _check_unread(
    keyword: str, columns: Columns, parts: list[tuple[str, list[str], Codes]]
) -> None:
    """The library sees only the columns that it reads, so it cannot tell tallies by the others."""
    read = [name for name, _, _ in parts]
    rows = len(parts[0][2])
    combinations = float(np.prod([float(len(values)) for _, values, _ in parts]))
    codes = [one for _, _, one in parts]
    distinct_rows = 1 < rows <= combinations and rows == len(set(zip(*codes)))
    for name, column in columns.named.items():
        if name in read or not (distinct_rows or _OF_TALLIES.fullmatch(name)):
            continue
        column = column if is_series(column) or hasattr(column, "dtype") else np.array(column, "O")
        if getattr(column, "ndim", 1) != 1:
            continue
        numbers = Column(name, column).numbers if distinct_rows else None
        if _may_be_tallies(name, column) or (numbers is not None and np.any(numbers > rows)):
            warn(
                f"{keyword}: the rows look like tallies, with their counts in the column {name!r};"
                " each is taken as one record unless `count` names that"
            )
            return


def records_of(
    keyword: str,
    records: Any,
    form: Keywords,
    *,
    column: Any,
    count: Any = None,
    missing: Any,
    skip_missing: bool,
    also: list[str] | None = None,
    lone_name: str = "output",
    known: bool = True,
) -> Keywords:
    """`also` names the further columns that are read. `known` is whether their values are."""
    form = form_of(form)
    names, counts = labels_of(column), labels_of(count) or []
    given = {
        "column": names,
        "count": counts[0] if counts else None,
        "missing": labels_of(missing),
        "skip_missing": skip_missing,
    }
    if is_path(records):
        return {**form, **given, "input": path_of(keyword, records)}
    if counts and not names and not also:
        records = _tallied(records, counts)
    whole = Columns(keyword, records, names[0] if names else lone_name)
    wanted = [*(names or []), *counts, *(also or [])]
    columns = whole.chosen(wanted) if names else {**whole.named, **whole.chosen(wanted)}
    parts = [(name, *coded(keyword, values)) for name, values in columns.items()]
    if len({len(codes) for _, _, codes in parts}) > 1:
        refuse(keyword, {name: len(codes) for name, _, codes in parts}, "columns of one length")
    if not counts and len(whole.named) == 1:
        _check_lone_column(keyword, records, *next(iter(whole.named.items())), known)
    elif not counts:
        _check_unread(keyword, whole, parts)
    keys = ("name", "values", "codes")
    return {
        **given,
        "columns": [dict(zip(keys, part)) for part in parts],
        "whole": whole,
        "levels": whole.orders(list(columns)),
    }


def distinct(records: Keywords) -> tuple[Keywords, Codes]:
    """The distinct records, and the position among them of each record."""
    columns = records["columns"]
    codes = columns[0]["codes"]
    if len(columns) == 1:
        each = np.arange(len(columns[0]["values"]))
        return {**records, "columns": [{**columns[0], "codes": each}]}, codes
    for column in columns[1:]:
        joint = codes * len(column["values"]) + column["codes"]
        _, first, codes = np.unique(joint, return_index=True, return_inverse=True)
    return {**records, "columns": [{**one, "codes": one["codes"][first]} for one in columns]}, codes
