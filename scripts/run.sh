#!/usr/bin/env bash
# Installs what is missing, builds build/bin/hypriv, and runs a campaign.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

usage() {
  cat <<'END'
usage: scripts/run.sh CONFIG [options of hypriv run]
       scripts/run.sh --build-only

Installs the Debian packages that are missing (set HYPRIV_NO_INSTALL=1 to only list them), builds
build/bin/hypriv, and runs the campaign. For example: scripts/run.sh configs/paper.ini
END
}

case ${1:-} in
  '') usage >&2 && exit 2 ;;
  -h | --help) usage && exit 0 ;;
  -*) ;;
  *) [[ -e $1 ]] || { say "$1: no such file; expected a config such as configs/paper.ini" && exit 2; } ;;
esac

require_packages run optional
# The tests need packages of their own, so a first build leaves them out; test.sh turns them on.
[[ -f $root/build/build.ninja ]] || configure default -DHYPRIV_BUILD_TESTS=OFF
build hypriv-cli
[[ $1 == --build-only ]] || exec "$root/build/bin/hypriv" run "$@"
