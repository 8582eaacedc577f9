"""What CI asks of the installed manylinux wheel: its libraries are its own, and have licences."""

import importlib.metadata
import re
import subprocess
import sys
from pathlib import Path

import numpy

RUNTIMES = re.compile(r"(ld-linux.*|lib(c|m|dl|rt|pthread|gcc_s|stdc\+\+))(-[\d.]+)?\.so.*")


def loaded():
    lines = Path("/proc/self/maps").read_text().splitlines()
    return {Path(line.split(maxsplit=5)[-1]) for line in lines if ".so" in line}


numpy.ones((2, 2)) @ numpy.ones(2)
before = loaded()
import hypriv  # noqa: E402

assert hypriv.solve([[0.95, 0.05], [0.55, 0.45]], epsilon=0.01).verify()
home = Path(hypriv.__file__).parents[1]
bundled = set((home / "hypriv.libs").iterdir())
assert bundled <= loaded(), bundled - loaded()
assert all(re.search(r"-[0-9a-f]{8}\.", library.name) for library in bundled), bundled

# What the wheel's files ask for, whether or not Python or NumPy had loaded it already.
own = {*bundled, *(home / "hypriv").glob("*.so*")}
listing = subprocess.run(["readelf", "-d", *own], capture_output=True, text=True, check=True).stdout
needed = set(re.findall(r"\(NEEDED\).*\[(.*)\]", listing)) - {library.name for library in own}
assert needed and all(map(RUNTIMES.fullmatch, needed)), needed
assert own <= loaded() - before, "a library of the wheel was not the one that was loaded"

files = {str(file): file for file in importlib.metadata.files("hypriv")}
index = next(file for name, file in files.items() if name.endswith("bundled/README.txt"))
assert all(library.name in index.read_text() for library in bundled)
assert any(name.endswith("bundled/gnu/COPYING3") for name in files)
assert Path(sys.prefix, "bin/hypriv").exists()
print(f"{len(bundled)} libraries are inside; from outside it needs {', '.join(sorted(needed))}")
