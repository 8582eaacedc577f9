"""One view of the tables and columns of pandas, polars and Arrow. None of them is imported here:
whoever holds one of their objects has done so."""

from __future__ import annotations

import dataclasses
import functools
import numbers
import sys
from typing import Any, Sequence

import numpy as np
from numpy.typing import NDArray

from ._inputs import Array, is_from, is_pandas, refuse
from ._labels import cell_of, label_of


def is_polars(value: object) -> bool:
    return is_from(value, "polars", "DataFrame", "Series")


def is_arrow(value: object) -> bool:
    return is_from(value, "pyarrow", "Table", "RecordBatch", "Array", "ChunkedArray")


def is_series(value: object) -> bool:
    """A column of any of the three libraries."""
    return (is_pandas(value, "Series") or is_from(value, "polars", "Series")
            or is_from(value, "pyarrow", "Array", "ChunkedArray"))


def is_numbering(index: Any) -> bool:
    """Whether it is the index that pandas makes where it is given none."""
    return is_pandas(index, "RangeIndex") and (index.name, index.start, index.step) == (None, 0, 1)


def _objects(values: Sequence[Any]) -> NDArray[Any]:
    return np.fromiter(values, object, len(values))


def as_array(column: Any) -> Any:
    """A column of polars or Arrow as NumPy's, with None for a null. Any other as it is."""
    if is_polars(column):
        plain = column.dtype.is_integer() or column.dtype.is_float()
        plain = plain and not column.null_count()
        return column.to_numpy() if plain else _objects(column.to_list())
    if is_arrow(column):
        types = sys.modules["pyarrow"].types
        plain = types.is_integer(column.type) or types.is_floating(column.type)
        plain = plain and not column.null_count
        return np.asarray(column) if plain else _objects(column.to_pylist())
    return column


def categories_of(column: Any) -> tuple[list[str], bool] | None:
    """The labels of a categorical column's categories, and whether they are ordered."""
    kind: Any = getattr(column, "dtype", None)
    if is_pandas(kind, "CategoricalDtype"):
        return [label_of(one) for one in kind.categories], bool(kind.ordered)
    if is_from(kind, "polars", "Enum"):
        return kind.categories.to_list(), True
    if is_pandas(kind, "ArrowDtype"):
        column = sys.modules["pyarrow"].array(column)
    if is_arrow(column) and sys.modules["pyarrow"].types.is_dictionary(column.type):
        whole = column.combine_chunks() if hasattr(column, "chunks") else column
        return [label_of(one) for one in whole.dictionary.to_pylist()], column.type.ordered
    return ([], False) if is_from(kind, "polars", "Categorical") else None


@dataclasses.dataclass(eq=False)
class Column:
    name: str
    values: Any

    @functools.cached_property
    def labels(self) -> list[str]:
        return [cell_of(value) for value in as_array(self.values)]

    @functools.cached_property
    def numbers(self) -> Array | None:
        """With NaN for a missing one. None unless it is a column of numbers."""
        if categories_of(self.values) is not None:
            return None
        array = np.asarray(as_array(self.values))
        if array.dtype.kind == "f" and array.dtype.itemsize < 8:
            return array.astype(str).astype(float)  # The decimals that were meant.
        if array.dtype.kind in "iuf":
            return array.astype(float)
        cells = [value for value in array if cell_of(value)] if array.dtype.kind == "O" else []
        if not cells or not all(_is_number(value) for value in cells):
            return None
        return np.array([float(value) if cell_of(value) else np.nan for value in array])


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Number) and not isinstance(value, (bool, complex))


@dataclasses.dataclass
class Frame:
    """Columns, and the levels of an index, of which polars has none."""

    columns: list[Column]
    index: list[Column] = dataclasses.field(default_factory=list)
    #: Whether the index is 0, 1, 2, ... because none was given.
    numbered: bool = True
    #: The same of the columns' names.
    columns_numbered: bool = False
    #: Whether the index is unnamed whole numbers, which a filter or a sort leaves of 0, 1, 2, ...
    may_be_row_numbers: bool = True
    #: Whether every column is known to be a hypothesis.
    all_hypotheses: bool = False
    notes: dict[str, Any] = dataclasses.field(default_factory=dict)


def joined_labels(columns: Sequence[Column]) -> list[str]:
    """A label for each row. A margin of pandas leaves the inner levels empty."""
    if len(columns) == 1:
        return columns[0].labels
    return ["/".join(filter(None, parts)) for parts in zip(*(one.labels for one in columns))]


def _of_pandas(table: Any) -> Frame:
    index = table.index
    levels = [
        Column("" if name is None else label_of(name), index.get_level_values(number))
        for number, name in enumerate(index.names)
    ]
    return Frame(
        [Column(label_of(name), values) for name, values in table.items()],
        levels,
        numbered=is_numbering(index),
        columns_numbered=is_numbering(table.columns),
        may_be_row_numbers=list(index.names) == [None] and index.dtype.kind in "iu",
        notes=table.attrs,
    )


def _of_arrow(table: Any) -> Frame:
    """A table that was made from pandas says where its index went."""
    columns = [Column(*named) for named in zip(table.schema.names, table.columns)]
    frame = Frame(columns)
    for entry in (table.schema.pandas_metadata or {}).get("index_columns", []):
        if isinstance(entry, str):
            levels = [one for one in columns if one.name == entry]
            frame.columns = [one for one in frame.columns if one not in levels]
            for level in levels:
                level.name = "" if entry.startswith("__index_level_") else entry
        else:
            span = range(entry["start"], entry["stop"], entry["step"])
            is_default = entry["name"] is None and span == range(len(span))
            kept = len(span) == table.num_rows and not is_default
            levels = [Column(entry["name"] or "", np.array(span))] if kept else []
        frame.index += levels
    frame.numbered = not frame.index
    frame.may_be_row_numbers = len(frame.index) < 2 and all(
        not level.name and level.numbers is not None for level in frame.index
    )
    return frame


def frame_of(keyword: str, value: Any) -> Frame | None:
    """None for what is no table of these libraries."""
    if is_pandas(value, "DataFrame"):
        return _of_pandas(value)
    if is_from(value, "polars", "LazyFrame"):
        refuse(keyword, type(value), "a DataFrame: collect() it first")
    if is_from(value, "polars", "DataFrame"):
        return Frame([Column(column.name, column) for column in value.get_columns()])
    return _of_arrow(value) if is_from(value, "pyarrow", "Table", "RecordBatch") else None


def like(original: Any, columns: dict[str, Any], rows: Any) -> Any:
    """New columns in a container of the original's kind, which is of polars or Arrow. Each is an
    array, or one of the original's own columns, of which the `rows` stay."""
    if is_polars(original):
        polars = sys.modules["polars"]
        made = [
            column.filter(polars.Series(rows)) if is_polars(column) else polars.Series(name, column)
            for name, column in columns.items()
        ]
        return made[0] if is_series(original) else polars.DataFrame(made)
    arrow = sys.modules["pyarrow"]
    made = [one.filter(rows) if is_arrow(one) else arrow.array(one) for one in columns.values()]
    return made[0] if is_series(original) else arrow.table(made, names=list(columns))
