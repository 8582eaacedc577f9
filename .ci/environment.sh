# shellcheck shell=bash
# Sourced by .ci/run and by each step.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../scripts/setup.sh"
cd "$root"

# Every build of CI has the same flags, and paths in the cache are relative to the checkout. So a
# clone that sets CCACHE_BASEDIR to itself builds in seconds.
export HYPRIV_WERROR=ON CMAKE_CXX_COMPILER_LAUNCHER=ccache
export CCACHE_BASEDIR=$root CCACHE_NOHASHDIR=1
unset HYPRIV_PLUGIN_PATH

# The project's files that match the patterns, each ended by a zero byte.
files() { git ls-files -z --cached --others --exclude-standard -- "$@"; }

# Sets `scratch` to a folder that is removed when the step ends.
make_scratch() {
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
}

copy_checkout() { files . | tar --null --files-from - --create | tar --extract --directory "$1"; }

need_micromamba() {
  command -v micromamba >/dev/null ||
    { say "NOT RUN: this step needs micromamba in PATH, to install from conda-forge" && exit 1; }
}

python_version() { "$python" -c 'import sys; print("%d.%d" % sys.version_info[:2])'; }

# install_wheel FOLDER WHEEL: into a new environment with the system's NumPy and nothing else. Sets
# `site` to its folder of packages.
install_wheel() {
  "$python" -m venv --without-pip "$1"
  site=$("$1/bin/python" -c 'import sysconfig; print(sysconfig.get_path("platlib"))')
  ln -s "$("$python" -c 'import numpy; print(numpy.__path__[0])')" "$site/"
  quietly "$python" -m pip --python "$1/bin/python" install --no-deps --no-index "$2"
}

# shellcheck disable=SC2034  # For the steps.
glibc_libraries='libc|libm|libdl|librt|libpthread|libutil|libresolv'

# Fails where one of the programs or libraries asks for a version of glibc after 2.28.
check_glibc() {
  local newest
  newest=$(readelf --version-info "$@" | grep -oP 'GLIBC_2\.\K\d+' | sort -n | tail -n 1)
  ((newest <= 28)) || { say "glibc 2.$newest is needed; expected at most 2.28" && return 1; }
}
