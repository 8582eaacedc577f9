"""Times proofs from a Python term alone, under suprema of sums, and from a whole gradient."""

import argparse
import statistics
import time
import warnings
from typing import Any

import numpy as np

import hypriv

SEEDS = (0, 1, 2)
ARIMOTO_ORDER = 2
WIDE_GAP = 1e-3


class Arimoto(hypriv.ColumnPrivacyMetric):
    """As in the textbook: the term of a constant column is not zero."""

    def term(self, source: Any, column: Any) -> Any:
        blind = np.linalg.norm(source, ARIMOTO_ORDER)
        return np.linalg.norm(source * column, ARIMOTO_ORDER) / blind

    def value(self, total: float) -> float:
        return np.log(total) * ARIMOTO_ORDER / (ARIMOTO_ORDER - 1)

    def allowance(self, budget: float) -> float:
        return np.exp(budget * (ARIMOTO_ORDER - 1) / ARIMOTO_ORDER)


class Wasserstein(hypriv.ColumnPrivacyMetric):
    """Between prior and posterior, for symbols that lie evenly on a line from 0 to 1."""

    def term(self, source: Any, column: Any) -> Any:
        chance = source @ column
        shifts = np.cumsum(source * column / chance - source)[:-1]
        return chance * np.abs(shifts).sum() / len(shifts)


class WassersteinByHand(Wasserstein):
    def term_gradient(self, source: Any, column: Any) -> Any:
        forms = np.cumsum(np.diag(source) - np.outer(source, source), axis=0)[:-1]
        return np.sign(forms @ column) @ forms / len(forms)


class Spread(hypriv.PrivacyMetric):
    """Chi-squared information, by its values alone."""

    def evaluate(self, source: Any, mechanism: Any) -> Any:
        used = mechanism[:, source @ mechanism > 0]
        return np.sum(source @ (used - source @ used) ** 2 / (source @ used))


class SpreadWithGradient(Spread):
    def gradient(self, source: Any, mechanism: Any) -> Any:
        ratios = mechanism / np.maximum(source @ mechanism, np.finfo(float).tiny)
        return source[:, None] * (2 * ratios - source @ ratios**2)


def sources_of(symbols: int, seed: int) -> Any:
    return np.random.default_rng(seed).dirichlet([2] * symbols, 2)


def timed(metric: Any, symbols: int, budget: float, **settings: Any) -> list[tuple[float, Any]]:
    """For each seed, the seconds of the whole call and the solution."""
    runs = []
    for seed in SEEDS:
        start = time.perf_counter()
        sources = sources_of(symbols, seed)
        solution = hypriv.solve(sources, budget, privacy=metric, outputs="free", **settings)
        runs.append((time.perf_counter() - start, solution))
        if not solution.verify():
            raise SystemExit(f"{metric} on {symbols} symbols does not verify")
    return runs


def row(name: str, symbols: int, runs: list[tuple[float, Any]], remark: str = "") -> float:
    """Prints it, and returns the median time."""
    seconds = [each for each, _ in runs]
    proven = sum(solution.status == "optimal" for _, solution in runs)
    gaps = [solution.gap for _, solution in runs if solution.gap is not None]
    print(f"| {name} | {symbols} | {proven} of {len(runs)} | {f'{max(gaps):.1e}' if gaps else ''} |"
          f" {statistics.median(seconds):.2g} s, {max(seconds):.2g} s | {remark} |", flush=True)
    return statistics.median(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="small alphabets, to try the script")
    quick = parser.parse_args().quick
    warnings.simplefilter("ignore", hypriv.HyprivWarning)
    print("| Metric | Symbols | Proven | Widest gap | Time: median, most | |")
    print("| --- | ---: | --- | ---: | ---: | --- |")
    sizes = (4,) if quick else (15, 50)
    terms = (("Arimoto", Arimoto(), 0.05), ("Wasserstein", Wasserstein(), 0.01))
    for name, metric, budget in terms:
        medians = []
        for symbols in sizes:
            runs = timed(metric, symbols, budget)
            medians.append(row(f"{name}, from `term` alone", symbols, runs))
            if any(solution.status != "optimal" for _, solution in runs):
                raise SystemExit(f"{name} on {symbols} symbols is not proven")
    runs = timed(WassersteinByHand(), sizes[0], 0.01)
    ratio = statistics.median(each for each, _ in runs) / medians[0]
    row("Wasserstein, with a gradient by hand", sizes[0], runs, f"{ratio:.0f} times as long")
    for name, budget, trials in (
        ("maximal-correlation", 0.35, [(8, WIDE_GAP)]),
        ("gaussian-dp", 1, [(2, WIDE_GAP), (8, 10 * WIDE_GAP), (8, WIDE_GAP)]),
    ):
        for symbols, gap in [(2, 10 * WIDE_GAP)] if quick else trials:
            row(f"`{name}`, to {gap:g}", symbols, timed(name, symbols, budget, gap=gap))
    for symbols in (2,) if quick else (3, 8):
        optima = [hypriv.solve(sources_of(symbols, seed), 0.05, outputs="free",
                               privacy="chi-squared-information").upper_bound for seed in SEEDS]
        for name, whole, solver in (("`gradient`, by `convex`", SpreadWithGradient(), "convex"),
                                    ("`evaluate`, by `sampled`", Spread(), "sampled")):
            runs = timed(whole, symbols, 0.05, solver=solver, gap=WIDE_GAP)
            share = min(solution.utility / best for (_, solution), best in zip(runs, optima))
            row(f"Chi-squared from {name}", symbols, runs, f"{share:.2%} of the optimum or more")


if __name__ == "__main__":
    main()
