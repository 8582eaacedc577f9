# shellcheck shell=bash
# The Python tests under conda-forge's newest NumPy, pandas, polars and Arrow, on the libraries that
# the step `test` has built: first with that step's module, then with the newest Python and pybind11.
source .ci/environment.sh

command -v micromamba >/dev/null ||
  { say "NOT RUN: this step needs micromamba in PATH, to install from conda-forge" && exit 1; }
compgen -G 'build/python/hypriv/_core.*.so' >/dev/null ||
  { say "NOT RUN: build/ has no Python package; run the step 'test' first" && exit 1; }

make_scratch
export PYTHONDONTWRITEBYTECODE=1 PYTHONNOUSERSITE=1 HYPRIV_COMMAND=$scratch/hypriv
export HYPRIV_EXAMPLE_PLUGIN=$root/build/tests/framework/loader/hellinger_information.so

# create PREFIX PACKAGE...
create() {
  quietly micromamba create --yes --prefix "$1" --override-channels --channel conda-forge \
    "${@:2}" 'numpy>=2' 'pandas>=3' polars pyarrow
}

# run_tests PREFIX FOLDER: the tests of the package in that folder. The imports come first, since
# the tests would skip what is missing.
run_tests() {
  "$1/bin/python" -c 'import sys, numpy, pandas, polars, pyarrow
print("Python", sys.version.split()[0],
      *(f"{one.__name__} {one.__version__}" for one in (numpy, pandas, polars, pyarrow)))'
  # That Python gives the module its own BLAS. The command needs the same, to agree to the last bit.
  printf '#!/usr/bin/env bash\nLD_LIBRARY_PATH=%q exec %q "$@"\n' "$1/lib" "$root/build/bin/hypriv" \
    >"$HYPRIV_COMMAND"
  chmod +x "$HYPRIV_COMMAND"
  (cd tests/python && PYTHONPATH=$2 timeout 600 "$1/bin/python" -m unittest discover -p '*_test.py')
}

echo "The module as built, under newer packages than it was built with"
create "$scratch/same" "python=$("$python" -c 'import sys; print("%d.%d" % sys.version_info[:2])')"
run_tests "$scratch/same" "$root/build/python"

echo "The binding, rebuilt for the newest Python"
# A fixed folder, so that the compiler's cache serves the next run.
newest=$root/build-conda
trap 'rm -rf "$scratch" "$newest"' EXIT
rm -rf "$newest"
create "$newest/env" python pybind11
cp -r python/hypriv "$newest/"
printf '#include "%s"\n' python/binding/*.cpp >"$newest/binding.cpp"
read -ra headers <<<"$("$newest/env/bin/python" -m pybind11 --includes)"
ccache "${CXX:-c++}" -std=c++20 -O1 -fPIC -fvisibility=hidden -Wall -Werror \
  -I. -Iframework/include -Iexperiments/include "${headers[@]/#-I/-isystem}" \
  -c "$newest/binding.cpp" -o "$newest/binding.o"
"${CXX:-c++}" -shared "$newest/binding.o" -o "$newest/hypriv/_core.so" \
  -Lbuild/lib -lhypriv-experiments -lhypriv -Wl,-rpath,"$root/build/lib"
run_tests "$newest/env" "$newest"
