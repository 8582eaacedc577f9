#!/usr/bin/env bash
# Installs what is missing, builds build/bin/hypriv, and runs a campaign.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

usage() {
  cat <<'END'
usage: scripts/run.sh [--conda] CONFIG [options of hypriv run]
       scripts/run.sh [--conda] --build-only [--python]

Installs what is missing (set HYPRIV_NO_INSTALL=1 to only list it), builds build/bin/hypriv, and
runs the campaign. For example: scripts/run.sh configs/paper.ini

It installs Debian's packages where it can. Otherwise, and with --conda, it needs no root: it puts
environment.yml into build/conda, or the folder that HYPRIV_CONDA_PREFIX names, with micromamba,
mamba or conda.

--python also leaves the Python package in build/python, as does a campaign that names a .py file.
It is for conda's Python; or for Debian's python3, or the interpreter that HYPRIV_PYTHON names.
END
}

read_conda_option "$@"
set -- "${arguments[@]}"
case ${1:-} in
  '') usage >&2 && exit 2 ;;
  -h | --help) usage && exit 0 ;;
  --python) set -- --build-only --python ;;
  -*) ;;
  *) [[ -e $1 ]] || { say "$1: no such file; expected a config such as configs/paper.ini" && exit 2; } ;;
esac

groups=(run optional)
if [[ $1 == --build-only && $# -gt 1 ]]; then
  [[ ${*:2} == --python ]] || { say "found '${*:2}' after --build-only; expected --python" && exit 2; }
  groups+=(python)
elif [[ "$* ${HYPRIV_PLUGIN_PATH:-} " =~ \.py[\ ,:] ]] ||
  { [[ -f $1 ]] && grep -qE '^[^;#]*\.py\b' -- "$1"; }; then
  groups+=(python)
fi

provide "${groups[@]}"
# The tests need packages of their own, so a first build leaves them out; test.sh turns them on.
[[ -f $root/build/build.ninja ]] || configure default -DHYPRIV_BUILD_TESTS=OFF
build hypriv-cli
if [[ ${groups[-1]} == python ]]; then
  configure_python default
  build hypriv-python
  say "To use the package: PYTHONPATH=$root/build/python $python"
fi
[[ $1 == --build-only ]] || exec "$root/build/bin/hypriv" run "$@"
