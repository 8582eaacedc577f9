#!/usr/bin/env bash
# setup_test.sh CHECKOUT: which way scripts/run.sh takes on a machine without apt or libraries.
# Stand-ins take the place of conda and CMake, so nothing is installed or built.
set -euo pipefail
home=$(mktemp -d)
trap 'rm -rf "$home"' EXIT
mkdir "$home/bin" "$home/checkout"
cp -r "$1/scripts" "$1/environment.yml" "$home/checkout"
for program in bash dirname env sed grep mkdir rm ln realpath nproc cp; do
  ln -s "$(type -P "$program")" "$home/bin/"
done

fail() { echo "FAILED: $*" && cat "$home/said" && exit 1; }
run() { env -i PATH="$home/bin" "$@" >"$home/said" 2>&1; }
script=$home/checkout/scripts/run.sh

if run "$script" --build-only; then fail "it went on without a compiler"; fi
grep -q 'Missing: cmake' "$home/said" || fail "it did not list what is missing"
grep -q 'put micromamba' "$home/said" || fail "it did not say how to get micromamba"
if run "$script" --conda --build-only; then fail "--conda went on without conda"; fi
grep -q 'put micromamba' "$home/said" || fail "--conda did not say how to get micromamba"

printf '#!/bin/sh\necho "cmake in $%s" >>%q\n' CONDA_PREFIX "$home/calls" >"$home/cmake"
# Its fourth word is the prefix.
cat >"$home/conda" <<END
#!/bin/sh
echo "\$*" >>"$home/calls"
mkdir -p "\$4/conda-meta" "\$4/bin" && cp "$home/cmake" "\$4/bin/"
END
chmod +x "$home/cmake" "$home/conda"
prefix=$(realpath "$home")/checkout/build/conda
for tool in micromamba mamba conda; do
  rm -rf "$home/checkout/build" "$home/calls" "$home"/bin/*mamba
  cp "$home/conda" "$home/bin/$tool"
  if run HYPRIV_NO_INSTALL=1 "$script" --build-only || [[ -e $home/calls ]]; then
    fail "HYPRIV_NO_INSTALL did not keep it from $tool"
  fi
  run "$script" --build-only || fail "it did not use $tool by itself"
  run "$script" --build-only || fail "it did not stay with the environment"
  [[ $(grep -c '^create.* --channel conda-forge .*sysroot_linux-64=2.28' "$home/calls") == 1 ]] ||
    fail "$tool did not make the environment exactly once"
  grep -qxF "cmake in $prefix" "$home/calls" || fail "it did not build in the environment"
done
echo "passed"
