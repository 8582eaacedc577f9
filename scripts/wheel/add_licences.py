"""add_licences.py WHEEL ENVIRONMENT...: gives an unpacked wheel the licences of all code in it.

They come from the conda packages that the code came from. A library without one is an error.
"""

import json
import re
import shutil
import sys
from pathlib import Path
from typing import Any

Package = dict[str, Any]

#: Their code is compiled into hypriv's own libraries.
COMPILED_IN = ["armadillo", "boost-cpp", "fmt", "libstdcxx", "pybind11", "qd", "rapidjson"]
#: The packages of the copies that adapt_libraries.py has made.
COPIES = {"libzlib.so.1": "libzlib"}
#: GCC's packages hold only their exception to the GPL, and libquadmath is under the LGPL.
GNU_TEXTS = "binutils_impl_linux-64"
PUBLIC_DOMAIN = ("Unlicense", "blessing")

OPENING = """\
This wheel holds code of the projects below, as conda-forge built them. Each
folder here has one project's licence, and `gnu` the texts of the GPL and LGPL.
conda-forge's recipe of each package names its source. The libraries lie in
hypriv.libs, where they can be replaced. Their code is unchanged; their names,
search paths and lists of needed libraries and symbols are adapted.

"""


def packages_in(environments: list[Path]) -> dict[str, Package]:
    """By name. The first environment that has one counts."""
    files = [file for one in reversed(environments) for file in one.glob("conda-meta/*.json")]
    packages = [json.loads(file.read_text()) for file in files]
    return {package["name"]: package for package in packages}


def owner_of(library: Path, packages: dict[str, Package]) -> str:
    """auditwheel has put a hash into the name: libqd.so.0 became libqd-0123abcd.so.0."""
    original = re.sub(r"-[0-9a-f]{8}(?=\.)", "", library.name)
    for name, package in packages.items():
        if f"lib/{original}" in package["files"]:
            return name
    return COPIES[original]


def licence_files(package: Package) -> dict[str, Path]:
    """By the name that each gets."""
    home = Path(package["extracted_package_dir"])
    if not home.is_dir():
        sys.exit(f"conda's cache has lost {package['name']}; remove build-wheel, and try again")
    return {
        "-".join(file.relative_to(folder).parts): file
        for folder in (home / "info/licenses", home / "share/licenses")
        for file in folder.rglob("*")
        if file.is_file()
    }


def copy_licences(package: Package, target: Path) -> None:
    files = licence_files(package)
    if not files and package["license"] not in PUBLIC_DOMAIN:
        sys.exit(f"the package {package['name']} has no licence file")
    for name, file in files.items():
        target.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, target / name)


def main(wheel: Path, environments: list[Path]) -> None:
    packages = packages_in(environments)
    owners = {library.name: owner_of(library, packages) for library in wheel.glob("*.libs/*")}
    target = next(wheel.glob("*.dist-info")) / "licenses/bundled"
    lines = []
    for name in sorted({*owners.values(), *COMPILED_IN}):
        package = packages[name]
        copy_licences(package, target / name)
        files = sorted(library for library, owner in owners.items() if owner == name)
        lines.append(
            f"{name} {package['version']} ({package['build']}), {package['license']}:"
            f" {', '.join(files) or 'compiled in'}\n"
        )
    copy_licences(packages[GNU_TEXTS], target / "gnu")
    (target / "README.txt").write_text(OPENING + "".join(lines))


if __name__ == "__main__":
    main(Path(sys.argv[1]), [*map(Path, sys.argv[2:])])
