"""A plugin's methods as the compiled module calls them: by name, and with each result checked."""

from __future__ import annotations

import functools
import math
import numbers
import reprlib
from typing import Any, Callable, Mapping, NoReturn

import numpy as np

from . import _core, _kinks, _plugins, _tracing
from ._inputs import Array, Keywords, listed, plain, refuse
from ._limits import Limits, SmoothTerm
from ._problem import Problem, Proposal, SolveContext, Strength

Hook = Callable[..., Any]

#: Two distances from the edge, as shares of the largest entry. Their cubes are still doubles.
_NEAR, _NEARER = 1e-50, 1e-100
#: From one to the other, a logarithm of the distance doubles; a little less beside a constant.
_GROWTH_OF_LOGARITHM = 1.5
_PROOFS = ("none", "bound", "optimum")


def _reject(method: Hook, result: object, expected: str, arguments: tuple[Any, ...]) -> NoReturn:
    name = getattr(method, "__qualname__", "a function")
    shown = ", ".join(
        np.array2string(one, threshold=20) if isinstance(one, np.ndarray) else repr(one)
        for one in arguments
    )
    raise ValueError(f"{name}({shown}) returned {reprlib.repr(result)}; expected {expected}")


def _giving_number(method: Hook) -> Hook:
    def hook(*arguments: Any) -> Any:
        result = method(*arguments)
        if not isinstance(result, float):
            result = result[()] if isinstance(result, np.ndarray) else result
            if not isinstance(result, numbers.Real):
                _reject(method, result, "a number", arguments)
        if result != result:
            _reject(method, result, "a number", arguments)
        return float(result)

    return hook


def _inside(arguments: tuple[Any, ...], last: int, distance: float) -> list[Any]:
    """The arguments, with the zeros in the `last` of them raised a little."""
    moved = [np.where(one == 0, distance * (np.max(one) or 1), one) for one in arguments[-last:]]
    return [*arguments[:-last], *(one if one.ndim else _ratio(one, one - 1) for one in moved)]


def _closed(method: Hook, last: int = 1, may_diverge: bool = False) -> Hook:
    """Where zeros make a formula NaN, as in 0 log 0, gives its limit from inside if it has one.

    That of a column's term may be infinite, which errs on the safe side.
    """

    @functools.wraps(method)
    def closed(*arguments: Any) -> Any:
        result = method(*arguments)
        if isinstance(result, float) and result != result:
            near, nearer = (method(*_inside(arguments, last, step)) for step in (_NEAR, _NEARER))
            if math.isclose(near, nearer, rel_tol=1e-14, abs_tol=1e-20):
                return nearer
            if may_diverge and nearer > _GROWTH_OF_LOGARITHM * near > 0:
                return math.inf
        return result

    return _giving_number(closed)


_closed_term = functools.partial(_closed, may_diverge=True)


def _giving_array(method: Hook, shape_of: Callable[..., tuple[int, ...]]) -> Hook:
    def hook(*arguments: Any) -> Any:
        shape = shape_of(*arguments)
        result = method(*arguments)
        try:
            array = np.asarray(result)
        except ValueError:  # Rows of several lengths.
            array = np.array(None)
        if array.shape != shape or array.dtype.kind not in "biuf":
            _reject(method, result, f"numbers in the shape {shape}", arguments)
        return array

    return hook


def _giving_gradient(method: Hook) -> Hook:
    """Of the last argument's shape."""
    checked = _giving_array(method, lambda *arguments: arguments[-1].shape)

    def hook(*arguments: Any) -> Any:
        result = checked(*arguments)
        if math.isnan(result.max()):  # A gradient just inside the edge still gives a valid cut.
            result = checked(*_inside(arguments, 1, _NEARER))
            if math.isnan(result.max()):
                _reject(method, result, "numbers", arguments)
        return result

    return hook


def _ratio(value: Any, excess: Any) -> _plugins.Ratio:
    ratio = _plugins.Ratio(value)
    ratio.excess = float(excess)
    return ratio


