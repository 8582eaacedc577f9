"""Designing a mechanism, and saving, loading and verifying the solution."""

from __future__ import annotations

import functools
from typing import TYPE_CHECKING, Any, Mapping, Sequence, Union

from numpy.typing import ArrayLike

from . import _core, _notebook, _progress
from ._figures import Figure, is_axes
from ._inputs import Array, Path, form_of, listed, need_pandas, path_of, refuse
from ._messages import warn
from ._plugins import Plugin, PrivacyMetric, Solver, UtilityMetric
from ._problem import Problem
from ._registry import choice_of, instances_of, knowing
from ._results import Verdict
from ._settings import (
    DEFAULT,
    NUMBER_LISTS,
    Pairs,
    defaults_of,
    keys_of,
    settings_of,
    takes_settings,
)
from ._tables import Sources, sources_of

if TYPE_CHECKING:
    import pandas

Privacy = Union[str, PrivacyMetric]
Constraints = Union[Mapping[Privacy, ArrayLike], Sequence[Union[tuple[Privacy, ArrayLike], str]]]
Plugins = Union[Plugin, Path, Sequence[Union[Plugin, Path]]]

_METRICS = (PrivacyMetric, UtilityMetric)
_MOST_SHOWN = 20  # Rows or columns of the mechanism, in a notebook.
#: The Python metrics of the solutions that this process has saved, by path.
_saved_with: dict[bytes, list[Plugin]] = {}


class Solution:
    """A mechanism with its figures, and the proof where there is one. It cannot be changed.

    Figures are in the `units` that were asked for. `utility`, `leakage` and `mechanism` are None
    where the status comes without a mechanism, as "unbounded" does.
    """

    def __init__(
        self, core: _core.Solved, plugins: Sequence[Plugin] = (), stated: bytes | None = None
    ) -> None:
        self._core = core
        self._stated = stated  # The file that it was read from, whose figures `core` recomputes.
        self._metrics: list[Plugin] = [one for one in plugins if isinstance(one, _METRICS)]

    @functools.cached_property
    def _figures(self) -> dict[str, Any]:
        return self._core.figures()

    @property
    def status(self) -> str:
        """One of "optimal", "feasible", "over-budget", "out-of-regime", "unbounded",
        "unsupported" and "timeout"."""
        return self._core.status()

    @property
    def message(self) -> str:
        """The reason for the status."""
        return self._figures["message"]

    @property
    def solver(self) -> str:
        """The solver that found the mechanism."""
        return self._figures["solver"]

    @property
    def mechanism(self) -> Array | None:
        """A row for each symbol and a column for each output: a read-only view, not a copy."""
        return self._core.mechanism()

    @property
    def utility(self) -> float | None:
        """The least utility over the pairs of the contrast, or the average."""
        return self._figures["utility"]

    @property
    def leakage(self) -> Array | None:
        """The first constraint's leakage for each source, or the mixture's if that is protected."""
        return self._figures["leakage"]

    @property
    def budget(self) -> float:
        """The first constraint's largest budget. With a target, that is the least one found."""
        return float(max(self.constraints[0]["budgets"]))

    @property
    def upper_bound(self) -> float | None:
        """A bound on the optimum, or None. `proof` says what it rests on."""
        return self._figures["upper_bound"]

    @property
    def proof(self) -> str | None:
        """The bound was "checked" against its certificate, or is "unchecked"; None without one."""
        return self._figures["proof"]

    @property
    def gap(self) -> float | None:
        """(upper_bound - utility) / upper_bound, or None."""
        return self._figures["gap"]

    @property
    def constraints(self) -> list[dict[str, Any]]:
        """The `metric`, `budgets` and `leakage` of each constraint."""
        return self._figures["constraints"]

    @property
    def pairs(self) -> list[dict[str, Any]] | None:
        """The `utility` of each ordered pair of hypotheses, and whether it is `binding`."""
        return self._figures["pairs"]

    @property
    def worst_case(self) -> dict[str, float] | None:
        """The mechanism's "local-dp" and "maximal-leakage"."""
        return self._figures["worst_case"]

    @property
    def least_favourable(self) -> tuple[Array, Array] | None:
        """With `radius` or `confidence`: the two sources at which the utility is least."""
        pair = self.details.get("least_favourable")
        return None if pair is None else (pair["first"], pair["second"])

    @property
    def units(self) -> str:
        """Either "nats" or "bits"."""
        return self._figures["units"]

    @property
    def seconds(self) -> float:
        """The time that the solver took."""
        return self._figures["seconds"]

    @property
    def details(self) -> dict[str, Any]:
        """The solver's own, in nats, such as the "certificate" of a proof."""
        return self._core.details() or {}

    @property
    def symbols(self) -> list[str]:
        """The labels of the mechanism's rows."""
        return self._core.labels(True)

    @property
    def hypotheses(self) -> list[str]:
        """The labels of the sources."""
        return self._core.labels(False)

    @property
    def outputs(self) -> list[str]:
        """The labels of the mechanism's columns."""
        return self._core.output_names()

    @property
    def problem(self) -> Problem:
        """What was solved."""
        return Problem(self._core.problem(), self._metrics)

    def verify(self) -> Verdict:
        """Rechecks every figure and the proof, without solving. The result is true if they hold."""
        if self._stated is None:
            return Verdict(knowing(self._metrics, self._core.verify))
        return Verdict(knowing(self._metrics, _core.verify, (self._stated, "the solution")))

    def save(self, path: Path) -> None:
        """Writes the JSON of `hypriv solve --save`. It appears whole or not at all."""
        file = path_of("path", path)
        self._core.save(file)
        _saved_with.pop(file, None)
        if self._metrics:
            _saved_with[file] = self._metrics

    def to_json(self) -> str:
        """The same JSON as text."""
        return self._core.json().decode()

    def to_pandas(self) -> pandas.DataFrame:
        """The mechanism with its labels."""
        if self.mechanism is None:
            raise ValueError(f"there is no mechanism: {self.message}")
        library = need_pandas()
        index = library.Index(self.symbols, name="symbol")
        return library.DataFrame(self.mechanism, index, self.outputs, copy=True)

    def plot(self, path: Path | None = None, ax: Any = None) -> Any:
        """A heat map of the mechanism.

        With a path, gnuplot writes it as .svg, .pdf or .png. Otherwise Matplotlib draws it, on `ax`
        or a new figure, and the Axes are returned; see `Figure.plot`.
        """
        if is_axes(path) and ax is None:
            path, ax = None, path
        if path is None:
            return Figure(self._core.figure()).plot(ax)
        if ax is not None:
            refuse("ax", ax, "none beside a path; save the Axes with ax.figure.savefig")
        self._core.plot(path_of("path", path))
        return None

    def __reduce__(self) -> tuple[Any, ...]:
        return from_json, (self._stated or self._core.json(), self._metrics)

    def __repr__(self) -> str:
        if self.mechanism is None:
            return f"<Solution {self.status}: {self.message}>"
        rows, columns = self.mechanism.shape
        return f"<Solution {self.status}, utility {self.utility:.6g}, {rows} x {columns} mechanism>"

    def _repr_html_(self) -> str:
        keys = ("status", "message", "solver", "units", "utility", "upper_bound", "gap")
        rows = [(key.replace("_", " "), self._figures[key]) for key in keys]
        page = _notebook.table(row for row in rows if row[1] is not None)
        if self.mechanism is None:
            return page
        mixture = all("protect" in one for one in self.constraints)
        laws = ["mixture"] if mixture else self.hypotheses
        leakages = [
            [f"{one['metric']}, {key}", *one[key][: len(laws)]]
            for one in self.constraints
            for key in ("leakage", "budgets")
        ]
        page += _notebook.table(leakages, ["", *laws])
        if max(self.mechanism.shape) <= _MOST_SHOWN:
            entries = [[symbol, *row] for symbol, row in zip(self.symbols, self.mechanism)]
            page += _notebook.table(entries, ["symbol", *self.outputs])
        try:
            return page + _notebook.image(self._core.svg(), "A heat map of the mechanism")
        except (RuntimeError, ValueError) as error:  # gnuplot is optional.
            return page + _notebook.table([("no heat map", error)])


