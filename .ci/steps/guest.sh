# shellcheck shell=bash
# The Python tests on the module that the step `test` has built, as a guest of conda-forge's Python:
# beside another BLAS, and the newest NumPy, pandas, polars and Arrow.
source .ci/environment.sh

need_micromamba
compgen -G 'build/python/hypriv/_core.*.so' >/dev/null ||
  { say "NOT RUN: build/ has no Python package; run the step 'test' first" && exit 1; }

make_scratch
host=$scratch/host
conda_environment "$host" "python=$(python_version)" 'numpy>=2' 'pandas>=3' polars pyarrow matplotlib-base
export PYTHONDONTWRITEBYTECODE=1 PYTHONNOUSERSITE=1 PYTHONPATH=$root/build/python
export HYPRIV_COMMAND=$scratch/hypriv HYPRIV_BUILD=$root/build HYPRIV_PYTHON=$host/bin/python
export HYPRIV_EXAMPLE_PLUGIN=$root/build/tests/framework/loader/hellinger_information.so

# The tests would skip what is missing. hypriv comes first, as it must then leave NumPy its own BLAS.
"$host/bin/python" -c 'import hypriv, numpy, pandas, polars, pyarrow
assert numpy.allclose(numpy.linalg.inv(2 * numpy.eye(300)) @ numpy.ones((300, 300)), 0.5)
print(*(f"{one.__name__} {one.__version__}" for one in (numpy, pandas, polars, pyarrow)))'
# That Python gives the module its own BLAS. The command needs the same, to agree to the last bit.
printf '#!/usr/bin/env bash\nLD_LIBRARY_PATH=%q exec %q "$@"\n' "$host/lib" "$root/build/bin/hypriv" \
  >"$HYPRIV_COMMAND"
chmod +x "$HYPRIV_COMMAND"
cd tests/python
timeout 600 "$host/bin/python" -m unittest discover -p '*_test.py'
