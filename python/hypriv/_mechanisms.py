"""Mechanisms without a problem: the baseline, and what goes to the respondents."""

from __future__ import annotations

import dataclasses
from typing import TYPE_CHECKING, Any, Iterable

from . import _core
from ._inputs import Array, Keywords, Path, form_of, need_pandas, path_of
from ._labels import labels_of
from ._plugins import Plugin, PrivacyMetric
from ._registry import choice_of, knowing
from ._scores import scores_of
from ._settings import DEFAULT, settings_of, takes_settings
from ._solutions import Solution
from ._tables import mechanism_of, settle_numbered_rows

if TYPE_CHECKING:
    import pandas


@dataclasses.dataclass(frozen=True, eq=False)
class Mechanism:
    """A matrix with a row for each symbol and a column for each output, and nothing else."""

    matrix: Array
    symbols: list[str]
    outputs: list[str]

    def to_pandas(self) -> pandas.DataFrame:
        """The matrix with its labels."""
        library = need_pandas()
        index = library.Index(self.symbols, name="symbol")
        return library.DataFrame(self.matrix, index, self.outputs, copy=True)

    def to_json(self) -> str:
        """The JSON of `hypriv publish`."""
        return _core.mechanism_json(any_mechanism_of(self, {}))

    def save(self, path: Path) -> None:
        """Writes that JSON, or CSV where the path ends in .csv. It appears whole or not at all."""
        _core.save_mechanism(any_mechanism_of(self, {}), path_of("path", path))


def any_mechanism_of(mechanism: Any, form: Keywords) -> Any:
    """As the compiled module takes it."""
    if isinstance(mechanism, Solution):
        return mechanism._core
    if isinstance(mechanism, Mechanism):
        labels = {"symbols": labels_of(mechanism.symbols), "outputs": labels_of(mechanism.outputs)}
        return {**mechanism_of(mechanism.matrix, form), **labels}
    return mechanism_of(mechanism, form)


@takes_settings
def baseline(
    symbols: Iterable[Any],
    epsilon: float,
    *,
    privacy: str | PrivacyMetric = DEFAULT,
    share: Any = None,
    mean: Any = None,
    units: str = DEFAULT,
) -> Mechanism:
    """Randomised response on these symbols, with as much truth as the budget allows.

    It needs no sources, and determines every share and mean. With `share` or `mean`, as in
    `estimate`, it has two outputs and determines that quantity alone.
    """
    settings = settings_of("baseline", locals())
    used: list[Plugin] = []
    settings["privacy"] = choice_of("privacy", "privacy", privacy, used)
    keywords = {"symbols": labels_of(symbols), "mean": scores_of(mean, {}), "settings": settings}
    return Mechanism(**knowing(used, _core.baseline, keywords))


def publish(mechanism: Any, out: Path | None = None, **form: Any) -> Mechanism:
    """The matrix and its labels alone, for respondents: a solution also holds the pilot's shares.

    With `out`, it is saved there too. Nothing is sent anywhere.
    """
    rows = any_mechanism_of(mechanism, form_of(form))
    settle_numbered_rows(rows, None)
    result = Mechanism(**_core.publish(rows))
    if out is not None:
        result.save(out)
    return result
