"""A sum whose term adds up maxima of linear forms, as limits.

The solver is many times quicker on those than on the gradient of a term with kinks.
"""

from __future__ import annotations

import contextlib
import functools
import heapq
import math
from typing import Any

import numpy as np

from ._inputs import Array
from ._limits import Limit, Limits
from ._tape import Operation, Step, Untraceable
from ._tracing import Term, record

#: The weight of each step, by its place on the tape.
Form = dict[int, Any]

#: The solver takes limits that join the symbols on no more of them.
_MOST_SYMBOLS_OF_LIMITS = 300


class _NotPolyhedral(Exception):
    pass


def _expanded(steps: list[Step], place: int) -> Form:
    """A step as a weighted sum of entries and maxima, in long doubles."""
    weights: Form = {place: np.longdouble(1)}
    waiting = [-place]  # The latest step first, so that each has its whole weight when it is met.
    while waiting:
        step = steps[place := -heapq.heappop(waiting)]
        if step.operation in (Operation.ENTRY, Operation.MAXIMUM):
            continue
        if step.operation is not Operation.LINEAR or step.constant != 0:
            raise _NotPolyhedral
        weight = weights.pop(place)
        for argument, factor in zip(step.arguments, step.weights):
            if argument not in weights:
                heapq.heappush(waiting, -argument)
            weights[argument] = weights.get(argument, 0) + weight * factor
    return {place: weight for place, weight in weights.items() if weight != 0}


def _without_posteriors(steps: list[Step], symbols: int, result: int) -> list[Step]:
    """The tape of m f(c / m), for a mean m of the entries, without its quotients and products.

    A term of degree one is known from the columns with m = 1. There, m can be left out of a
    quotient or a product, and a constant k is the linear form k m.
    """
    divisor = next((one.arguments[1] for one in steps if one.operation is Operation.QUOTIENT), None)
    mean = {} if divisor is None else _expanded(steps, divisor)
    if not mean or max(mean) >= symbols or min(mean.values()) < 0:
        return steps

    @functools.cache
    def is_mean(place: int) -> bool:
        with contextlib.suppress(_NotPolyhedral):
            return _expanded(steps, place) == mean
        return False

    plain = list(steps)
    degrees: list[int | None] = [1] * symbols  # None for zero, which has any degree.
    for place, step in enumerate(steps[symbols:], symbols):
        found = {degrees[one] for one in step.arguments} - {None}
        if step.operation in (Operation.QUOTIENT, Operation.PRODUCT):
            is_product = step.operation is Operation.PRODUCT
            first, second = step.arguments
            if is_product and not is_mean(second):
                first, second = second, first
            if not is_mean(second):
                raise _NotPolyhedral
            plain[place] = Step(Operation.LINEAR, (first,), (1.0,))
            found = {(degrees[first] or 0) + (1 if is_product else -1)}
        elif step.operation is Operation.LINEAR and step.constant != 0:
            weights = (*step.weights, *(step.constant * weight for weight in mean.values()))
            plain[place] = Step(Operation.LINEAR, (*step.arguments, *mean), weights)
            found.add(0)
        if len(found) > 1:
            raise _NotPolyhedral
        degrees.append(found.pop() if found else None)
    if degrees[result] != 1:
        raise _NotPolyhedral
    return plain


def _parted(form: Form, symbols: int) -> tuple[Form, list[tuple[int, Any]]]:
    """The weights of the entries, and those of the maxima in the order of the tape."""
    maxima = sorted((place, weight) for place, weight in form.items() if place >= symbols)
    if not all(0 < weight < math.inf for _, weight in maxima):
        raise _NotPolyhedral
    return {place: weight for place, weight in form.items() if place < symbols}, maxima


def _pieces(steps: list[Step], symbols: int, place: int, weight: Any) -> list[Form]:
    """The linear forms whose largest is `weight` times a maximum. One within it is spread out."""
    pieces = []
    waiting: list[tuple[int, Any, Form]] = [(place, weight, {})]
    while waiting:
        place, weight, offset = waiting.pop()
        if steps[place].operation is Operation.MAXIMUM:
            waiting += [(one, weight, offset) for one in reversed(steps[place].arguments)]
            continue
        entries, maxima = _parted(_expanded(steps, place), symbols)
        form = {i: offset.get(i, 0) + weight * entries.get(i, 0) for i in {**offset, **entries}}
        if len(maxima) > 1 or not np.isfinite(list(form.values())).all():
            raise _NotPolyhedral
        if maxima:
            waiting.append((maxima[0][0], weight * maxima[0][1], form))
        else:
            pieces.append(form)
        if len(pieces) > len(steps):  # Maxima that share others can double at each level.
            raise _NotPolyhedral
    return pieces


def limits_of(term: Term, source: Array, allowance: float) -> Limits | None:
    """The limit of a sum whose term adds up maxima of linear forms; None for any other.

    Saved certificates number its pieces, so their order is fixed: see docs/certificate.md.
    """
    size = len(source)
    if size > _MOST_SYMBOLS_OF_LIMITS:
        return None
    try:
        tape, result = record(term, source, 1 / np.arange(1, size + 1, dtype=np.longdouble))
        if tape.guards:
            return None
        steps = _without_posteriors(tape.steps, size, result.place)
        entries, maxima = _parted(_expanded(steps, result.place), size)
        all_maxima = [_pieces(steps, size, place, weight) for place, weight in maxima]
    except (Untraceable, _NotPolyhedral):
        return None
    return Limits([Limit([*all_maxima, *([[entries]] if entries else [])], allowance=allowance)])
