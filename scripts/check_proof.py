#!/usr/bin/env python3
"""Rechecks a saved solution of hypriv in interval arithmetic, with none of hypriv's code.

It confirms that the mechanism is within budget, that its utility is as stated, and that the
certificate proves the stated bound. docs/certificate.md specifies what it reads, and how to give it
a metric of your own. Exits 0 where all is confirmed, 1 where something is not, 2 for a file that it
cannot read, and 3 for a solution that it does not cover.
"""

from __future__ import annotations

import argparse
import dataclasses
import itertools
import json
import math
import runpy
import sys
from typing import Any, Callable, Iterable, Iterator, NamedTuple, Sequence

from mpmath import iv, mp

Interval = Any  # An iv.mpf. Its ends are .a and .b.
Vector = Sequence[Interval]

iv.prec = mp.prec = 200
CERTIFICATE_VERSION = 1
#: hypriv computes in doubles. Its figures and its budgets hold to this share,
TOLERANCE = 1e-9
#: and at a budget of zero, a leakage or a bound of this size counts as none.
ZERO_TOLERANCE = 1e-12
#: A least budget is optimal where one that is smaller by this share, or so many gaps, falls short.
WIDEST_SHARE_OF_PROOF, WIDEST_GAPS_OF_PROOF = 1e-3, 50
#: Stands for an entry of zero in a formula, as in 0 log 0. Even its logarithm outweighs any double.
NEXT_TO_ZERO = iv.mpf(mp.ldexp(1, -(2**1200)))


class NotConfirmed(Exception):
    """A statement of the solution does not follow."""


class NotCovered(Exception):
    """The solution may be right, but this program cannot tell."""


def require(condition: Any, fault: str) -> None:
    if condition is not True:  # Intervals that overlap compare as None.
        raise NotConfirmed(fault)


def index(number: float, count: int) -> int:
    require(0 <= number < count and number == int(number), f"{number} is no index below {count}")
    return int(number)


def weight(number: float) -> Interval:
    require(0 <= number < math.inf, f"the weight {number} is negative or not finite")
    return iv.mpf(number)


def law(numbers: Sequence[float]) -> Vector:
    """Doubles seldom add up to 1 exactly, so they are divided by their sum."""
    total = sum(map(weight, numbers))
    require(abs(total - 1).b < TOLERANCE, "a source, a prior or a row does not add up to 1")
    return [number / total for number in numbers]


def dot(weights: Iterable[Any], values: Iterable[Any]) -> Any:
    return sum(value * factor for factor, value in zip(weights, values, strict=True))


def above(number: Interval) -> float:
    return math.nextafter(float(number.b), math.inf)


def shown(number: Interval) -> str:
    return f"{float(number.b):.12g}"


# ---- Linear forms, and the gradients of formulas


class Form(dict[int, Interval]):
    """A linear form in the entries of a column: a weight for some of the symbols."""

    def __add__(self, other: Any) -> Form:
        return Form({**self, **{i: self.get(i, 0) + value for i, value in (other or {}).items()}})

    def __mul__(self, factor: Any) -> Form:
        return Form({i: value * factor for i, value in self.items()})

    def __sub__(self, other: Form) -> Form:
        return self + other * -1

    __radd__ = __add__  # `sum` starts from 0.

    def at(self, column: Vector) -> Interval:
        return sum((value * column[i] for i, value in self.items()), iv.mpf(0))


class Number:
    """An interval that knows its slopes by the numbers from which it was made."""

    _clock = itertools.count()

    def __init__(self, value: Any, *slopes: tuple[Any, Any]) -> None:
        self.value, self.age = iv.mpf(value), next(self._clock)
        self.slopes = [(one, slope) for one, slope in slopes if isinstance(one, Number)]

    def __add__(self, other: Any) -> Number:
        return Number(self.value + value_of(other), (self, 1), (other, 1))

    def __mul__(self, other: Any) -> Number:
        return Number(self.value * value_of(other), (self, value_of(other)), (other, self.value))

    def __pow__(self, exponent: Any) -> Number:
        return Number(self.value**exponent, (self, self.value ** (exponent - 1) * exponent))

    def __neg__(self) -> Number:
        return self * -1

    def __sub__(self, other: Any) -> Number:
        return self + -other

    def __rsub__(self, other: Any) -> Number:
        return -self + other

    def __truediv__(self, other: Any) -> Number:
        return self * (other if isinstance(other, Number) else iv.mpf(other)) ** -1

    def __rtruediv__(self, other: Any) -> Number:
        return self**-1 * other

    def __abs__(self) -> Number:
        return largest([self, -self])

    __radd__, __rmul__ = __add__, __mul__


def value_of(number: Any) -> Interval:
    return number.value if isinstance(number, Number) else iv.mpf(number)


def log(x: Number) -> Number:
    return Number(iv.log(x.value), (x, 1 / x.value))


def exp(x: Number) -> Number:
    return Number(iv.exp(x.value), (x, iv.exp(x.value)))


def largest(numbers: Iterable[Any]) -> Number:
    ends = [(value_of(number).b, value_of(number).a, number) for number in numbers]
    high, _, top = max(ends, key=lambda end: end[0])
    return Number([max(low for _, low, _ in ends), high], (top, 1))


Formula = Callable[[list[Number]], Any]


def tangent_plane(formula: Formula, arguments: Sequence[Form], point: Vector) -> Form:
    """A convex formula that is homogeneous lies above this plane, whatever the point is."""
    require(len(point) == len(arguments) and all(x.a > 0 for x in point), "a tangent is not valid")
    inputs = [Number(x) for x in point]
    waiting, slopes = {formula(inputs): iv.mpf(1)}, {}
    while waiting:  # From the result back to the inputs.
        number = max(waiting, key=lambda one: one.age)
        slopes[number] = waiting.pop(number)
        for origin, slope in number.slopes:
            waiting[origin] = waiting.get(origin, 0) + slopes[number] * slope
    return dot([slopes.get(x, 0) for x in inputs], arguments)


# ---- Privacy metrics. Each gives its budget as limits on a column, whose entries are the forms c.


@dataclasses.dataclass
class Limit:
    """Maxima and smooth terms. Over the columns they add up to at most the allowance or, without
    one, to at most zero on each."""

    allowance: Interval | None
    maxima: Sequence[Sequence[Form]] = ()
    smooth: Sequence[tuple[Formula, Sequence[Form]]] = ()


@dataclasses.dataclass
class Term:
    """A formula that the certificate takes cuts of. Its sum over the columns is at most `most` or,
    for a cone, its value on each."""

    formula: Formula
    arguments: Sequence[Form]
    most: Interval
    is_cone: bool = False


class Supremum(NamedTuple):
    member: Callable[[list[float]], list[Any]]  # The limits of the member of that name.
    holds: Callable[[list[Vector]], bool]  # Whether these columns are within the budget.


#: By name: functions of p, c, the budget and any parameters. Each returns a Supremum, or a list of
#: Limit, Term and Form. A Form there is an equation: it is zero on each column.
PRIVACY: dict[str, Callable[..., Any]] = {}
UTILITY: dict[str, Callable[..., Divergence]] = {}


def define(table: dict[str, Any]) -> Callable[[Any], Any]:
    """A decorator. The metric's name is the function's, with dashes for its underscores."""

    def enter(function: Any) -> Any:
        table[function.__name__.replace("_", "-")] = function
        return function

    return enter


def emitted(p: Vector, c: Sequence[Form]) -> tuple[Vector, list[Form]]:
    return [x for x in p if x != 0], [form for x, form in zip(p, c) if x != 0]


def equal_rows(c: Sequence[Form], p: Vector | None = None) -> list[Any]:
    p, c = emitted(p or [iv.mpf(1) / len(c)] * len(c), c)
    return [form - dot(p, c) for form in c]


def power_term(a: Any, b: Any, order: Interval) -> Any:
    """b f(a / b), for f(r) = (r^order - 1 - order (r - 1)) / (order - 1), or its limit at 1."""
    if order == 1:
        return a * log(a / b) - a + b
    return (a**order * b ** (1 - order) - b - (a - b) * order) / (order - 1)


@define(PRIVACY)
def sibson(p: Vector, c: list[Form], budget: Interval, order: Any = 2) -> Any:
    p, c = emitted(p, c)
    tilt = 1 - 1 / iv.mpf(order)

    def term(x: list[Number]) -> Any:
        mean = dot(p, x)
        if tilt == 0:
            return dot(p, [one * log(one / mean) for one in x])
        return (dot(p, [one**order for one in x]) ** (1 / iv.mpf(order)) - mean) / tilt

    allowance = budget if tilt == 0 else (iv.exp(tilt * budget) - 1) / tilt
    return equal_rows(c, p) if budget == 0 else [Limit(allowance, smooth=[(term, c)])]


@define(PRIVACY)
def mutual_information(p: Vector, c: list[Form], budget: Interval) -> Any:
    return sibson(p, c, budget, order=1)


@define(PRIVACY)
def chi_squared_information(p: Vector, c: list[Form], budget: Interval) -> Any:
    p, c = emitted(p, c)

    def term(x: list[Number]) -> Any:
        return dot(p, [(one - x[-1]) ** 2 for one in x[:-1]]) / x[-1]

    return equal_rows(c, p) if budget == 0 else [Limit(budget, smooth=[(term, [*c, dot(p, c)])])]


@define(PRIVACY)
def total_variation_privacy(p: Vector, c: list[Form], budget: Interval) -> Any:
    excesses = [[Form(), (form - dot(p, c)) * chance] for chance, form in zip(*emitted(p, c))]
    return equal_rows(c, p) if budget == 0 else [Limit(budget, excesses)]


@define(PRIVACY)
def g_leakage(p: Vector, c: list[Form], budget: Interval, gain: list[list[float]]) -> Any:
    if budget == 0:
        raise NotCovered("g-leakage at a budget of zero")
    guesses = [[chance * one for chance, one in zip(p, gains, strict=True)] for gains in zip(*gain)]
    blind = largest(map(sum, guesses)).value
    scores = [dot(guess, c) * (1 / blind) for guess in guesses if sum(guess) != 0]
    return [Limit(iv.exp(budget), [scores])] if scores else []


