#!/usr/bin/env bash
# scripts/wheel.sh 3.11: leaves in dist/ a manylinux_2_28 wheel for that Python, with its libraries
# inside. It needs micromamba, mamba or conda, and no root. docs/platforms.md has the method.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

if [[ $# != 1 || ! $1 =~ ^3\.[1-9][0-9]$ ]]; then
  say "usage: scripts/wheel.sh VERSION, with a version of Python from 3.10, such as 3.11"
  exit 2
fi
folder=$root/build-wheel
libraries=$folder/libraries
runtime=$folder/runtime
tools=$folder/python-$1
work=$folder/work

mapfile -t packages < <(packages_of "$root/scripts/wheel/libraries.yml")
conda_environment "$libraries" "${packages[@]}"
conda_environment "$runtime" --no-deps libstdcxx-ng=7.5 libgcc-ng=7.5
conda_environment "$tools" "python=$1" pip scikit-build-core pybind11 cmake ninja auditwheel patchelf wheel
activate "$libraries"
PATH=$tools/bin:$PATH
unset PYTHONPATH
export PYTHONNOUSERSITE=1
rm -rf "$work"
mkdir -p "$work" "$folder/link" "$root/dist"

python "$root/scripts/wheel/adapt_libraries.py" "$libraries/lib"

# The linker takes from GCC 7's runtime all that this has, so that the wheel shares the system's with
# its host and with plugins. Only what is newer is copied in, from the static libraries.
echo "INPUT(\"$runtime/lib/libstdc++.so.6\" \"$("$CXX" -print-file-name=libstdc++.a)\")" >"$folder/link/libstdc++.so"
echo "GROUP(\"$runtime/lib/libgcc_s.so.1\" -lgcc)" >"$folder/link/libgcc_s.so"
export LDFLAGS="-L$folder/link -Wl,--exclude-libs,ALL -Wl,--strip-all $LDFLAGS"

say "Building the wheel in $folder"
# MPI must be the cluster's own. Without it, ranks share a campaign through its folder.
CMAKE_BUILD_PARALLEL_LEVEL=${CMAKE_BUILD_PARALLEL_LEVEL:-$(cores)} \
  quietly python -m pip wheel "$root" --no-build-isolation --no-deps --no-index --no-cache-dir \
  --wheel-dir "$work/built" --config-settings "build-dir=$folder/build-$1" \
  --config-settings cmake.define.HYPRIV_MPI=OFF

# auditwheel refuses what needs a newer system, and copies each library in under a name of its own.
quietly auditwheel repair --plat "manylinux_2_28_$(uname -m)" --only-plat \
  --wheel-dir "$work/repaired" "$work"/built/*.whl
quietly wheel unpack --dest "$work/unpacked" "$work"/repaired/*.whl
python "$root/scripts/wheel/add_licences.py" "$work"/unpacked/* "$libraries" "$tools"
quietly wheel pack --dest-dir "$root/dist" "$work"/unpacked/*
wheels=("$work"/repaired/*.whl)
echo "$root/dist/${wheels[0]##*/}"
