# shellcheck shell=bash
# Every test, under AddressSanitizer and UBSan.
source .ci/environment.sh

configure sanitize
cmake --build --preset sanitize --parallel "$(cores)"
ctest --preset sanitize --parallel "$(cores)"
