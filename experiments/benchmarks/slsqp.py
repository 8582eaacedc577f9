"""Measures hypriv beside SLSQP, as SciPy and NLopt have it, on the same problems and starts."""

import argparse
import json
import subprocess
import time
import warnings
from dataclasses import dataclass
from itertools import groupby
from statistics import median
from typing import Any, Sequence

import numpy as np
import scipy
from numpy.typing import NDArray
from scipy.optimize import brentq, minimize
from scipy.special import rel_entr

Array = NDArray[np.float64]

LEAST_ENTRY = 1e-7
TOLERANCE = 1e-7
MOST_ITERATIONS = 1000


@dataclass
class Outcome:
    seconds: float
    utility: float


class Programme:
    """The programme of nlopt_rival.cpp. W is stored by columns; functions are in budget units."""

    def __init__(self, sources: Array, budget: float) -> None:
        self.sources, self.budget = sources, budget
        self.count, self.size = sources.shape
        self.entries = self.size**2

    def columns(self, x: Array) -> Array:
        return x[:self.entries].reshape(self.size, self.size)

    def utilities(self, x: Array) -> Array:
        outputs = self.sources @ self.columns(x).T
        return rel_entr(outputs[0], outputs[1:]).sum(axis=1) / self.budget

    def utility_gradients(self, x: Array) -> Array:
        outputs = self.sources @ self.columns(x).T
        ratios = (outputs[0] / outputs[1:])[:, :, None]
        slopes = (np.log(ratios) + 1) * self.sources[0] - ratios * self.sources[1:, None]
        return slopes.reshape(self.count - 1, -1) / self.budget

    def leakage_gradients(self, x: Array) -> Array:
        columns = self.columns(x)
        slopes = self.sources[:, None] * np.log(columns / (self.sources @ columns.T)[:, :, None])
        return slopes.reshape(self.count, -1) / self.budget

    def leakages(self, x: Array) -> Array:
        return self.leakage_gradients(x) @ x[:self.entries]

    def arguments(self, start: Array) -> dict[str, Any]:
        """For `minimize`. With several pairs, a last variable stays under each pair's utility."""
        several = self.count > 2
        sums = np.zeros((self.size, self.entries + several))
        sums[:, :self.entries] = np.tile(np.eye(self.size), self.size)
        rows = {"type": "eq", "fun": lambda x: sums @ x - 1, "jac": lambda x: sums}
        bounds = [(LEAST_ENTRY, 1.0)] * self.entries
        if not several:
            limits = {"type": "ineq", "fun": lambda x: 1 - self.leakages(x),
                      "jac": lambda x: -self.leakage_gradients(x)}
            return {"fun": lambda x: -self.utilities(x)[0], "x0": start, "bounds": bounds,
                    "jac": lambda x: -self.utility_gradients(x)[0], "constraints": [rows, limits]}

        gradients = np.zeros((2 * self.count - 1, self.entries + 1))
        gradients[self.count:, -1] = -1

        def slack_gradients(x: Array) -> Array:
            gradients[:self.count, :-1] = -self.leakage_gradients(x)
            gradients[self.count:, :-1] = self.utility_gradients(x)
            return gradients

        def slack(x: Array) -> Array:
            return np.concatenate([1 - self.leakages(x), self.utilities(x) - x[-1]])

        descent = np.append(np.zeros(self.entries), -1.0)
        return {"fun": lambda x: -x[-1], "jac": lambda x: descent, "x0": np.append(start, 0),
                "bounds": [*bounds, (0, np.inf)],
                "constraints": [rows, {"type": "ineq", "fun": slack, "jac": slack_gradients}]}

    def repaired_utility(self, x: Array) -> float:
        """The utility once the rows sum to 1 and enough noise is mixed in to be within budget."""
        columns = np.maximum(self.columns(x), LEAST_ENTRY)
        columns /= columns.sum(axis=0)
        noise = (columns @ self.sources.mean(axis=0))[:, None]

        def mixed(share: float) -> Array:
            return (share * columns + (1 - share) * noise).ravel()

        def excess(share: float) -> float:
            return float(self.leakages(mixed(share)).max()) - 1

        share = brentq(excess, 0, 1) if excess(1) > 0 else 1
        return float(self.utilities(mixed(share)).min()) * self.budget

    def climb(self, start: Array) -> Outcome:
        arguments = self.arguments(start)
        began = time.perf_counter()
        result = minimize(**arguments, method="SLSQP",
                          options={"ftol": TOLERANCE, "maxiter": MOST_ITERATIONS})
        return Outcome(time.perf_counter() - began, self.repaired_utility(result.x))

    def check_gradients(self, x: Array) -> None:
        """A wrong gradient would slow the rival without a sign."""
        step = 1e-6 * x * np.cos(np.arange(self.entries))
        for values, gradients in ((self.utilities, self.utility_gradients),
                                  (self.leakages, self.leakage_gradients)):
            change = (values(x + step) - values(x - step)) / 2
            if not np.allclose(gradients(x) @ step, change, rtol=1e-5, atol=1e-13):
                raise SystemExit(f"{gradients.__name__} disagrees with finite differences")


