#!/usr/bin/env bash
# Runs the readers under libFuzzer, with AddressSanitizer and UBSan:
#
#   scripts/fuzz.sh [SECONDS [TARGET...]]
#
# Each target, a folder of tests/fuzz/seeds, runs for SECONDS (60). What it learns is kept in
# build-fuzz for the next run, with its log and any input that shows a fault.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/setup.sh"

seconds=${1:-60}
[[ $seconds =~ ^[1-9][0-9]*$ ]] || { say "usage: scripts/fuzz.sh [SECONDS [TARGET...]]" && exit 2; }
cd "$root/tests/fuzz/seeds"
all=(*)
targets=("${@:2}")
((${#targets[@]} > 0)) || targets=("${all[@]}")
for target in "${targets[@]}"; do
  [[ " ${all[*]} " == *" $target "* ]] ||
    { say "unknown target '$target'; expected: ${all[*]}" && exit 2; }
done

require_packages run test ci
folder=$root/build-fuzz
configure sanitize -B "$folder" -DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++ \
  -DCMAKE_CXX_FLAGS=-fsanitize=fuzzer-no-link
cmake --build "$folder" --target fuzzer --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(cores)}" >&2

status=0
for target in "${targets[@]}"; do
  log=$folder/$target.log
  mkdir -p "$folder/corpus/$target"
  # The readers write notes to standard error, which -close_fd_mask silences.
  if HYPRIV_FUZZ_TARGET=$target UBSAN_OPTIONS=print_stacktrace=1 "$folder/bin/fuzzer" \
    -max_total_time="$seconds" -timeout=30 -close_fd_mask=2 -print_funcs=0 \
    -dict=../words.dict -artifact_prefix="$folder/$target-" "$folder/corpus/$target" "$target" \
    2>"$log"; then
    echo "$target: no fault in $(sed -n 's/^Done \([0-9]*\) runs.*/\1/p' "$log") inputs"
  else
    echo "$target: FAULT; see $log"
    status=1
  fi
done
exit $status