@define(PRIVACY)
def maximal_leakage(p: Vector, c: list[Form], budget: Interval) -> Any:
    return equal_rows(c) if budget == 0 else [Limit(iv.exp(budget), [c])]


@define(PRIVACY)
def pointwise_maximal_leakage(p: Vector, c: list[Form], budget: Interval) -> Any:
    pieces = [form * iv.exp(-budget) - dot(p, c) for form in c]
    return equal_rows(c) if budget == 0 else [Limit(None, [pieces])]


@define(PRIVACY)
def local_information_privacy(p: Vector, c: list[Form], budget: Interval) -> Any:
    mean, factor = dot(p, c), iv.exp(-budget)
    pieces = [piece for form in c for piece in (form * factor - mean, mean * factor - form)]
    return equal_rows(c) if budget == 0 else [Limit(None, [pieces])]


@define(PRIVACY)
def local_dp(p: Vector, c: list[Form], budget: Interval) -> Any:
    maxima = [[form * iv.exp(-budget) for form in c], [form * -1 for form in c]]
    return equal_rows(c) if budget == 0 else [Limit(None, maxima)]


@define(PRIVACY)
def metric_dp(p: Vector, c: list[Form], budget: Interval, distance: list[list[float]]) -> Any:
    d = distance
    pieces, ties = [], []
    for i, k in itertools.permutations(range(len(c)), 2):
        steps = [(d[i][via], d[via][k]) for via in range(len(c) if len(c) <= 400 else 0)]
        has_detour = any(sum(two) <= d[i][k] * (1 + 1e-15) and max(two) < d[i][k] for two in steps)
        if 0 in (d[i][k], d[k][i]):
            ties += [c[i] - c[k]] if i < k else []
        elif d[i][k] < math.inf and not has_detour:
            pieces.append(c[i] * iv.exp(-budget * d[i][k]) - c[k])
    return equal_rows(c) if budget == 0 else ties + ([Limit(None, [pieces])] if pieces else [])


def excess_of_pair(one: Form, other: Form, level: Interval, delta: Interval) -> Limit:
    """(level, delta)-DP between two symbols, divided by e^level."""
    return Limit(delta * iv.exp(-level), [[Form(), one * iv.exp(-level) - other]])


@define(PRIVACY)
def approximate_local_dp(p: Vector, c: list[Form], budget: Interval, delta: Any = 1e-5) -> Any:
    if delta == 0:
        return local_dp(p, c, budget)
    return [excess_of_pair(a, b, budget, delta) for a, b in itertools.permutations(c, 2)]


@define(PRIVACY)
def renyi_local_dp(p: Vector, c: list[Form], budget: Interval, order: Any = 2) -> Any:
    order = iv.mpf(order)
    most = budget if order == 1 else (iv.exp((order - 1) * budget) - 1) / (order - 1)
    pairs = itertools.permutations(c, 2)
    terms = [(lambda x: power_term(x[0], x[1], order), pair) for pair in pairs]
    return equal_rows(c) if budget == 0 else [Limit(most, smooth=[term]) for term in terms]


@define(PRIVACY)
def maximal_correlation(p: Vector, c: list[Form], budget: Interval) -> Any:
    def member(scores: list[float]) -> list[Limit]:
        deviations = [score - dot(p, scores) for score in scores]
        widest = max(abs(one).b for one, chance in zip(deviations, p) if chance != 0)
        h = [one / (2 * widest) for one in deviations]
        arguments = [dot([chance * (1 + one) for chance, one in zip(p, h)], c), dot(p, c)]
        allowance = budget**2 * dot(p, [one**2 for one in h])
        return [Limit(allowance, smooth=[(lambda x: (x[0] - x[1]) ** 2 / x[1], arguments)])]

    def holds(columns: list[Vector]) -> bool:
        """Whether budget^2 I - B B' is positive definite, for B = sqrt(p_i / m_j) (W_ij - m_j)."""
        means = [dot(p, c).at(column) for column in columns]
        b = [[iv.sqrt(chance / m) * (form.at(column) - m) for column, m in zip(columns, means)]
             for chance, form in zip(p, c)]
        rest = [[budget**2 * (one is other) - dot(one, other) for other in b] for one in b]
        while rest and rest[0][0].a > 0:  # Gauss's elimination.
            top, *others = rest
            rest = [[x - row[0] * y / top[0] for x, y in zip(row[1:], top[1:])] for row in others]
        return not rest

    return equal_rows(c, p) if budget == 0 else [] if budget.a >= 1 else Supremum(member, holds)


def normal_below(x: Interval) -> Interval:
    """Phi(x), by its series or, far out, between the bounds of Mills's ratio."""
    density = iv.exp(-(x**2) / 2) / iv.sqrt(2 * iv.pi)
    if abs(x).a > 12:
        tail = density / abs(x) * iv.mpf([(1 - 1 / x**2).a, 1])
        return tail if x.b < 0 else 1 - tail
    total, part, n = iv.mpf(0), x, 1
    while n < 2 * (x**2).b or abs(part).b > iv.eps:  # From then on, the parts at least halve.
        total, part, n = total + part, part * x**2 / (n + 2), n + 2
    return 0.5 + density * (total + part * iv.mpf([0, 2]))


