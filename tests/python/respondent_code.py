"""Runs the manual's lines that draw from a published mechanism: `respondent_code.py js`, or `r`.

Exits 77, which CTest counts as a skip, where Chromium or R's packages are missing.
"""

import collections
import math
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from support import ROOT

import hypriv

DRAWS = 20_000
#: A count is beyond so many standard deviations once in 500 million times.
DEVIATIONS = 6
MECHANISM = hypriv.Mechanism([[0.7, 0, 0.3], [0.1, 0.25, 0.65]], ["1", "two"], ["a", "b", "c"])


def output_of(*words, folder):
    return subprocess.run(words, check=True, capture_output=True, text=True, cwd=folder,
                          timeout=300).stdout


def skip(reason):
    print("skipped:", reason)
    sys.exit(77)


def drawn_in_browser(code, folder):
    if not shutil.which("chromium"):
        skip("chromium is missing")
    (folder / "page.html").write_text(f"""<body><script>{code}
        const published = {MECHANISM.to_json()};
        const answers = published.symbols.flatMap((answer) => Array({DRAWS}).fill(answer));
        document.body.textContent = answers.map((one) => randomise(published, one)).join(" ");
        </script>""")
    page = output_of(
        "chromium", "--headless", "--disable-gpu", "--disable-quic", "--no-first-run",
        "--disable-background-networking", "--disable-component-update", "--disable-sync",
        *(["--no-sandbox"] if os.geteuid() == 0 else []), f"--user-data-dir={folder / 'profile'}",
        "--dump-dom", (folder / "page.html").as_uri(), folder=folder)
    return re.search("<body>(.*)</body>", page, re.S)[1].split()


def drawn_in_r(code, folder):
    probe = ["Rscript", "-e", "library(jsonlite); library(openssl)"]
    if not shutil.which("Rscript") or subprocess.run(probe, capture_output=True).returncode:
        skip("R with jsonlite and openssl is missing")
    MECHANISM.save(folder / "mechanism.json")
    (folder / "draw.R").write_text(
        f"{code}\ncat(randomise(published, rep(published$symbols, each = {DRAWS})))")
    return output_of("Rscript", "draw.R", folder=folder).split()


def main(language):
    page = (ROOT / "docs/respondents.md").read_text()
    code = re.search(f"^```{language}\n(.*?)^```$", page, re.S | re.M)[1]
    with tempfile.TemporaryDirectory() as folder:
        drawn = {"js": drawn_in_browser, "r": drawn_in_r}[language](code, Path(folder))
    assert len(drawn) == 2 * DRAWS and set(drawn) == set(MECHANISM.outputs), drawn[:20]
    for start, row in zip((0, DRAWS), MECHANISM.matrix):
        counts = collections.Counter(drawn[start:start + DRAWS])
        for output, chance in zip(MECHANISM.outputs, row):
            deviation = math.sqrt(DRAWS * chance * (1 - chance))
            assert abs(counts[output] - DRAWS * chance) <= DEVIATIONS * deviation, (row, counts)


if __name__ == "__main__":
    main(sys.argv[1])
