# shellcheck shell=bash
# Every test, on the optimised build with warnings as errors.
source .ci/environment.sh

configure default -DHYPRIV_WERROR=ON -DCMAKE_CXX_COMPILER_LAUNCHER=ccache
scripts/test.sh
