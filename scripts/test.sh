#!/usr/bin/env bash
# Installs what is missing, builds everything, and runs every test. --conda takes everything from
# conda-forge, as in run.sh. Other options go to ctest: `scripts/test.sh -R report` runs one suite.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

read_conda_option "$@"
provide run optional python test
configure_python default -DHYPRIV_BUILD_TESTS=ON
build all
cd "$root"
exec ctest --preset default --parallel "$(cores)" "${arguments[@]}"