def _of_ratio(method: Hook) -> Hook:
    checked = _closed(method)
    return lambda value, excess: checked(_ratio(value, excess))


def _weights_of(form: Any) -> dict[int, float]:
    pairs = form.items() if isinstance(form, Mapping) else enumerate(form)
    weights = {int(variable): float(weight) for variable, weight in pairs if weight != 0}
    if min(weights, default=0) < 0:
        refuse("limits", form, "variables from 0 up")
    return weights


def _smooth_of(term: SmoothTerm) -> Keywords:
    hooks = {
        "value": _giving_number(term.value),
        "gradient": _giving_gradient(term.gradient),
        "curvature": _giving_gradient(term.curvature),
    }
    return {"variables": list(term.variables), "anchored": bool(term.anchored), "hooks": hooks}


def _giving_limits(method: Hook) -> Hook:
    def hook(source: Array, budget: float) -> Keywords | None:
        result = method(source, budget)
        if result is None:
            return None
        if not isinstance(result, Limits):
            _reject(method, result, "hypriv.Limits or None", (source, budget))
        limits = [
            {
                "allowance": limit.allowance,
                "maxima": [[_weights_of(form) for form in forms] for forms in limit.maxima],
                "smooth": [_smooth_of(term) for term in limit.smooth],
            }
            for limit in result.limits
        ]
        equations = [_weights_of(form) for form in result.equations]
        return {"features": list(result.features), "limits": limits, "equations": equations}

    return hook


def _hooks_of_tracing(term: Hook, hooks: Keywords) -> Keywords:
    """What a term without a gradient gains: its tape and, if it has kinks alone, its limits."""
    declared, allowance = hooks.get("limits"), hooks.get("allowance", float)
    from_tape = _giving_limits(
        lambda source, budget: _kinks.limits_of(term, source, allowance(budget))
    )

    def limits(source: Array, budget: float) -> Keywords | None:
        own = declared(source, budget) if declared else None
        return own if own is not None or "cone" in hooks else from_tape(source, budget)

    return {"tape": functools.partial(_tracing.tape_of, term), "limits": limits}


def _giving_names(method: Hook) -> Hook:
    def hook(*arguments: Any) -> list[Array]:
        result = method(*arguments)
        try:
            names = [np.atleast_1d(np.asarray(name, float)) for name in result]
            if all(name.ndim == 1 and name.size and np.isfinite(name).all() for name in names):
                return names
        except (TypeError, ValueError):
            pass
        _reject(method, result, "a list of members, each a finite number or a vector", arguments)

    return hook


def _member_hook(metric: _plugins.SupremumPrivacyMetric) -> Hook:
    """Gives the hooks of a member's sum, and its allowance."""
    allowance_of = _giving_number(metric.member_allowance)
    checked_term = _closed_term(metric.member_term)

    def hook(source: Array, member: Array, budget: float) -> tuple[Keywords, float]:
        hooks = {"term": lambda own, column: checked_term(own, member, column)}
        traced = _hooks_of_tracing(lambda own, column: metric.member_term(own, member, column), {})
        return {**hooks, **traced, "is_member": True}, allowance_of(source, member, budget)

    return hook


def _giving_tangent(method: Hook) -> Hook:
    def hook(*arguments: Any) -> Keywords:
        result = method(*arguments)
        if not isinstance(result, _plugins.DivergenceMetric):
            _reject(method, result, "a hypriv.DivergenceMetric", arguments)
        return hooks_of(result)

    return hook


def _giving_cover(method: Hook) -> Hook:
    def hook(*arguments: Any) -> list[Keywords]:
        result = method(*arguments)
        forms = listed(result)
        if not forms or not all(isinstance(form, _plugins.DivergenceMetric) for form in forms):
            _reject(method, result, "a list of hypriv.DivergenceMetric", arguments)
        return [hooks_of(form) for form in forms]

    return hook