class SolverError(RuntimeError):
    """A solver or a metric failed. `solution` holds what the audit made of that."""

    def __init__(self, message: str, solution: Solution | None = None) -> None:
        super().__init__(message)
        self.solution = solution


def _is_metric(value: object) -> bool:
    return isinstance(value, Plugin) or (isinstance(value, str) and "@" not in value)


def _budgets_of(
    constraints: Any, sources: Sources, used: list[Plugin]
) -> list[tuple[str, list[float]]]:
    budgets: list[tuple[str, list[float]]] = []
    if isinstance(constraints, tuple) and not constraints:
        return budgets
    if isinstance(constraints, Mapping):
        constraints = list(constraints.items())
    elif isinstance(constraints, tuple) and len(constraints) == 2 and _is_metric(constraints[0]):
        constraints = [constraints]
    for item in listed(constraints):
        if isinstance(item, str) and "@" in item:
            metric, _, typed = item.rpartition("@")
            try:
                item = metric, [float(number) for number in typed.split(",")]
            except ValueError:
                refuse("constraint", item, "numbers after the @")
        if not isinstance(item, (tuple, list)) or len(item) != 2:
            refuse("constraint", item, "a metric and its budget, such as ('local-dp', 2)")
        privacy = sources.fitting(choice_of("constraint", "privacy", item[0], used))
        epsilon = sources.for_each_hypothesis("constraint", item[1])
        budgets.append((privacy, epsilon))
    return budgets