@define(PRIVACY)
def gaussian_dp(p: Vector, c: list[Form], mu: Interval) -> Any:
    def delta(level: Interval) -> Interval:
        edge = mu / 2 - level / mu
        return normal_below(edge) - iv.exp(level) * normal_below(edge - mu)

    def member(name: list[float]) -> list[Limit]:
        i, k, level = index(name[0], len(c)), index(name[1], len(c)), weight(name[2])
        return [excess_of_pair(c[i], c[k], level, delta(level))]

    def holds(columns: list[Vector]) -> bool:
        """Each best test, with the chances a and b, has a <= Phi(Phi^-1(b) + mu)."""
        for one, other in itertools.permutations([[form.at(x) for x in columns] for form in c], 2):
            a = b = iv.mpf(0)
            for first, second in sorted(zip(one, other), key=lambda z: (z[1] / z[0]).a)[:-1]:
                a, b = a + first, b + second
                if (a + b).a > 1:
                    break  # The test on the other outputs is one for the reverse pair.
                quantile = iv.mpf(mp.sqrt(2) * mp.erfinv(2 * mp.mpf(a.b) - 1)) + 1e-25
                if not (a.b <= normal_below(quantile).a and normal_below(quantile - mu).b <= b.a):
                    return False
        return True

    return equal_rows(c) if mu == 0 else Supremum(member, holds)


# ---- Utilities


class Divergence(NamedTuple):
    """value(sum of b f(a / b)), for a convex f. `tail` is the limit of f(r) / r."""

    f: Callable[[Interval], Interval]
    tail: Any
    value: Callable[[Interval], Interval] | None = None

    def term(self, a: Interval, b: Interval) -> Interval:
        if b == 0:
            return iv.mpf(0) if a == 0 else a * self.tail
        return b * self.f(NEXT_TO_ZERO if a == 0 else a / b)

    def of_sum(self, total: Interval) -> Interval:
        return self.value(total) if self.value else total


@define(UTILITY)
def renyi(order: Any = 0.5) -> Divergence:
    s = iv.mpf(order)

    def f(r: Interval) -> Interval:
        return power_term(Number(r), Number(1), s).value

    def value(total: Interval) -> Interval:
        return iv.log(largest([1 + (s - 1) * total, 0]).value) / (s - 1)

    return Divergence(f, s / (1 - s) if s < 1 else iv.inf, None if s == 1 else value)


UTILITY.update({
    "relative-entropy": lambda: renyi(1),
    "chi-squared": lambda: Divergence(lambda r: (r - 1) ** 2, iv.inf),
    "hellinger": lambda: Divergence(lambda r: (iv.sqrt(r) - 1) ** 2 / 2, 0.5),
    "total-variation": lambda: Divergence(lambda r: abs(r - 1) / 2, 0.5),
    "hockey-stick": lambda gamma=1: Divergence(lambda r: largest([r - gamma, 0]).value, 1),
    "jensen-shannon": lambda: Divergence(
        lambda r: (r * iv.log(2 * r / (1 + r)) + iv.log(2 / (1 + r))) / 2, iv.log(2) / 2
    ),
})
BUILT_IN = {*PRIVACY.values(), *UTILITY.values()}
#: No plugin can have had these names. Any other is a built-in's only where the file says so.
FIRST_NAMES = """chi-squared-information local-dp maximal-leakage mutual-information sibson renyi
    pointwise-maximal-leakage chi-squared hellinger relative-entropy total-variation""".split()

#: Under `units` of bits, a file shows the figures of these built-ins in bits.
IN_NATS = """approximate-local-dp g-leakage local-dp local-information-privacy maximal-leakage renyi
    metric-dp mutual-information pointwise-maximal-leakage renyi-local-dp sibson jensen-shannon
    relative-entropy""".split()


# ---- The problem


