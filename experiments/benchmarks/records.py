"""Measures `fit` and `privatize` on a large file of records, beside pandas doing the same."""

import argparse
import json
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable, Sequence

import numpy as np
import pandas as pd

ROOT = Path(__file__).resolve().parents[2]
TABLE = ROOT / "configs/data/berkeley_departments.csv"
CHUNK = 1_000_000
REPEATS = 3


def write_records(path: Path, count: int, quoted: bool) -> None:
    """Applicants drawn from the Berkeley table, with two columns that neither command needs."""
    table = pd.read_csv(TABLE, index_col=0)
    cells = table.stack()
    mark = '"' if quoted else ""
    middles = [f",{mark}{symbol}{mark},{mark}{gender}{mark}," for symbol, gender in cells.index]
    random = np.random.default_rng(1)
    with path.open("w") as stream:
        stream.write("id,department,gender,age\n")
        for start in range(0, count, CHUNK):
            size = min(CHUNK, count - start)
            picks = random.choice(len(cells), size, p=cells / cells.sum()).tolist()
            ages = random.integers(20, 60, size).tolist()
            stream.writelines(f"{start + n}{middles[pick]}{age}\n"
                              for n, (pick, age) in enumerate(zip(picks, ages)))


def pandas_fit(records: str, out: str) -> None:
    frame = pd.read_csv(records, usecols=["department", "gender"], dtype="category")
    frame.groupby(["department", "gender"]).size().unstack().to_csv(out)


def pandas_privatize(records: str, solution: str, out: str) -> None:
    """Vectorised, and with NumPy's default generator, which is cheaper than a secure one."""
    saved = json.loads(Path(solution).read_text())
    cumulative = np.cumsum(saved["mechanism"], axis=1)
    column = pd.read_csv(records, usecols=["department"], dtype="category")["department"]
    codes = column.cat.set_categories(saved["problem"]["symbols"]).cat.codes.to_numpy()
    if (codes < 0).any():
        raise SystemExit("unknown symbol")
    draws = np.random.default_rng().random(len(codes))
    outputs = np.zeros(len(codes), np.int8)
    for edges in cumulative.T[:-1]:
        outputs += draws >= edges[codes]
    names = [f"y{j + 1}" for j in range(cumulative.shape[1])]
    pd.DataFrame({"output": pd.Categorical.from_codes(outputs, names)}).to_csv(out, index=False)


PANDAS_JOBS: dict[str, Callable[..., None]] = {"fit": pandas_fit, "privatize": pandas_privatize}


@dataclass(order=True)
class Run:
    seconds: float
    megabytes: float


def measure(command: Sequence[object], folder: Path) -> Run:
    """GNU time gives the peak memory: a child of this process would be charged with ours."""
    report = folder / "peak"
    words = ["time", "--format", "%M", "--output", *map(str, [report, *command])]
    start = time.perf_counter()
    done = subprocess.run(words, capture_output=True, text=True)
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        raise SystemExit(f"{' '.join(words)} failed:\n{done.stderr}")
    # The pandas job times itself, so that Python's start and its imports do not count.
    return Run(float(done.stdout or seconds), int(report.read_text()) * 1024 / 1e6)


def check_privatised(path: Path, counts: pd.DataFrame, solution: Path) -> None:
    """Each output must come as often as the mechanism says, within five standard deviations."""
    mechanism = np.array(json.loads(solution.read_text())["mechanism"])
    expected = counts.sum(axis=1).to_numpy() @ mechanism
    seen = pd.read_csv(path, dtype="category")["output"].value_counts().sort_index().to_numpy()
    if seen.sum() != counts.to_numpy().sum() or (abs(seen - expected) > 5 * expected**0.5).any():
        raise SystemExit(f"{path.name} has the counts {seen}; expected about {expected}")


def compare(hypriv: str, folder: Path, count: int, quoted: bool, repeats: int) -> None:
    records, solution = folder / "records.csv", folder / "solution.json"
    ours, theirs = folder / "hypriv.csv", folder / "pandas.csv"
    write_records(records, count, quoted)

    def print_row(job: str, options: Sequence[object], inputs: Sequence[Path]) -> None:
        command = [hypriv, job, records, "--column", "department", *options, "--out", ours]
        rival = [sys.executable, __file__, "--pandas", job, *inputs, theirs]
        runs = [(measure(command, folder), measure(rival, folder)) for _ in range(repeats)]
        own, other = (min(side) for side in zip(*runs))
        print(f"| `{job}` | {count:,}{', quoted' if quoted else ''} | {own.seconds:.2f} "
              f"| {other.seconds:.2f} | {other.seconds / own.seconds:.1f} "
              f"| {own.megabytes:.0f} | {other.megabytes:.0f} |", flush=True)

    print_row("fit", ["--class", "gender"], [records])
    counts = pd.read_csv(ours, index_col=0)
    if not counts.equals(pd.read_csv(theirs, index_col=0)):
        raise SystemExit("hypriv and pandas count differently")
    print_row("privatize", ["--mechanism", solution], [records, solution])
    for path in (ours, theirs):
        check_privatised(path, counts, solution)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hypriv", default=str(ROOT / "build/bin/hypriv"))
    parser.add_argument("--quick", action="store_true", help="a hundredth of the records, once")
    parser.add_argument("--pandas", nargs="+", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.pandas:
        start = time.perf_counter()
        PANDAS_JOBS[options.pandas[0]](*options.pandas[1:])
        print(time.perf_counter() - start)
        return
    if not shutil.which("time"):
        raise SystemExit("this needs GNU time (Debian's package time)")

    count, repeats = (100_000, 1) if options.quick else (10_000_000, REPEATS)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        subprocess.run([options.hypriv, "solve", "--sources", TABLE, "--epsilon", "0.05",
                        "--solver", "eit-calibrated", "--save", folder / "solution.json"],
                       check=True, stdout=subprocess.DEVNULL)
        print("| Command | Records | hypriv (s) | pandas (s) | Times faster "
              "| hypriv (MB) | pandas (MB) |")
        print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
        for size, quoted in ((count // 10, False), (count, False), (count, True)):
            compare(options.hypriv, folder, size, quoted, repeats)
    print(f"\nThe best of {repeats}, from the file to the file, with pandas {pd.__version__}. "
          "Python's start and imports are not timed.")


if __name__ == "__main__":
    main()
