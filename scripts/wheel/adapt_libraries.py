"""adapt_libraries.py FOLDER: fits the libraries of the wheel's own environment for auditwheel.

Each step leaves a library as it is where it has been done before.
"""

import contextlib
import os
import shutil
import struct
import subprocess
import sys
from pathlib import Path
from typing import Iterator

from elftools.elf.elffile import ELFFile

#: Highway converts 16-bit floats only to print them, which hypriv never asks it to do.
UNUSED_BY_HIGHWAY = {"__extendhfdf2": "GCC_12.0.0"}
STB_WEAK = 2
NO_VERSION = 1


@contextlib.contextmanager
def changing(library: Path) -> Iterator[Path]:
    """A copy that then takes the library's place. The file itself is a link into conda's cache."""
    real = library.resolve(strict=True)
    copy = real.with_name(real.name + ".changing")
    shutil.copy(real, copy)
    yield copy
    copy.replace(real)


def patch(library: Path, *options: str) -> None:
    with changing(library) as copy:
        subprocess.run(["patchelf", *options, copy], check=True)


def make_optional(library: Path, symbol: str, version: str) -> None:
    """Lets the library load on a system that has neither the symbol nor its version."""
    with changing(library) as copy, copy.open("r+b") as file:
        elf = ELFFile(file)
        symbols, versions, needs = map(
            elf.get_section_by_name, (".dynsym", ".gnu.version", ".gnu.version_r")
        )
        edits = []
        for index, entry in enumerate(symbols.iter_symbols()):
            if entry.name == symbol:  # The binding is the upper half of the entry's fifth byte.
                start = symbols["sh_offset"] + index * symbols["sh_entsize"]
                edits.append((start + 4, bytes([STB_WEAK << 4])))
                edits.append((versions["sh_offset"] + 2 * index, struct.pack("<H", NO_VERSION)))
        # The need for the version becomes a second need for another one of the same library.
        start = needs["sh_offset"]
        for need, wanted in needs.iter_versions():
            place, places = start + need["vn_aux"], {}
            for one in wanted:
                places[one.name] = place, one
                place += one["vna_next"]
            if version in places:
                place, _ = places.pop(version)
                _, other = places[min(places)]
                edits.append((place, struct.pack("<I", other["vna_hash"])))
                edits.append((place + 8, struct.pack("<I", other["vna_name"])))
            start += need["vn_next"]
        for place, content in edits:
            file.seek(place)
            file.write(content)


def main(folder: Path) -> None:
    done = folder / "hypriv-adapted"
    packages = (folder.parent / "conda-meta/history").read_text() + Path(__file__).read_text()
    if done.exists() and done.read_text() == packages:
        return
    # These come with their debugging information, which is most of their size.
    for name in ("libgfortran.so.5", "libgomp.so.1", "libquadmath.so.0"):
        with changing(folder / name) as copy:
            subprocess.run([os.environ["STRIP"], "--strip-unneeded", copy], check=True)
    # Only Clp's own command calls these, and readline's licence is the GPL.
    for name in ("libreadline.so.8", "libncurses.so.6", "libtinfo.so.6"):
        patch(folder / "libClp.so", "--remove-needed", name)
    # auditwheel counts on the system for a library of zlib's name, and copies in any other.
    shutil.copy(folder / "libz.so.1", folder / "libzlib.so.1")
    patch(folder / "libzlib.so.1", "--set-soname", "libzlib.so.1")
    for name in ("libCoinUtils.so", "libsqlite3.so"):
        patch(folder / name, "--replace-needed", "libz.so.1", "libzlib.so.1")
    for symbol, version in UNUSED_BY_HIGHWAY.items():
        make_optional(folder / "libhwy.so", symbol, version)
    done.write_text(packages)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