class Problem:
    def __init__(self, saved: dict[str, Any]) -> None:
        if "balls" in saved:
            raise NotCovered("sources that are known only within balls")
        self.saved, self.sources = saved, [law(source) for source in saved["sources"]]
        self.size, count = len(self.sources[0]), len(self.sources)
        function, parameters = self.definition(UTILITY, saved["utility"], {})
        self.utility: Divergence = function(**parameters)
        self.budgets = [[float(x) for x in one.get("budgets") or [one["budget"]] * count]
                        for one in saved["constraints"]]
        self.members: list[tuple[int, list[Any]]] = []  # A relaxation's further constraints.
        # Each objective is a list of comparisons: two laws and a share. The least one counts.
        self.laws, every = [*self.sources], list(itertools.permutations(range(count), 2))
        self.objectives: list[list[tuple[int, int, Any]]]
        if saved["contrast"] == "average":
            prior = law(saved["prior"])
            self.laws.append(self.mixture(prior))
            self.objectives = [[(k, count, share) for k, share in enumerate(prior) if share != 0]]
            return
        pairs = {"first-vs-rest": [pair for pair in every if pair[0] == 0], "all-pairs": every,
                 "rest-vs-first": [pair for pair in every if pair[1] == 0],
                 "pairs": [pair for pair in every if list(pair) in saved.get("pairs", [])]}
        self.objectives = [[(a, b, 1)] for a, b in pairs[saved["contrast"]]]

    def mixture(self, prior: Vector) -> Vector:
        return [dot(prior, chances) for chances in zip(*self.sources, strict=True)]

    def definition(self, table: dict[str, Any], spec: str, tables: Any) -> tuple[Any, Any]:
        name, *settings = spec.split(":")
        is_built_in = name in FIRST_NAMES or name in self.saved.get("built_in", [])
        if name not in table or (table[name] in BUILT_IN and not is_built_in):
            raise NotCovered(f"the metric {name}; --metrics FILE.py can define a privacy metric, "
                             "or a utility that is an f-divergence")
        parameters: dict[str, Any] = {}
        for key, _, text in (setting.partition("=") for setting in settings):
            if key in tables:
                parameters[key] = [[float(x) for x in row] for row in tables[key]["values"]]
            else:
                parameters[key] = text if table[name] not in BUILT_IN else iv.mpf(float(text))
        return table[name], parameters

    def unit(self, table: dict[str, Any], spec: str, units: str) -> float:
        """What a figure that the file shows is multiplied by."""
        name = spec.split(":")[0]
        if units != "nats" and table.get(name) not in BUILT_IN:
            raise NotCovered(f"figures of {name} in {units}; solve in nats")
        return {"nats": 1, "bits": math.log(2) if name in IN_NATS else 1}[units]

    def limits(self, constraint: int, k: int, budget: float | None = None) -> Any:
        if constraint >= len(self.budgets):
            source, limits = self.members[constraint - len(self.budgets)]
            return limits if k == source else []
        budget = self.budgets[constraint][k] if budget is None else budget
        if budget == math.inf:
            return []
        saved = self.saved["constraints"][constraint]
        tables = saved.get("tables", {})
        function, parameters = self.definition(PRIVACY, saved["metric"], tables)
        p = self.mixture(law(saved["prior"])) if "prior" in saved else self.sources[k]
        c = [Form({i: iv.mpf(1)}) for i in range(self.size)]
        if secret := parameters.pop("secret", None):  # The metric sees the secret as its symbol.
            given = [[weight(x) / sum(map(weight, row)) for x in row] for row in secret]
            joint = [[x * y for x, y in zip(p, each, strict=True)] for each in zip(*given)]
            c = [dot(p, c) if sum(row) == 0 else dot(row, c) * (1 / sum(row)) for row in joint]
            p = [sum(row) for row in joint]
            orders = [table["rows"] for key, table in tables.items() if key != "secret"]
            values = tables["secret"]["columns"]
            if orders and (0 in p or any(order not in (None, values) for order in orders)):
                raise NotCovered("a table whose rows are not the secret's values, in their order")
        return function(p, c, weight(budget), **parameters)

    def is_within(self, columns: list[Vector], constraint: int, k: int, budget: float) -> bool:
        limits = self.limits(constraint, k, max(budget * (1 + TOLERANCE), ZERO_TOLERANCE))
        columns = [[NEXT_TO_ZERO if x == 0 else x for x in column] for column in columns]
        if isinstance(limits, Supremum):
            return limits.holds(columns)
        return all(meets(limit, columns) for limit in limits)

    def utility_of(self, columns: list[Vector]) -> Interval:
        def between(a: Vector, b: Vector) -> Interval:
            terms = (self.utility.term(dot(a, column), dot(b, column)) for column in columns)
            return self.utility.of_sum(sum(terms))

        sums = (sum(between(self.laws[a], self.laws[b]) * share for a, b, share in objective)
                for objective in self.objectives)
        return -largest(-one for one in sums).value


def meets(limit: Limit | Term | Form, columns: list[Vector]) -> bool:
    def smooth(formula: Formula, arguments: Sequence[Form], column: Vector) -> Interval:
        return value_of(formula([Number(form.at(column)) for form in arguments]))

    if isinstance(limit, Form):
        return all(abs(limit.at(column)).b <= ZERO_TOLERANCE for column in columns)
    if isinstance(limit, Term):
        parts = [smooth(limit.formula, limit.arguments, column) for column in columns]
        most, is_cone = limit.most, limit.is_cone
    else:
        parts = [sum(largest(form.at(column) for form in pieces).value for pieces in limit.maxima)
                 + sum(smooth(*term, column) for term in limit.smooth) for column in columns]
        most, is_cone = iv.mpf(limit.allowance or 0), limit.allowance is None
    total = largest(parts).value if is_cone else sum(parts)
    return bool(total.b <= (most + abs(most) * ZERO_TOLERANCE).a)


# ---- The certificate


