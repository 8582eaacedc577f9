# shellcheck shell=bash
# Most of clang-tidy's time goes on library headers, so it reads the sources in unity batches.
source .ci/environment.sh

configure tidy
sed -n 's/^ *"file": "\(.*\)",\{0,1\}$/\1/p' build-tidy/compile_commands.json | sort -u |
  xargs -d '\n' -n 1 -P "$(cores)" clang-tidy -p build-tidy --quiet --config-file=.clang-tidy 2>&1 |
  sed '/^[0-9]* warnings\{0,1\} generated\.$/d'
