"""Running campaigns, and reading what they stored. The folders are the command's own."""

from __future__ import annotations

import json
import math
import os
import pathlib
import re
from typing import TYPE_CHECKING, Any, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from . import _core, _notebook
from ._figures import Figure, is_axes
from ._inputs import Keywords, Path, is_path, need_pandas, path_of, plain, refuse
from ._labels import labels_of
from ._messages import warn
from ._plugins import Plugin
from ._registry import config_key, instances_of, knowing, spec_of
from ._results import Result
from ._settings import DEFAULT, defaults_of, settings_of, takes_settings
from ._solutions import Plugins, Solution, from_json

if TYPE_CHECKING:
    import pandas

#: A plugin's parameter of one of these names is not what the key of that name sets.
_OWN_KEYS = {
    "generator", "alphabet_size", "hypotheses", "count", "solver", "privacy", "utility",
    "constraint", "contrast", "outputs", "gap", "radius", "confidence", "pilot",
}

#: The section of the figure that `Campaign.plot` is given the keys of.
_OWN_FIGURE = "from python"


class Campaign:
    """A campaign's folder, or one store file. It may be read while it runs, and without plugins.

    `solved` is the number of tasks that the `run` which returned it has solved.
    """

    def __init__(self, path: Path) -> None:
        self.path = pathlib.Path(os.fsdecode(path_of("path", path))).absolute()
        self.solved = 0
        self._plugins: list[Plugin] = []

    def status(self) -> Result:
        """What `hypriv status` gives: the state, the tasks, and their counts by status."""
        return Result(_core.campaign_status(bytes(self.path)))

    def to_dict(self, columns: str | Sequence[str] = ()) -> dict[str, NDArray[Any]]:
        """The named columns or else all, with a row for each task. A missing number is NaN."""
        stored = _core.read_results(bytes(self.path), labels_of(columns) or [])
        return {
            name: np.array(cells, (float if None in cells else None) if numeric else object)
            for name, (numeric, cells) in stored.items()
        }

    def to_pandas(self, columns: str | Sequence[str] = ()) -> pandas.DataFrame:
        """The same as a DataFrame."""
        return need_pandas().DataFrame(self.to_dict(columns))

    def solution(self, task: int, *, plugin: Plugins = ()) -> Solution:
        """A task's solution, where the config has `mechanisms = yes`."""
        if not isinstance(task, (int, np.integer)) or not 0 <= task < 2**63:
            refuse("task", task, "a task's number")
        text = _core.stored_solution(bytes(self.path), task)
        return from_json(text, plugin or self._plugins)

    def export(self, path: Path, format: str = "csv") -> None:
        """Writes the rows as "csv" or "jsonl". The file appears whole or not at all."""
        if format not in ("csv", "jsonl"):
            refuse("format", format, "'csv' or 'jsonl'")
        target = path_of("path", path)
        draft = pathlib.Path(os.fsdecode(target) + f".{os.getpid()}.part")
        try:
            with draft.open("wb") as file:
                _core.export(bytes(self.path), format == "csv", file.write)
            draft.replace(os.fsdecode(target))
        finally:
            draft.unlink(missing_ok=True)

    def merge(self) -> None:
        """Moves the rows of all shards into one store, and writes results.csv."""
        _core.merge(bytes(self.path))

    @takes_settings
    def report(
        self, *, figures: Path | Mapping[str, Any] | None = None, facets: int = DEFAULT
    ) -> pathlib.Path:
        """Writes report.html with its figures, and returns its path.

        `figures` is a config whose sections "figure NAME" add figures.
        """
        page = _core.report(self._report_keywords(figures, facets))
        return pathlib.Path(os.fsdecode(page))

    def figures(
        self, figures: Path | Mapping[str, Any] | None = None, *, facets: int | None = None
    ) -> dict[str, Figure]:
        """The figures of the report by name, each ready to draw with Matplotlib.

        The arguments are as in `report`. It writes nothing, and needs no gnuplot.
        """
        facets = defaults_of("report")["facets"] if facets is None else facets
        drawn = _core.figures(self._report_keywords(figures, facets))
        return {data["name"]: Figure(data) for data in drawn}

    def plot(self, name: str | None = None, ax: Any = None, **keys: Any) -> Any:
        """Draws one figure with Matplotlib, and returns the Axes; see `Figure.plot`.

        It is the one of that name among `figures()`, or that of a config's [figure NAME], or by
        default the first. With the keys of such a section it is a new one, as in
        `plot(x="epsilon", y="utility")`.
        """
        if is_axes(name) and ax is None:
            name, ax = None, name
        if not keys:
            figures = self.figures()
        else:
            typed = {key: _as_pairs(value) for key, value in keys.items()}
            figures = self.figures({f"figure {name or _OWN_FIGURE}": typed})
            name = name or _OWN_FIGURE
        return _chosen(figures, name).plot(ax)

    def _report_keywords(self, figures: Any, facets: int) -> Keywords:
        settings = settings_of("report", {"facets": facets})
        config = {} if figures is None else _config_of("figures", figures, None, [])
        return {**config, "path": bytes(self.path), "settings": settings}

    def __fspath__(self) -> str:
        return str(self.path)

    def __repr__(self) -> str:
        return f"Campaign({str(self.path)!r})"

    def _repr_html_(self) -> str:
        status = self.status()
        counts = [(name, int(count)) for name, count in status["statuses"].items() if count]
        return _notebook.table([("folder", self.path), ("state", status["state"]), *counts])


def _as_pairs(value: Any) -> Any:
    """A dict, as `where` and `series_labels` may be, in the form of a config."""
    if not isinstance(value, Mapping):
        return value
    return [f"{key} = {item}" for key, item in value.items()]


