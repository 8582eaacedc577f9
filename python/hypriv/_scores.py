"""The score of each symbol, whose mean is asked about."""

from __future__ import annotations

from typing import Any, Mapping

from ._frames import as_array, frame_of
from ._inputs import Keywords, is_pandas, is_path, numbers_of, path_of, refuse
from ._labels import label_of, labels_of
from ._tables import matrix_with_labels

_EXPECTED = "a score for each symbol: a path, a dict, a Series, a frame or a list"


def scores_of(mean: Any, form: Keywords) -> Keywords | None:
    """Labels are matched to the symbols, and only a list or an array is taken in their order."""
    if mean is None:
        return None
    if is_path(mean):
        return {**form, "input": path_of("mean", mean)}
    if isinstance(mean, Mapping) or is_pandas(mean, "Series"):
        name = getattr(mean, "name", None)
        return {
            "symbols": labels_of(list(mean.keys())),
            "values": numbers_of("mean", [score for _, score in mean.items()]),
            "name": None if name is None else label_of(name),
        }
    frame = frame_of("mean", mean)
    if frame is None:
        return {"values": numbers_of("mean", as_array(mean))}
    if len(frame.columns) == 2:  # As in a file: the symbols come first, unless it is plain.
        symbols, scores = frame.columns
        if scores.numbers is None or scores.name.lower() in ("symbol", "symbols"):
            symbols, scores = scores, symbols
        elif symbols.numbers is not None and frame.index and not frame.numbered:
            refuse("mean", [symbols.name, scores.name], "one column of scores beside this index")
        values = numbers_of("mean", as_array(scores.values))
        return {"symbols": symbols.labels, "values": values, "name": scores.name}
    table = matrix_with_labels("mean", mean, _EXPECTED)
    if table.rows is None or table.values.shape[1] != 1:
        refuse("mean", [one.name for one in frame.columns], "a column of symbols and one of scores")
    values = numbers_of("mean", table.values[:, 0])
    return {"symbols": table.rows, "values": values, "name": table.columns and table.columns[0]}