class Multipliers:
    """For each line j, a form g_j with sum_j g_j . c_j <= `allowed` for any mechanism in budget."""

    def __init__(self, problem: Problem, saved: dict[str, Any]) -> None:
        self.size, self.lines = problem.size, saved["lines"]
        limits: list[Any] = []  # Each Limit and Term.
        self.equations: list[Form] = []
        for entry in saved["budgets"]:
            count = len(problem.budgets) + len(problem.members)
            own = problem.limits(index(entry["constraint"], count),
                                 index(entry["source"], len(problem.sources)))
            require(isinstance(own, list), "it takes a supremum without naming its members")
            limits += [one for kind in (Limit, Term) for one in own if isinstance(one, kind)]
            self.equations += [one for one in own if isinstance(one, Form)]
        require(len(saved["totals"]) == len(limits), "it has not one multiplier for each limit")
        self.totals = list(zip(limits, map(weight, saved["totals"])))
        self.allowed = iv.mpf(0)
        for limit, multiplier in self.totals:
            if isinstance(limit, Term):
                most = None if limit.is_cone else limit.most
            else:
                most = limit.allowance
            require(most is not None or multiplier == 0, "it treats a cone as a sum")
            self.allowed += multiplier * (most or 0)

    def subgradient(self, line: dict[str, Any]) -> Form:
        weights = line.get("weights", [])
        given = dict(zip(line.get("pieces") or range(len(weights)), weights, strict=True))
        places, terms = itertools.count(), itertools.count()
        tangents = iter(line.get("tangents", []))
        g = Form() + dot(map(iv.mpf, line.get("equations", [])), self.equations)
        for limit, multiplier in self.totals:
            if isinstance(limit, Term):
                number = next(terms)
                g += self.cuts(limit, multiplier, [x for x in line["cuts"] if x["limit"] == number])
                continue
            shares = [[given.get(next(places), 0) for _ in pieces] for pieces in limit.maxima]
            if limit.allowance is None:
                multiplier = sum(weight(x) for own in shares for x in own) / len(shares)
            if multiplier == 0:
                continue
            for pieces, own in zip(limit.maxima, shares):  # No mean is above the maximum.
                mix = [weight(x) for x in own] if any(own) else [iv.mpf(1)] + [0] * (len(own) - 1)
                g += dot(mix, pieces) * (multiplier / sum(mix))
            for formula, arguments in limit.smooth:
                point = [iv.mpf(x) for x in itertools.islice(tangents, len(arguments))]
                g += tangent_plane(formula, arguments, point) * multiplier
        return g

    @staticmethod
    def cuts(term: Term, multiplier: Interval, cuts: list[Any]) -> Form:
        g, total = Form(), sum(weight(cut["weight"]) for cut in cuts)
        if not term.is_cone and multiplier == 0:
            return g
        require(term.is_cone or total != 0, "a line has no cut of a term")
        for cut in cuts:
            point = [iv.mpf(x) * (1 + iv.mpf(389 * n * n % 1021) / 2**62)  # Off any kink.
                     for n, x in enumerate(cut["at"], 1)]
            plane = tangent_plane(term.formula, term.arguments, point)
            level = value_of(term.formula([Number(x) for x in point]))
            if term.is_cone:
                require(level.a >= term.most * (1 - TOLERANCE), "a cut is taken inside its cone")
            g += plane * (cut["weight"] * (1 if term.is_cone else multiplier / total))
        return g

    def bound(self, forms: Iterable[Form | None]) -> Interval:
        """The most that sum_j form_j . c_j can be within budget. None is an empty box."""
        profits = [form - self.subgradient(line)
                   for form, line in zip(forms, self.lines, strict=True) if form is not None]
        prices = (largest(one.get(i, 0) for one in profits).value for i in range(self.size))
        return (self.allowed + sum(prices)).b


def greatest_ratio(problem: Problem, p: Vector, q: Vector, walls: list[Any]) -> float:
    """Of p . c to q . c. Each wall gives a g with g . c <= 0, so p may lose any multiple."""
    least = math.inf
    for wall in [None, *walls]:
        g = [iv.mpf(0)] * problem.size
        if wall is not None:
            require(not any(wall["totals"]), "a wall has a multiplier on a sum")
            form = Multipliers(problem, wall).subgradient(*wall["lines"])
            g = [iv.mpf(form.get(i, 0)).a for i in range(problem.size)]
        unmatched = [(a, z) for a, b, z in zip(p, q, g) if b == 0 and (a != 0 or z < 0)]
        if all(z > 0 for _, z in unmatched):
            scale = largest([0, *(a / z for a, z in unmatched)]).value.b
            ratios = ((a - scale * z) / b for a, b, z in zip(p, q, g) if b != 0)
            least = min(least, above(largest(ratios).value))
    return least


def chord(term: Callable[..., Interval], p: Vector, q: Vector, low: float, high: float) -> Form:
    """A form that is above term(p . c, q . c) wherever their ratio is from `low` to `high`."""
    one = iv.mpf(1)
    height, slope = term(iv.mpf(low), one), term(one, iv.mpf(0)) if high > low else iv.mpf(0)
    if low < high < math.inf:
        slope = (term(iv.mpf(high), one) - height) / (iv.mpf(high) - low)
    if not max(abs(height).b, abs(slope).b) < sys.float_info.max:
        raise NotCovered("ratios without an end, unless a wall or the slope of f closes them")
    return Form({i: height * b + slope * (a - low * b) for i, (a, b) in enumerate(zip(p, q))})


def below(ratio: float) -> float:
    """1 / ratio, rounded down."""
    return max(math.nextafter(1 / ratio, 0), 0)


