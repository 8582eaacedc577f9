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
