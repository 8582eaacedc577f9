"""Results that are the command's JSON."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from ._inputs import need_pandas

if TYPE_CHECKING:
    import pandas


class Result(dict[str, Any]):
    """A dict with the keys of the command's JSON, which are also its attributes.

    Lists of numbers are arrays.
    """

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            raise AttributeError(f"there is no {name!r}, but: {', '.join(self)}") from None

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


class Verdict(Result):
    """What `verify` found: `accepted`, `status`, `findings` and `not_checked`. It is true where
    accepted."""

    def __bool__(self) -> bool:
        return bool(self["accepted"])


class Conformance(Result):
    """The `outcome` and `detail` of each check, by name. It is true where none failed.

    Attributes:
        provable: whether a metric's optima can be proven; None for another kind of plugin.
        reason: what the proofs rest on, or what is missing.
    """

    provable: bool | None = None
    reason: str | None = None

    def __repr__(self) -> str:
        if self.provable is None:
            return super().__repr__()
        verdict = "can be proven," if self.provable else "cannot be proven:"
        return f"{super().__repr__()}\noptima {verdict} {self.reason}"

    @property
    def failures(self) -> dict[str, str]:
        """The detail of each check that failed."""
        return {name: one["detail"] for name, one in self.items() if one["outcome"] == "failed"}

    def __bool__(self) -> bool:
        return not self.failures

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each check."""
        return need_pandas().DataFrame.from_dict(self, orient="index")


class Evaluation(Result):
    """`privacy` and `utility` by metric, `worst_case`, `pairs`, `left_out` and any `statement`."""

    def to_pandas(self) -> pandas.DataFrame:
        """The leakage, with a row for each privacy metric and a column for each hypothesis."""
        frame = need_pandas().DataFrame
        return frame.from_dict(self["privacy"], orient="index", columns=self["hypotheses"])


class Estimate(Result):
    """The share of each symbol under `symbols`, and of each hypothesis under `hypotheses`.

    Of one share or mean: its `estimate`, `standard_error`, `lower` and `upper`.
    """

    def to_pandas(self, of: str = "symbols") -> pandas.DataFrame:
        """A row for each share that the records determine, `of` "symbols" or "hypotheses"."""
        if "estimate" in self:
            keys = ("name", "estimate", "standard_error", "lower", "upper")
            return need_pandas().DataFrame([{key: self[key] for key in keys}])
        return need_pandas().DataFrame(list(self[of]))


class Power(Result):
    """`samples_needed` for the hardest pair, and every figure under `pairs`.

    `study` says which study that is for.
    """

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each pair of hypotheses."""
        return need_pandas().json_normalize(self["pairs"])
