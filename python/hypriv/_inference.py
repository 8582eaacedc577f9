"""From records to a decision: fit, privatize, test and estimate; and what a mechanism achieves.

`records` is a path, a frame of pandas, polars or Arrow, a dict of columns, or one column. None and
NaN are missing values. The keywords that these functions share:

    column: the column that holds the symbol, or several whose values are joined by "/".
    count: a column that says how many records a row stands for. With a Series of tallies, such
        as `value_counts` gives, any name.
    missing: the values that stand for no value, in place of "NA" and its like.
    skip_missing: leave such records out.
    mechanism: a Solution, a Mechanism, a path, or a matrix or frame with a row for each symbol.
    sources: as in `solve`; by default those of the solution.
    share: the symbols whose share of the population is asked about.
    mean: or else the scores whose mean is: a dict or Series by symbol, a list in the order of the
        mechanism's rows, or the path of a table.
    form: what a file leaves open; see `read_table`.
"""

from __future__ import annotations

from typing import Any, Sequence, Union

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._frames import is_arrow, is_polars, like
from ._inputs import (
    LAYOUT,
    Keywords,
    Path,
    Table,
    form_of,
    is_pandas,
    is_path,
    listed,
    need_pandas,
    path_of,
)
from ._labels import label_of, labels_of, row_numbers
from ._mechanisms import any_mechanism_of
from ._plugins import Plugin, PrivacyMetric, UtilityMetric
from ._records import distinct, records_of
from ._registry import choice_of, instances_or_names, knowing
from ._results import Estimate, Evaluation, Power, Result
from ._scores import scores_of
from ._settings import DEFAULT, Pairs, settings_of, takes_settings
from ._tables import DATA_LABELS, Sources, settle_numbered_rows, sources_of

Names = Union[str, Sequence[str], None]
Metric = Union[str, PrivacyMetric, UtilityMetric]


def _study_of(mechanism: Any, sources: Any, form: Keywords, least: int = 2) -> Keywords:
    form = form_of(form)
    rows = None if mechanism is None else any_mechanism_of(mechanism, form)
    table = None if sources is None else Sources(sources_of(sources, form, least))
    if table and isinstance(rows, dict) and rows.get("numbered"):
        if table.has_shuffled_row_numbers():
            rows["symbols"] = row_numbers(len(rows["values"]))
    return {"mechanism": rows, "sources": table and table.keywords}


def _of_tables(form: Keywords) -> Keywords:
    """Beside records, the form's encoding and layout are theirs."""
    return {key: value for key, value in form.items() if key not in LAYOUT}


def _pair_of(null: Any, alternative: Any) -> Keywords:
    named = {"null": null, "alternative": alternative}
    return {key: label_of(name) for key, name in named.items() if name is not None}


@takes_settings
def evaluate(
    mechanism: Any,
    sources: Any = None,
    *,
    privacy: str | PrivacyMetric | Sequence[str | PrivacyMetric] = (),
    utility: str | UtilityMetric | Sequence[str | UtilityMetric] = (),
    only: Metric | Sequence[Metric] | None = None,
    delta: float | None = None,
    releases: int | None = None,
    shuffled: int | None = None,
    contrast: str | None = None,
    pair: Pairs | None = None,
    prior: ArrayLike | None = None,
    smoothing: float = DEFAULT,
    units: str = DEFAULT,
    **form: Any,
) -> Evaluation:
    """Gives every known metric of a mechanism, and those of `privacy` and `utility` too.

    One that would take far longer than the others is listed under `left_out`. `only` names the
    metrics to give in place of all, however long they take. A metric that fails gives NaN and a
    warning, so that it hides no other. Without sources, it gives the metrics that ignore them.

    With `delta`, the result has a `statement` of what each respondent is promised: its `epsilon`,
    `delta` and `text`.
    """
    settings = settings_of("evaluate", locals())
    keywords = _study_of(mechanism, sources, form, least=1)
    chosen = [] if only is None else instances_or_names(only)
    used: list[Plugin] = []
    kinds = (("privacy", PrivacyMetric, privacy), ("utility", UtilityMetric, utility))
    for kind, base, given in kinds:
        metrics = [*(one for one in chosen if isinstance(one, base)), *listed(given)]
        keywords[kind] = [choice_of(kind, kind, metric, used) for metric in metrics]
    names = [one for one in chosen if not isinstance(one, (PrivacyMetric, UtilityMetric))]
    keywords.update(settings=settings, only=None if only is None else names)
    if keywords["sources"] is not None:
        table = Sources(keywords["sources"])
        keywords["privacy"] = list(map(table.fitting, keywords["privacy"]))
        keywords["sources"] = table.keywords
    return Evaluation(knowing(used, _core.evaluate, keywords))