def _chosen(figures: dict[str, Figure], name: Any) -> Figure:
    if name in figures or (name is None and figures):
        return figures[name or next(iter(figures))]
    section = "-".join(["figure", *re.findall("[a-z0-9]+", str(name).lower())])
    facets = [key for key, one in figures.items() if one.data["chart"] in (name, section)]
    if len(facets) == 1:
        return figures[facets[0]]
    if facets:
        raise ValueError(
            f"that is a figure for each facet: {', '.join(facets)}; draw those of `figures()`,"
            " or choose the rows with `where`"
        )
    refuse("name", name, f"a figure that has rows to draw: {', '.join(figures) or 'there is none'}")


def _typed(keyword: str, value: Any, used: list[Any], swept: set[str]) -> Any:
    """A config's value as JSON has it. A plugin becomes its spec, and joins `used`; the `swept`
    keys take the place of its own parameters."""
    if isinstance(value, type) and issubclass(value, Plugin):
        value = value()
    if isinstance(value, Plugin):
        used.append(value)
        return spec_of(value, swept)
    value = plain(value)
    if isinstance(value, dict):
        return {key: _typed(f"{keyword}.{key}", item, used, swept) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(keyword, item, used, swept) for item in value]
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is not None and not isinstance(value, (str, int, float)):
        refuse(keyword, value, "a number, text, a plugin, or a list of those")
    return value


def _swept_keys(config: Any, changes: Any) -> set[str]:
    """The keys of the sections that take plugins' parameters."""
    given: dict[str, Any] = {}
    for name, section in config.items() if isinstance(config, Mapping) else ():
        if isinstance(section, Mapping):
            given.update({config_key(f"{name}.{key}"): value for key, value in section.items()})
    if isinstance(changes, Mapping):
        given.update({config_key(str(key)): value for key, value in changes.items()})
    parts = [key.partition(".") for key, value in given.items() if value is not None]
    return {key for section, _, key in parts if section in ("sweep", "sources")} - _OWN_KEYS


def _config_of(keyword: str, config: Any, changes: Any, used: list[Any]) -> Keywords:
    keywords: Keywords = {}
    swept = _swept_keys(config, changes)
    if is_path(config):
        keywords["config"] = path_of(keyword, config)
    elif isinstance(config, Mapping):
        keywords["config_text"] = json.dumps(_typed(keyword, config, used, swept))
    else:
        refuse(keyword, config, "a path or a dict")
    if changes is not None:
        if not isinstance(changes, Mapping):
            refuse("set", changes, "a dict such as {'sources.count': 2}")
        typed = _typed("set", changes, used, swept)
        keywords["set"] = [f"{key}={_as_ini(value)}" for key, value in typed.items()]
    return keywords


def _as_ini(value: Any, between: str = ", ") -> str:
    if isinstance(value, list):
        return between.join(_as_ini(item, " ") for item in value)
    return "" if value is None else str(value)


@takes_settings
def run(
    config: Path | Mapping[str, Any],
    out: Path | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    shard: str | None = None,
    retry_failed: bool = DEFAULT,
    report: bool = True,
    progress: _notebook.Progress | bool = True,
    plugin: Plugins = (),
    processes: bool = True,
) -> Campaign:
    """Solves what the folder lacks of a campaign, so the same call resumes one that was stopped.

    Ctrl-C stores what is solved, and raises KeyboardInterrupt. An exception in a plugin fails that
    task alone: its row has the status "failed" and the message, and a warning counts such rows.
    Under mpirun or srun, the ranks that run one folder share its tasks, and wait for all.

    Args:
        config: a path, or a dict of sections. In a dict, an instance may stand for a plugin's name.
        out: the folder; by default results/NAME.
        set: overrides, such as {"sources.count": 2}. None takes a key out.
        threads: by default one for each processor.
        shard: "I/N" runs part I, from 0, of N.
        report: whether a whole campaign gets its report.html.
        progress: a function of (done, total, failures). True shows a bar in a notebook.
        plugin: Python plugins, .py files or compiled libraries whose names the config uses.
        processes: whether each of several threads solves in a forked process, where a plugin is in
            Python. That uses every core, but what a plugin writes to its memory stays there.
    """
    settings = settings_of("run", locals())
    used = instances_of(plugin)
    keywords = _config_of("config", config, set, used)
    if not isinstance(progress, bool) and not callable(progress):
        refuse("progress", progress, "a function, True or False")
    if not isinstance(processes, bool):
        refuse("processes", processes, "True or False")
    bar = _notebook.ProgressBar() if progress is True and _notebook.in_notebook() else None
    keywords.update(
        out=None if out is None else path_of("out", out),
        settings=settings,
        report=report,
        processes=processes,
        progress=progress if callable(progress) else bar,
    )
    try:
        folder, solved, failures = knowing(used, _core.run, keywords, campaign=True)
    finally:
        if bar is not None:
            bar.draw()
    campaign = Campaign(os.fsdecode(folder))
    campaign.solved, campaign._plugins = solved, used
    if failures:
        warn(f"{failures} of the tasks failed or timed out; the column 'message' says why")
    return campaign


def plan(
    config: Path | Mapping[str, Any],
    out: Path | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    threads: int | None = None,
    plugin: Plugins = (),
) -> Result:
    """What `run` would cost, from about two seconds of its tasks. It writes nothing.

    Returns:
        The `tasks`, those `to_do`, and estimates of `seconds`, `store_bytes` and `csv_bytes`.
    """
    settings = settings_of("run", locals())
    used = instances_of(plugin)
    keywords = _config_of("config", config, set, used)
    keywords.update(out=None if out is None else path_of("out", out), settings=settings)
    return Result(knowing(used, _core.plan, keywords, campaign=True))