def sum_on_chords(problem: Problem, certificate: dict[str, Any], utility: Divergence) -> Interval:
    a, b = (index(k, len(problem.sources)) for k in certificate["pair"])
    reverse = weight(certificate.get("reverse_weight", 0))
    require([(a, b, 1)] in problem.objectives, "its pair is not in the contrast")
    require(reverse == 0 or (reverse <= 1 and [(b, a, 1)] in problem.objectives), "nor its reverse")
    p, q, walls = problem.sources[a], problem.sources[b], certificate.get("walls", [])
    if certificate["method"] == "raw-data":
        return sum(map(utility.term, p, q)).b

    def term(x: Interval, y: Interval) -> Interval:
        parts = ((1 - reverse, x, y), (reverse, y, x))
        return sum(share * utility.term(one, other) for share, one, other in parts if share != 0)

    multipliers = Multipliers(problem, certificate["multipliers"])
    nodes = [float(x) for x in [*certificate["nodes"], math.inf][: len(multipliers.lines) + 1]]
    # The outer chords are drawn out to every ratio that an output can have.
    nodes[0] = min(nodes[0], below(greatest_ratio(problem, q, p, walls)))
    nodes[-1] = max(nodes[-1], greatest_ratio(problem, p, q, walls))
    require(nodes[0] >= 0 and nodes == sorted(nodes), "its nodes do not rise")
    return multipliers.bound(chord(term, p, q, *ends) for ends in itertools.pairwise(nodes))


Box = dict[tuple[int, int], float]  # z_a <= box[a, b] z_b, for the chances z of an output.


def narrowed(box: Box, a: int, b: int, most: float) -> Box:
    """With z_a <= most z_b, and the limits that follow from it, rounded up."""
    return {(c, d): min(old, above(iv.mpf(box[c, a]) * most * box[b, d])) if c != d else old
            for (c, d), old in box.items()}


def sum_on_boxes(problem: Problem, certificate: dict[str, Any]) -> Interval:
    laws, weights = problem.laws, [weight(x) for x in certificate["weights"]]
    terms = [(a, b, share * nu) for nu, objective in zip(weights, problem.objectives, strict=True)
             for a, b, share in objective]
    whole = {(a, b): greatest_ratio(problem, laws[a], laws[b], []) if a != b else 1.0
             for a, b in itertools.product(range(len(laws)), repeat=2)}
    for entry in certificate.get("ranges", []):
        for a, b in itertools.permutations(terms[index(entry["comparison"], len(terms))][:2]):
            most = greatest_ratio(problem, laws[a], laws[b], entry.get("walls", []))
            whole = narrowed(whole, a, b, max(most, 1))

    def triples(numbers: list[float]) -> Iterator[tuple[int, int, Interval]]:
        for a, b, number in zip(numbers[::3], numbers[1::3], numbers[2::3], strict=True):
            yield index(a, len(laws)), index(b, len(laws)), weight(number)

    def lines() -> Iterator[Form | None]:
        waiting = [whole]
        for entry in certificate["boxes"]:
            require(bool(waiting), "it has more boxes than its halvings leave")
            box = waiting.pop()
            for a, b, ratio in triples(entry.get("halvings", [])):
                require(a != b and ratio > 0, "a halving is not valid")
                waiting.append(narrowed(box, b, a, above(1 / ratio)))
                box = narrowed(box, a, b, float(ratio))
            if any(below(box[b, a]) > box[a, b] for a, b in box):
                yield None
                continue
            line = Form()
            for a, b, nu in (term for term in terms if term[2] != 0):
                ends = below(box[b, a]), box[a, b]
                line += chord(problem.utility.term, laws[a], laws[b], *ends) * nu
            for a, b, multiplier in triples(entry.get("faces", [])):
                face = {i: y * box[a, b] - x for i, (x, y) in enumerate(zip(laws[a], laws[b]))}
                line += Form(face) * multiplier
            yield line
        require(not waiting, "its boxes do not cover every likelihood ratio")

    require(len(laws) == len(problem.sources) or not problem.utility.value, "its average is no sum")
    require(sum(weights) > 0, "its weights are all zero")
    return (Multipliers(problem, certificate["multipliers"]).bound(lines()) / sum(weights)).b


def confirm_bound(problem: Problem, certificate: dict[str, Any], stated: float) -> str:
    if certificate.get("version", 1) != CERTIFICATE_VERSION:
        raise NotCovered(f"certificates of version {certificate['version']}")
    problem.members = []
    if certificate.get("method") == "relaxation":
        for entry in certificate["relaxed"]:
            k = index(entry["source"], len(problem.sources))
            supremum = problem.limits(index(entry["constraint"], len(problem.budgets)), k)
            if not isinstance(supremum, Supremum):
                raise NotCovered("members of a metric that is not defined as a Supremum")
            limits = [one for name in entry.get("members", []) for one in supremum.member(name)]
            problem.members.append((k, limits))
        certificate = certificate["certificate"]
    method = certificate.get("method", "prices")
    if method not in ("chords", "no-difference", "raw-data", "boxes"):
        raise NotCovered(f"certificates of the method {method}; that of `--solver convex --outputs "
                         "free` is covered")
    utility = UTILITY["total-variation"]() if method == "no-difference" else problem.utility
    if method == "boxes":
        total = sum_on_boxes(problem, certificate)
    else:
        total = sum_on_chords(problem, certificate, utility)
    if any(0 in budgets for budgets in problem.budgets) and total <= ZERO_TOLERANCE and stated >= 0:
        return f"the certificate bounds the sum by {shown(total)}, which counts as zero"
    proven = utility.of_sum(largest([total, 0]).value).b
    holds = method != "no-difference" and proven <= iv.mpf(stated) * (1 + TOLERANCE)
    require(holds, f"the bound is stated as {stated}, but the certificate gives {shown(proven)}")
    return f"no mechanism within budget has a utility above {shown(proven)}"