@takes_settings
def fit(
    records: Any,
    class_column: str,
    *,
    column: Names = None,
    classes: Sequence[Any] | None = None,
    count: str | None = None,
    smoothing: float = DEFAULT,
    all_combinations: bool = False,
    missing: Names = None,
    skip_missing: bool = False,
    **form: Any,
) -> Any:
    """Counts records by symbol and class, into the sources that `solve` takes.

    `class_column` gives each record's hypothesis, and `classes` chooses and orders those.
    `all_combinations` lists unseen combinations of the columns too. An ordered categorical keeps
    its order, and its unseen categories count among those.

    Returns:
        A DataFrame for one of pandas, and otherwise a Table. Neither is private.
    """
    settings = settings_of("fit", locals())
    given = records_of(
        "records", records, form, column=column, count=count, missing=missing,
        skip_missing=skip_missing, also=[label_of(class_column)],
    )
    keywords = {
        "records": given,
        "class_column": label_of(class_column),
        "classes": labels_of(classes),
        "all_combinations": all_combinations,
        "settings": settings,
        "levels": given.get("levels"),
    }
    table = Table(**_core.fit(keywords))
    if not is_pandas(records, "DataFrame"):
        return table
    frame = table.to_pandas()
    frame.attrs[DATA_LABELS] = (*table.symbols, *table.hypotheses)
    return frame


@takes_settings
def privatize(
    records: Any,
    mechanism: Any,
    *,
    column: Names = None,
    keep: Names = None,
    name: str = "output",
    out: Path | None = None,
    seed: int | None = None,
    missing: Names = None,
    skip_missing: bool = False,
    **form: Any,
) -> Any:
    """Replaces each record's symbol by an output, drawn from its row of the mechanism.

    The draws are cryptographic. `seed` repeats them, and the result is then NOT private. `keep`
    names columns to copy unprotected, and `name` is that of the outputs.

    Returns:
        The outputs' labels: a categorical Series for a Series, and an array for an array or list.
        For several columns, a frame of the same library or a dict of arrays, with `keep` and
        `name`. With `out`, which takes them as CSV, the number of records.
    """
    settings = settings_of("privatize", locals())
    kept = labels_of(keep) or []
    given = records_of(
        "records", records, form, column=column, missing=missing, skip_missing=skip_missing,
        also=kept, lone_name="symbol",
    )
    keywords = {
        "records": given,
        "mechanism": any_mechanism_of(mechanism, {"decimal": form.get("decimal")}),
        "keep": kept,
        "name": name,
        "settings": settings,
    }
    read = [one["values"] for one in given.get("columns", []) if one["name"] not in kept]
    settle_numbered_rows(keywords["mechanism"], read[0] if len(read) == 1 else None)
    if out is not None:
        return _core.privatize({**keywords, "out": path_of("out", out)})
    if is_path(records):
        return {key: np.array(cells, object) for key, cells in _core.privatize(keywords).items()}
    keywords["records"], keywords["codes"] = distinct(given)
    labels, drawn = _core.privatize(keywords)
    rows = drawn >= 0 if drawn.min(initial=0) < 0 else slice(None)
    columns = given["whole"].chosen(kept)
    if is_polars(records) or is_arrow(records):
        copies = {key: columns[key] for key in kept}
        return like(records, {**copies, name: np.array(labels).take(drawn[rows])}, drawn >= 0)
    if is_pandas(records, "Series") or is_pandas(records, "DataFrame"):
        pandas = need_pandas()
        outputs = pandas.Categorical.from_codes(drawn[rows], labels)
        if records.ndim == 1:
            return pandas.Series(outputs, records.index[rows], name=name)
        copies = {key: columns[key].array[rows] for key in kept}
        return pandas.DataFrame({**copies, name: outputs}, records.index[rows])
    outputs = np.array(labels).take(drawn[rows])
    if not hasattr(records, "items") and not getattr(getattr(records, "dtype", 0), "names", 0):
        return outputs
    return {**{key: np.asarray(columns[key])[rows] for key in kept}, name: outputs}