@takes_settings
def solve(
    sources: Any,
    epsilon: ArrayLike | None = None,
    *,
    target_utility: float | None = None,
    target_samples: int | None = None,
    level: float = DEFAULT,
    power: float = DEFAULT,
    privacy: Privacy = DEFAULT,
    constraint: Constraints = (),
    radius: ArrayLike | None = None,
    confidence: float | None = None,
    utility: str | UtilityMetric = DEFAULT,
    contrast: str = DEFAULT,
    pair: Pairs | None = None,
    prior: ArrayLike | None = None,
    protect: str = DEFAULT,
    outputs: int | str | None = None,
    solver: str | Solver = DEFAULT,
    gap: float = DEFAULT,
    time_limit: float | None = None,
    unchecked: bool = DEFAULT,
    seed: int = DEFAULT,
    smoothing: float = DEFAULT,
    units: str = DEFAULT,
    threads: int = 1,
    progress: bool = True,
    plugin: Plugins = (),
    **form: Any,
) -> Solution:
    """Designs the mechanism with the most utility within a privacy budget.

    Args:
        sources: a row of probabilities or counts for each hypothesis, a dict of such rows by name,
            a frame or Table with a row for each symbol, or the path of such a table.
        epsilon: the budget, for all sources or for each; a Series or a dict goes by its labels.
        privacy: what the budget limits: a name such as "sibson:order=2", or an instance.
        constraint: further metrics with their budgets, such as {"local-dp": 2} or "local-dp@2".
        radius: design for every source within this total-variation distance, for all or for each.
        pair: the ordered pairs that count, in place of a contrast: ("A", "B"), or a list of such.
            A hypothesis goes by its name, or by its number from 1.
        prior: the weight of each source in the average and the mixture, by label or in order.
        outputs: the most outputs, or "free"; by default the number of symbols.
        solver: a name or an instance.
        units: "nats" or "bits", of budgets and figures alike.
        threads: for this one solve; 0 for all processors. With a Python plugin it is 1.
        progress: whether a solve that lasts shows its utility and gap, in a notebook or terminal.
        plugin: Python plugins, .py files or compiled libraries whose names other keywords use.
        form: what a file leaves open, and labels for an array; see `read_table`.

    Raises:
        ValueError: for bad input.
        SolverError: where a solver or a compiled metric fails. What a Python plugin raises
            reaches the caller as it is.
    """
    settings = settings_of("solve", locals(), as_given=True)
    used = instances_of(plugin)
    given = Sources(sources_of(sources, form_of(form)))
    settings["constraint"] = _budgets_of(constraint, given, used)
    if any(one is not None for one in (epsilon, target_utility, target_samples)):
        settings["privacy"] = given.fitting(choice_of("privacy", "privacy", privacy, used))
    elif privacy == defaults_of("solve")["privacy"]:
        settings.pop("privacy", None)
    else:
        refuse("epsilon", epsilon, "a budget for the metric that `privacy` names")
    if outputs not in (None, "free", "M") and (isinstance(outputs, str) or outputs == 0):
        refuse("outputs", outputs, "a whole number from 1 up, or 'free'")
    settings["utility"] = choice_of("utility", "utility", utility, used)
    settings["solver"] = choice_of("solver", "solver", solver, used)
    for key in keys_of("solve", *NUMBER_LISTS):
        if key in settings:
            settings[key] = given.for_each_hypothesis(key, settings[key])
    if used:  # Python plugins would only take turns, and their exceptions belong to this thread.
        settings["threads"] = 1
    if not isinstance(progress, bool):
        refuse("progress", progress, "True or False")
    with _progress.shown(progress, units) as record:
        keywords = {"sources": given.keywords, "settings": settings, "progress": record}
        solution = Solution(knowing(used, _core.solve, keywords), used)
    status = solution.status
    if status == "failed":
        raise SolverError(solution.message, solution)
    if status == "over-budget":
        warn(f"the mechanism is over budget: {solution.message}")
    return solution


def from_json(text: bytes, plugins: Any = (), name: str = "the solution") -> Solution:
    used = instances_of(plugins)
    return Solution(knowing(used, _core.read_solution, (text, name)), used, text)


def load(path: Path, *, plugin: Plugins = ()) -> Solution:
    """Reads a solution that `Solution.save` or the command wrote. `verify` checks what it states.

    `plugin` gives the Python metrics, .py files or compiled libraries that it needs, unless those
    are registered, or this process saved the file. A file that it names is never loaded for that.
    """
    file = path_of("path", path)
    name = file.decode(errors="replace")
    try:
        with open(file, "rb") as stream:
            text = stream.read()
    except OSError as error:
        raise ValueError(f"path: {name}: {error.strerror}") from error
    return from_json(text, plugin or _saved_with.get(file, ()), name)


def verify(solution: Solution | Path, *, plugin: Plugins = ()) -> Verdict:
    """Rechecks a solution or a saved one, without solving. The result is true if all of it holds.

    A file's own figures are checked as it states them. `plugin` is as in `load`.
    """
    if isinstance(solution, Solution):
        return solution.verify()
    file = path_of("solution", solution)
    return Verdict(knowing(instances_of(plugin or _saved_with.get(file, ())), _core.verify, file))