def agrees(stated: float, actual: Interval) -> bool:
    return bool(abs(actual - stated).b <= TOLERANCE * abs(stated) + 1e-30) or stated == actual


def confirm(solution: dict[str, Any]) -> Iterator[str]:
    """A sentence for each statement that holds."""
    if solution["format_version"] != 1 or solution["mechanism"] is None:
        raise NotCovered("solutions without a mechanism, or of another format than version 1")
    problem = Problem(solution["problem"])
    rows = [law(row) for row in solution["mechanism"]]
    columns: list[Vector] = [x for x in zip(*rows, strict=True) if any(y != 0 for y in x)]
    most = solution["problem"]["outputs"]
    require(len(rows) == problem.size, "its mechanism has not one row for each symbol")
    require(most == "free" or len(columns) <= most, "its mechanism has too many outputs")
    require(solution["leakage"] == solution["constraints"][0]["leakage"], "it states two leakages")
    for c, stated in zip(range(len(problem.budgets)), solution["constraints"], strict=True):
        spec = problem.saved["constraints"][c]["metric"]
        require(stated["metric"] == spec, f"it names {stated['metric']}, and its problem {spec}")
        unit = problem.unit(PRIVACY, spec, solution["units"])
        for k, budget in enumerate(problem.budgets[c]):
            name = f"the {spec} of source {k + 1}"
            require(agrees(float(stated["budgets"][k]) * unit, iv.mpf(budget)),
                    f"the budget of {name} is not that of the problem")
            require(problem.is_within(columns, c, k, budget), f"{name} is over its budget")
            leakage = float(stated["leakage"][k]) * unit + ZERO_TOLERANCE
            require(leakage >= budget or problem.is_within(columns, c, k, leakage),
                    f"{name} is more than is stated")
    yield "the mechanism is within every budget"

    unit = problem.unit(UTILITY, problem.saved["utility"], solution["units"])
    utility = problem.utility_of(columns)
    require(agrees(solution["utility"] * unit, utility), f"the utility is {shown(utility / unit)}")
    yield f"its utility is {shown(utility)}"

    if solution["upper_bound"] is None or "certificate" not in solution["details"]:
        require(solution["status"] != "optimal" or solution["upper_bound"] is not None, "no bound")
        raise NotCovered("a solution without a certificate")
    bound = solution["upper_bound"] * unit
    require(agrees(solution.get("upper_bound_nats", bound), iv.mpf(bound)), "it states two bounds")
    yield confirm_bound(problem, solution["details"]["certificate"], bound)
    gap = 0 if bound == 0 else float((1 - utility / bound).b)
    require(abs(gap - solution["gap"]) <= TOLERANCE, f"the gap is {gap:.3g}, and not as stated")
    require(solution["status"] != "optimal" or gap <= solution["gap_target"] + TOLERANCE,
            f"it is called optimal, but the gap is {gap:.3g}")

    least = solution["details"].get("least_budget", {})
    if "target_utility" not in least:
        return
    target, smaller = least["target_utility"], least.get("below")
    require(target <= above(utility * (1 + TOLERANCE)), "its utility is under its target")
    if solution["status"] == "optimal" and (own := max(problem.budgets[0])) > 0:
        share = max(WIDEST_SHARE_OF_PROOF, WIDEST_GAPS_OF_PROOF * solution["gap_target"])
        require(smaller is not None and smaller["budget"] >= (1 - share) * own,
                "it is called optimal, but no slightly smaller budget is proven to fall short")
    if smaller is not None:
        budget = smaller["budget"]
        require(smaller["upper_bound"] < target, "the bound below is not under its target")
        problem.budgets[0] = [budget] * len(problem.sources)
        found = confirm_bound(problem, smaller["certificate"], smaller["upper_bound"])
        yield f"at the smaller budget of {budget}, {found}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("solution", help="the JSON of hypriv solve --save")
    parser.add_argument("--metrics", metavar="FILE.py", help="definitions of your own metrics")
    arguments = parser.parse_args()
    sys.modules.setdefault("check_proof", sys.modules[__name__])  # For that file to import.
    try:
        if arguments.metrics:
            runpy.run_path(arguments.metrics)
        with open(arguments.solution, "rb") as stream:
            for finding in confirm(json.load(stream)):
                print(f"confirmed: {finding}", flush=True)
    except NotConfirmed as fault:
        print(f"NOT CONFIRMED: {fault}")
        return 1
    except NotCovered as case:
        print(f"not covered: {case}")
        return 3
    except (OSError, LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        print(f"{arguments.solution}: cannot be read: {error!r}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