@takes_settings
def test(
    records: Any,
    mechanism: Any = None,
    sources: Any = None,
    *,
    level: float | None = None,
    null: str | None = None,
    alternative: str | None = None,
    randomize: bool = DEFAULT,
    goodness_of_fit: bool = DEFAULT,
    versus: Any = None,
    by: Any = None,
    share: Any = None,
    mean: Any = None,
    at_most: float | None = None,
    at_least: float | None = None,
    sequential: bool = DEFAULT,
    power: float | None = None,
    seed: int | None = None,
    column: Names = None,
    count: str | None = None,
    missing: Names = None,
    skip_missing: bool = False,
    contrast: str | None = None,
    pair: Pairs | None = None,
    prior: ArrayLike | None = None,
    smoothing: float = DEFAULT,
    units: str = DEFAULT,
    **form: Any,
) -> Result:
    """Decides between the hypotheses from privatised records, or without a mechanism from raw ones.

    By default it is the likelihood-ratio test of `null` against `alternative` at `level` (0.05), or
    among more hypotheses the choice of the most likely. `randomize` tosses a coin at the threshold.
    `goodness_of_fit` tests the null hypothesis against everything else, and `versus` that other
    records have the same source. `sequential` stops once the records decide, with `power` also for
    the null hypothesis.

    Like `versus`, these need no sources. `by` names a column whose groups are compared. `at_most`
    or `at_least` is a null hypothesis about a `share` or a `mean`, as `estimate` takes them; with
    `versus`, it is about their difference, which is otherwise tested against 0.

    Returns:
        The `decision`, `samples` and `counts`; for a test, `statistic`, `p_value` and `reject`.
    """
    settings = settings_of("test", locals()) | _pair_of(null, alternative)
    reading: Keywords = dict(column=column, count=count, missing=missing, skip_missing=skip_missing)
    reading["known"] = mechanism is not None or sources is not None
    reading["also"] = None if by is None else [label_of(by)]
    has_quantity = share is not None or mean is not None
    least = 1 if goodness_of_fit or has_quantity else 2
    study = _study_of(mechanism, sources, _of_tables(form), least)
    if has_quantity and sources is None:
        settle_numbered_rows(study["mechanism"], None)
    keywords = {
        **study,
        "mean": scores_of(mean, _of_tables(form)),
        "records": records_of("records", records, form, **reading),
        "versus": None if versus is None else records_of("versus", versus, form, **reading),
        "settings": settings,
    }
    return Result(_core.test(keywords))


test.__test__ = False  # type: ignore[attr-defined]  # Else pytest collects it wherever imported.


@takes_settings
def estimate(
    records: Any,
    mechanism: Any,
    sources: Any = None,
    *,
    share: Any = None,
    mean: Any = None,
    versus: Any = None,
    confidence: float = DEFAULT,
    column: Names = None,
    count: str | None = None,
    missing: Names = None,
    skip_missing: bool = False,
    smoothing: float = DEFAULT,
    **form: Any,
) -> Estimate:
    """Estimates from privatised records the share of each symbol, and of each hypothesis.

    Each share has a standard error, and an interval that holds with the probability `confidence`.

    `share` asks for that of some symbols together, and `mean` for a mean score: a dict or Series by
    symbol, a list in the order of the mechanism's rows, or a path. The result then has `estimate`,
    `lower` and `upper`. With `versus`, each is that of the records less that of these others.
    """
    settings = settings_of("estimate", locals())
    reading: Keywords = dict(column=column, count=count, missing=missing, skip_missing=skip_missing)
    keywords = {
        "records": records_of("records", records, form, **reading),
        "versus": None if versus is None else records_of("versus", versus, form, **reading),
        "mean": scores_of(mean, _of_tables(form)),
        "settings": settings,
    }
    is_plain = share is None and mean is None and versus is None
    study = _study_of(mechanism, sources, _of_tables(form), 2 if is_plain else 1)
    if sources is None:
        settle_numbered_rows(study["mechanism"], None)
    return Estimate(_core.estimate({**study, **keywords}))


@takes_settings
def power(
    mechanism: Any = None,
    sources: Any = None,
    *,
    versus: bool = DEFAULT,
    goodness_of_fit: bool = DEFAULT,
    share: Any = None,
    mean: Any = None,
    at_most: float | None = None,
    at_least: float | None = None,
    level: float = DEFAULT,
    power: float = DEFAULT,
    samples: ArrayLike = (),
    simulate: int | None = None,
    seed: int = DEFAULT,
    null: str | None = None,
    alternative: str | None = None,
    contrast: str | None = None,
    pair: Pairs | None = None,
    prior: ArrayLike | None = None,
    smoothing: float = DEFAULT,
    units: str = DEFAULT,
    **form: Any,
) -> Power:
    """Gives the samples at which the best test at `level` has `power`, and its errors at `samples`.

    It does so for each pair, with and without the mechanism. `simulate` is the number of runs of a
    simulation that checks every error.

    That is for one sample between known sources. `versus`, `goodness_of_fit`, and a `share` or a
    `mean` with `at_most` or `at_least` size the tests that these run in `test`. Counts are then
    taken as a pilot, and the result has a `samples_range`.
    """
    settings = settings_of("power", locals()) | _pair_of(null, alternative)
    of_one_source = (share is not None or mean is not None) and not versus
    study = _study_of(mechanism, sources, form, 1 if of_one_source else 2)
    return Power(_core.power({**study, "mean": scores_of(mean, form), "settings": settings}))