def typical(outcomes: Sequence[Outcome]) -> Outcome:
    return Outcome(median(o.seconds for o in outcomes), median(o.utility for o in outcomes))


def contestants(trial: dict[str, Any]) -> dict[str, Outcome]:
    """hypriv first. One start stands for the median of the ten, in time and in utility."""
    programme = Programme(np.array(trial["sources"]), trial["budget"])
    starts = np.array(trial["starts"])
    programme.check_gradients(starts[0])
    climbs = [programme.climb(start) for start in starts]
    outcomes = {
        "`exact`" if programme.count == 2 else "`auto`": Outcome(**trial["hypriv"]),
        f"SciPy, {len(climbs)} starts": Outcome(sum(climb.seconds for climb in climbs),
                                                max(climb.utility for climb in climbs)),
        "SciPy, 1 start": typical(climbs),
        "NLopt, 1 start": typical([Outcome(**climb) for climb in trial["nlopt"]]),
    }
    if "exhaustive" in trial:
        outcomes["`exhaustive`"] = Outcome(**trial["exhaustive"])
    for name, outcome in outcomes.items():
        if outcome.utility > float(trial["bound"]) * (1 + 1e-8):
            raise SystemExit(f"{name} beats the proven bound on {trial['sources']}")
    return outcomes


def figure(value: float) -> str:
    return f"{value:.3g}" if value < 99.5 else f"{value:.0f}"


def duration(seconds: float) -> str:
    if seconds < 1e-3:
        return f"{figure(seconds * 1e6)} µs"
    return f"{figure(seconds * 1e3)} ms" if seconds < 1 else f"{figure(seconds)} s"


def print_rows(shape: tuple[int, ...], trials: Sequence[dict[str, Any]]) -> None:
    results = [contestants(trial) for trial in trials]
    own = next(iter(results[0]))
    proven = f"{sum(trial['optimal'] for trial in trials)} of {len(trials)}"
    for name in results[0]:
        middle = typical([result[name] for result in results])
        slower = median(result[name].seconds / result[own].seconds for result in results)
        shares = [result[name].utility / result[own].utility for result in results]
        cells = [*map(str, shape), name, duration(middle.seconds), figure(slower),
                 f"{middle.utility:.6g}", f"{min(shares):.6f} to {max(shares):.6f}",
                 proven if name == own else ""]
        print(f"| {' | '.join(cells)} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("problems", choices=["binary", "many"], help="two hypotheses, or more")
    parser.add_argument("--benchmark", default="build/bin/hypriv-benchmark")
    parser.add_argument("--quick", action="store_true", help="few and small problems")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", "Values in x were outside bounds")
    command = [options.benchmark, f"{options.problems}-trials"] + ["--quick"] * options.quick
    # The C++ contestants finish first, so that no two run at once.
    lines = subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout.splitlines()
    print("| K | M | Solver | Time | Times hypriv's | Utility | Share of hypriv's | Optimal |")
    print("| --- " * 8 + "|")
    for shape, trials in groupby(map(json.loads, lines), lambda trial: np.shape(trial["sources"])):
        print_rows(shape, list(trials))
    print(f"\nSciPy {scipy.__version__}. Times, their ratios and utilities are medians over the "
          "problems; shares are the least and the greatest.")


if __name__ == "__main__":
    main()