def _giving_strength(method: Hook) -> Hook:
    def hook(problem: _core.Problem) -> Keywords:
        result = method(Problem(problem))
        if not isinstance(result, Strength) or result.proof not in _PROOFS:
            _reject(method, result, f"a hypriv.Strength whose proof is one of {_PROOFS}", ())
        return {**vars(result), "proof": _PROOFS.index(result.proof)}

    return hook


def _giving_proposal(method: Hook) -> Hook:
    def hook(problem: _core.Problem, clock: _core.Clock, gap: float, seed: int) -> Keywords:
        result = method(Problem(problem), SolveContext(clock, gap, seed))
        if not isinstance(result, Proposal):
            if np.ndim(result) != 2:
                _reject(method, result, "a matrix or a hypriv.Proposal", ())
            result = Proposal(result)
        endings = {key: getattr(result, key) or None for key in ("timeout", "out_of_regime")}
        return {**vars(result), **endings, "details": plain(result.details)}

    return hook


def _giving_reason(method: Hook) -> Hook:
    def hook(problem: _core.Problem) -> str | None:
        result = method(Problem(problem))
        if result is not None and not isinstance(result, str):
            _reject(method, result, "text or None", ())
        return result

    return hook


_METHODS: dict[type, dict[str, Callable[[Hook], Hook]]] = {
    _plugins.PrivacyMetric: {
        "evaluate": _closed,
        "gradient": _giving_gradient,
        "limits": _giving_limits,
        "curvature": _giving_number,
    },
    _plugins.ColumnPrivacyMetric: {
        **dict.fromkeys(("value", "allowance"), _giving_number),
        "term": _closed_term,
        "term_gradient": _giving_gradient,
    },
    _plugins.SupremumPrivacyMetric: {"worst_members": _giving_names},
    _plugins.UtilityMetric: {
        "evaluate": lambda method: _closed(method, last=2),
        "curvature": _giving_number,
        "gradient": lambda method: _giving_array(method, lambda first, _: (2, len(first))),
        "tangent": _giving_tangent,
        "cover": _giving_cover,
    },
    _plugins.DivergenceMetric: {
        **dict.fromkeys(("f", "slope", "bend"), _of_ratio),
        **dict.fromkeys(("tail", "value"), _giving_number),
    },
    _plugins.Solver: {
        "solve": _giving_proposal,
        "why_unsupported": _giving_reason,
        "strength": _giving_strength,
    },
    _plugins.SourceGenerator: {
        "generate": lambda method: _giving_array(method, lambda size, count, *_: (count, size)),
    },
}


def hooks_of(plugin: _plugins.Plugin) -> Keywords:
    """A function for each method that the plugin overrides, and True for each of its flags."""
    hooks: Keywords = {}
    for base, methods in _METHODS.items():
        for name, checked in methods.items() if isinstance(plugin, base) else ():
            method = getattr(plugin, name)
            if getattr(method, "__module__", None) != _plugins.__name__:
                hooks[name] = checked(method if callable(method) else _constant(method))
    if isinstance(plugin, _plugins.PrivacyMetric) and plugin.ignores_source:
        hooks["ignores_source"] = True
    if isinstance(plugin, _plugins.ColumnPrivacyMetric):
        owner = type(plugin).__name__
        if plugin.kind not in ("sum", "cone"):
            refuse(f"{owner}.kind", plugin.kind, "'sum' or 'cone'")
        if plugin.kind == "cone":
            hooks["cone"] = True
        if ("value" in hooks) != ("allowance" in hooks):
            raise ValueError(f"{owner} needs both `value` and its inverse `allowance`, or neither")
        if "term_gradient" not in hooks:
            hooks.update(_hooks_of_tracing(plugin.term, dict(hooks)))
    if isinstance(plugin, _plugins.SupremumPrivacyMetric):
        hooks["member"] = _member_hook(plugin)
    return hooks


def _constant(value: Any) -> Hook:
    """`tail = math.inf` may stand for a method."""
    return lambda: value
