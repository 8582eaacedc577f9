"""From a term that is written in NumPy to its tape."""

from __future__ import annotations

import math
import traceback
from typing import Any, Callable

import numpy as np

from ._inputs import Array, Keywords
from ._tape import Node, Tape, Untraceable, place_in
from ._traced_arrays import traced

Term = Callable[[Array, Array], Any]

#: The term and its tape round differently, and a formula may lose half its digits to cancellation.
_AGREEMENT = 1e-7


def record(term: Term, source: Array, column: Any) -> tuple[Tape, Node]:
    """The tape and the term's result. Raises Untraceable."""
    tape = Tape(column)
    try:
        with np.errstate(all="ignore"):
            result = traced(term(source.copy(), traced(np.array(tape.entries, object))))
        if tape.conversions:
            node, number, place = tape.conversions[0]
            if len(tape.conversions) > 1 or result is not number:
                cause = "it makes a plain float, as float() and the functions of math do"
                raise Untraceable(cause + place)
            result = node
        node = tape.node_of(result)
    except Untraceable:
        raise
    except Exception as error:  # If the term has a slip, its plain calls will raise that too.
        cause = f"it raises {type(error).__name__}: {error}"
        raise Untraceable(cause + place_in(traceback.extract_tb(error.__traceback__))) from None
    if tape.obstacle:
        raise Untraceable(tape.obstacle)
    plain = term(source, column.astype(float))
    if not math.isclose(plain, node.value, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT * column.max()):
        raise Untraceable(f"it gives {plain} on numbers, and {node.value} on their stand-ins")
    return tape, node


def tape_of(term: Term, source: Array, column: Array, rest: Array) -> Keywords:
    """For the compiled module. The column is positive, and has the digits of `column + rest`."""
    try:
        tape, result = record(term, source, column.astype(np.longdouble) + rest)
    except Untraceable as obstacle:
        return {"obstacle": str(obstacle).encode(errors="replace")}
    return {"steps": tape.steps, "guards": list(tape.guards.items()), "result": result.place}
