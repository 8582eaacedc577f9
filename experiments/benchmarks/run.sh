#!/usr/bin/env bash
# Installs what is missing, builds the benchmarks, and prints their tables as Markdown.
set -euo pipefail
# shellcheck source=scripts/setup.sh
source "$(dirname "${BASH_SOURCE[0]}")/../../scripts/setup.sh"

names=(slsqp many scaling kernels patterns convex boxes eit bounds budgets partitions threads
  stress metrics families contrasts outside pricing checking balls pilots studies campaigns records
  python workers formulas)
declare -A titles=(
  [slsqp]="The exact solver beside SLSQP and exhaustive search"
  [many]="Many hypotheses beside SLSQP"
  [scaling]="The exact solver on large alphabets"
  [kernels]="Vector code beside scalar code"
  [patterns]="Local DP and maximal leakage beside the LP on all patterns"
  [convex]="Any convex metric beside CVXPY"
  [boxes]="Three and four hypotheses beside CVXPY"
  [eit]="The Euclidean approximation on large alphabets"
  [bounds]="Bounds for five and more hypotheses"
  [budgets]="Large budgets on a million symbols"
  [partitions]="Local DP and maximal leakage on large alphabets"
  [threads]="One solve on two threads"
  [stress]="Stress runs"
  [metrics]="Seeded problems under every metric"
  [families]="Chernoff information for two hypotheses, on seeded problems"
  [contrasts]="Seeded problems with three to six hypotheses"
  [outside]="Metrics as outside plugins give them, on 13 symbols"
  [pricing]="Column generation without a closed form, beside the other solvers"
  [checking]="The cost of checking each proof"
  [balls]="Worst-case designs beside plain ones"
  [pilots]="Simulated pilots, from their design to a test"
  [studies]="Simulated studies on each route, and the time of a statement"
  [campaigns]="Campaigns"
  [records]="Records beside pandas"
  [python]="The Python package beside C++ and the command"
  [workers]="A campaign with a metric in Python, on two cores"
  [formulas]="Proofs from a formula alone, under suprema, and from a gradient"
)

usage() {
  cat <<'END'
usage: experiments/benchmarks/run.sh [--quick] [NAME...]

Runs the named benchmarks, or all. --quick uses small sizes, to try them out. The solvers run on one
thread, except in threads. Exits 1 if a result is wrong or unproven; a slow result is no failure.

END
  for name in "${names[@]}"; do printf '  %-10s %s\n' "$name" "${titles[$name]}"; done
}

quick=()
chosen=()
for word in "$@"; do
  case $word in
    -h | --help) usage && exit 0 ;;
    --quick) quick=(--quick) ;;
    *)
      [[ -n $word && -n ${titles[$word]:-} ]] ||
        { say "unknown benchmark '$word'; expected: ${names[*]}" && exit 2; }
      chosen+=("$word")
      ;;
  esac
done
((${#chosen[@]} > 0)) || chosen=("${names[@]}")

require_packages run optional benchmark
[[ -f $root/build/build.ninja ]] || configure default -DHYPRIV_BUILD_TESTS=OFF
configure default -DHYPRIV_BUILD_BENCHMARKS=ON
build hypriv-benchmark
[[ ! " ${chosen[*]} " =~ \ (campaigns|records|convex|boxes)\  ]] || build hypriv-cli

here=$root/experiments/benchmarks
program=$root/build/bin/hypriv-benchmark

one_thread() { OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 "$@"; }

with_package() {
  require_packages python && configure_python default && build hypriv-cli && build hypriv-python &&
    PYTHONPATH=$root/build/python "$python" "$here/$1.py" "${quick[@]}"
}

# Debian has no CVXPY, so it comes from conda-forge, into the build folder.
beside_cvxpy() {
  local prefix=$root/build/cvxpy
  if [[ ! -x $prefix/bin/python ]]; then
    command -v micromamba >/dev/null || { say "$1 needs micromamba, to install CVXPY" && return 1; }
    micromamba create --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
      cvxpy clarabel highspy >&2 || return 1
  fi
  one_thread "$prefix/bin/python" "$here/$1.py" --hypriv "$root/build/bin/hypriv" "${quick[@]}"
}

measure() {
  case $1 in
    slsqp) one_thread "$python" "$here/slsqp.py" binary --benchmark "$program" "${quick[@]}" ;;
    many) one_thread "$python" "$here/slsqp.py" many --benchmark "$program" "${quick[@]}" ;;
    convex | boxes) beside_cvxpy "$1" ;;
    campaigns | records) "$python" "$here/$1.py" --hypriv "$root/build/bin/hypriv" "${quick[@]}" ;;
    python) with_package python_calls ;;
    workers) with_package python_campaigns ;;
    formulas) with_package formulas ;;
    *) one_thread "$program" "$1" "${quick[@]}" ;;
  esac
}

processor=$(sed -n '/^model name/{s/.*: //p;q}' /proc/cpuinfo)
memory=$(awk '/^MemTotal/ { printf "%.0f", $2 / 1048576 }' /proc/meminfo)
compiler=$(sed -n 's/^CMAKE_CXX_COMPILER:[A-Z]*=//p' "$root/build/CMakeCache.txt")
echo "Hardware: ${processor:-$(uname -m)}, $(cores) cores, $memory GiB." \
  "Compiler: $("${compiler:-c++}" --version | sed -n 1p)."

failed=()
for name in "${chosen[@]}"; do
  printf '\n## %s\n\n' "${titles[$name]}"
  start=$SECONDS
  measure "$name" || failed+=("$name")
  say "$name took $((SECONDS - start)) s"
done
((${#failed[@]} == 0)) || { say "failed: ${failed[*]}" && exit 1; }
