# shellcheck shell=bash
# The layout of the C++ files.
source .ci/environment.sh

files '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror
