"""Times a campaign whose metric is in Python, on one core and on two, and compares its rows."""

import argparse
import tempfile
import time
from pathlib import Path
from typing import Any

import hypriv

CONFIG = Path(__file__).resolve().parents[2] / "plugins/example-python/campaign.ini"
WAYS: dict[str, dict[str, Any]] = {
    "1 thread": {"threads": 1},
    "2 processes": {"threads": 2},
    "2 threads, with `processes=False`": {"threads": 2, "processes": False},
}


def timed_run(sets: int, way: dict[str, Any]) -> tuple[float, str]:
    """The seconds of the whole call, and the rows without their times."""
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        campaign = hypriv.run(CONFIG, folder, set={"sources.count": sets}, report=False, **way)
        seconds = time.perf_counter() - start
        return seconds, campaign.to_pandas().drop(columns="seconds").to_csv()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="a small sweep, to try the script")
    sets, rounds = (2, 1) if parser.parse_args().quick else (10, 3)
    runs = [{name: timed_run(sets, way) for name, way in WAYS.items()} for _ in range(rounds)]
    if len({rows for each in runs for _, rows in each.values()}) != 1:
        raise SystemExit("the rows differ between runs")
    best = {name: min(each[name][0] for each in runs) for name in WAYS}
    print("| Way | Time | Times as fast as 1 thread |\n| --- | ---: | ---: |")
    for name, seconds in best.items():
        print(f"| {name} | {seconds:.1f} s | {best['1 thread'] / seconds:.2f} |")


if __name__ == "__main__":
    main()
