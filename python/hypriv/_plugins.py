"""The base classes of metrics, solvers and source generators.

Each has the methods of the C++ class of its name. A method that is not overridden counts as absent,
and each that is opens the plugin to stronger solvers. One instance serves many threads.
"""

from __future__ import annotations

import abc
import dataclasses
import math
from typing import Any, Mapping, Sequence

from numpy.typing import ArrayLike

from ._inputs import Array
from ._limits import Limits
from ._problem import Problem, Proposal, SolveContext, Strength


@dataclasses.dataclass(frozen=True)
class Parameter:
    """A parameter of a plugin, whose type is that of its default: float, int, str or a list.

    With `table` it has no default, and is a matrix with a row for each symbol. Its columns are then
    the plugin's "own", such as guesses, or the "symbols" again.
    """

    default: Any = None
    help: str = ""
    minimum: float = -math.inf
    maximum: float = math.inf
    choices: Sequence[str] = ()
    table: str | None = None


class Plugin(abc.ABC):
    """The base of every plugin.

    Attributes:
        name: what specs and results call it; by default MyMetric is "my-metric", with
            "python-" in front where a built-in of hypriv 0.1 has that name.
        parameters: a default or a Parameter for each keyword of the constructor. They become
            attributes, are saved with a solution, and may be swept in a campaign.
        version: a campaign refuses to mix versions. By default it is a digest of the code and the
            settings that the class reaches. A campaign compares a metric's values too.
        in_nats: whether `units="bits"` converts the metric's figures.
    """

    name: str = ""
    parameters: Mapping[str, Any] = {}
    version: str = ""
    in_nats: bool = False

    def __init__(self, **parameters: Any) -> None:
        for key, declared in self.parameters.items():
            default = declared.default if isinstance(declared, Parameter) else declared
            setattr(self, key, parameters.pop(key, default))
        if parameters:
            raise TypeError(f"{type(self).__name__} has no parameter {next(iter(parameters))!r}")


class PrivacyMetric(Plugin):
    """How much a mechanism reveals about data from one source.

    With `evaluate` alone a convex metric is solved closely, but never proven. `limits` gives a
    proof, and so does `gradient`, more slowly. With `secret`, a table of P(secret | symbol), the
    metric protects that secret instead.
    """

    #: Whether the leakage and the limits are the same for every source.
    ignores_source: bool = False
    secret: Any = None

    def __init__(self, **parameters: Any) -> None:
        if "secret" not in self.parameters and "secret" in parameters:
            self.secret = parameters.pop("secret")
        super().__init__(**parameters)

    @abc.abstractmethod
    def evaluate(self, source: Array, mechanism: Array) -> float:
        """The leakage of a matrix with a row for each symbol: 0 if the rows are equal."""

    def gradient(self, source: Array, mechanism: Array) -> ArrayLike:
        """Optional: the exact derivative by each entry; at a kink, any subgradient."""
        raise NotImplementedError

    def limits(self, source: Array, budget: float) -> Limits | None:
        """Optional: a finite budget as convex limits, or None where it cannot be written out."""
        raise NotImplementedError

    def curvature(self) -> float:
        """Optional: the factor by which it exceeds mutual information near a constant mechanism."""
        raise NotImplementedError


class ColumnPrivacyMetric(PrivacyMetric):
    """A privacy metric that is given by a term for each column of the mechanism.

    With `kind = "sum"` the leakage is `value` of the sum of the terms, which are convex and
    homogeneous of degree one. `value` is zero at the term of a column of ones. With `kind = "cone"`
    it is the largest term, which ignores the column's scale, and the columns within a budget form a
    convex cone. A term in ordinary NumPy is differentiated automatically, and gives a proof.
    """

    kind: str = "sum"

    @abc.abstractmethod
    def term(self, source: Array, column: Array) -> float:
        """The term of one column. Some of its entries may be zero, but not all."""

    def term_gradient(self, source: Array, column: Array) -> ArrayLike:
        """Optional, for a term that cannot be traced: its gradient; at a kink, any subgradient."""
        raise NotImplementedError

    def value(self, total: float) -> float:
        """Optional, with `allowance`: the leakage of a sum of terms. It must increase."""
        return total

    def allowance(self, budget: float) -> float:
        """Optional: the inverse of `value`."""
        return budget

    def evaluate(self, source: Array, mechanism: Array) -> float:
        """Optional: a quicker way to the leakage. The library's own follows from `term`."""
        raise NotImplementedError("hypriv.evaluate gives the leakage that follows from `term`")


class SupremumPrivacyMetric(PrivacyMetric):
    """A privacy metric whose budget is infinitely many sums over the columns, its members.

    A member is named by an array of numbers, such as a direction or a threshold. A mechanism is
    within the budget exactly where each member's terms add up to no more than its allowance.
    """

    @abc.abstractmethod
    def worst_members(self, source: Array, mechanism: Array, budget: float) -> Sequence[ArrayLike]:
        """For a mechanism over the budget: the member that it breaks most, and any others."""

    @abc.abstractmethod
    def member_term(self, source: Array, member: Array, column: Array) -> float:
        """One column's part of a member: convex, homogeneous of degree one, in ordinary NumPy."""

    def member_allowance(self, source: Array, member: Array, budget: float) -> float:
        """Optional: the most that the member's terms add up to within the budget.

        A certificate may name any array, so this must hold for all, or raise ValueError.
        """
        return budget


class Ratio(float):
    """A likelihood ratio. `excess` is the ratio minus 1, to full precision."""

    __slots__ = ("excess",)
    excess: float


class UtilityMetric(Plugin):
    """How well a test tells two hypotheses apart from the outputs."""

    @abc.abstractmethod
    def evaluate(self, first: Array, second: Array) -> float:
        """The utility of two distributions of the output: 0 if they are equal."""

    def gradient(self, first: Array, second: Array) -> tuple[ArrayLike, ArrayLike]:
        """Optional: the derivatives by the entries of each distribution."""
        raise NotImplementedError

    def tangent(self, first: Array, second: Array) -> DivergenceMetric:
        """Optional, for the largest of a family of divergences: the one that is largest here."""
        raise NotImplementedError

    def cover(self, low: float, high: float) -> Sequence[DivergenceMetric]:
        """Optional, for a proof where that family's members are numbered from 0 to 1: divergences
        whose largest is no less than any member from `low` to `high`, and meets them as those
        close in."""
        raise NotImplementedError

    def curvature(self) -> float:
        """Optional: the factor by which it exceeds relative entropy for close distributions."""
        raise NotImplementedError


class DivergenceMetric(UtilityMetric):
    """`value` of the sum over the outputs of b f(a / b). Such a utility can be proven."""

    @abc.abstractmethod
    def f(self, ratio: Ratio) -> float:
        """Convex and not negative from 0 up, with f(1) = 0. Proofs assume full precision."""

    @abc.abstractmethod
    def tail(self) -> float:
        """The limit of f(r) / r as r grows, which may be infinite."""

    def slope(self, ratio: Ratio) -> float:
        """Optional: f' for a positive ratio; at a kink, any subgradient."""
        raise NotImplementedError

    def bend(self, ratio: Ratio) -> float:
        """Optional: f'' for a positive ratio. It only steers searches."""
        raise NotImplementedError

    def value(self, total: float) -> float:
        """Optional: the utility of a sum of terms. It must increase."""
        return total

    def evaluate(self, first: Array, second: Array) -> float:
        """Optional: a quicker way to the utility. The library's own follows from `f`."""
        raise NotImplementedError("hypriv.evaluate gives the utility that follows from `f`")


class Solver(Plugin):
    """A way to find a mechanism. The audit, not the solver, sets the status."""

    @abc.abstractmethod
    def solve(self, problem: Problem, context: SolveContext) -> Proposal | ArrayLike:
        """A matrix with a row for each symbol, or a Proposal."""

    def why_unsupported(self, problem: Problem) -> str | None:
        """Optional: why the solver cannot take the problem, or None where it can."""
        return None

    def strength(self, problem: Problem) -> Strength:
        """Optional: lets `auto` choose the solver, once it is registered."""
        raise NotImplementedError


class SourceGenerator(Plugin):
    """Makes the sources of a campaign's tasks."""

    @abc.abstractmethod
    def generate(self, alphabet_size: int, hypotheses: int, index: int, seed: int) -> ArrayLike:
        """A row of probabilities for each hypothesis, as a pure function of the arguments."""
