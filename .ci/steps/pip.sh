# shellcheck shell=bash
# The Python package as pip gives it, from a clone of the last commit and from its URL. Both are
# tried with the clone gone, in environments that hold NumPy and nothing else. Then the notebook.
source .ci/environment.sh

make_scratch
url=file://$root
commit=$(git rev-parse HEAD)
cd "$scratch"
unset PYTHONPATH

# Debian 12 has no scikit-build-core. Without conda-forge's, pip fetches it as it does for a user.
building=(--no-deps --no-cache-dir --config-settings build-dir=build)
backend=
if command -v micromamba >/dev/null; then
  quietly micromamba create --yes --prefix "$scratch/backend" --override-channels \
    --channel conda-forge --no-deps scikit-build-core packaging pathspec typing_extensions
  # With no Python in the prefix, the modules lie at its top.
  backend=$scratch/backend
  building+=(--no-build-isolation --no-index)
fi

# The build folder and the compiler's name are those of the step `test`, so its cache serves every file.
build_wheel() {
  CXX=${CXX:-c++} PYTHONPATH=$backend TMPDIR=$scratch CCACHE_BASEDIR=$scratch \
    quietly "$python" -m pip wheel "${building[@]}" --wheel-dir "$1" "$2"
}

echo "Building wheels from a clone of $url, and from that URL"
git init --quiet clone
git -C clone fetch --quiet --depth 1 "$url" HEAD
git -C clone checkout --quiet FETCH_HEAD
build_wheel from-clone ./clone
rm -rf clone
build_wheel from-url "git+$url@$commit"

for origin in from-clone from-url; do
  echo "Trying the wheel $origin"
  install_wheel "$origin/env" "$origin"/hypriv-*.whl
  inside=$scratch/$origin/env/bin/python
  (($(ldd "$site"/hypriv/_core*.so | grep -cF "=> $site/hypriv/") == 2))
  test -x "$origin/env/bin/check_proof.py"
  "$inside" -I "$root/tests/python/installed.py"
done

echo "Checking a user's types against the wheel"
quietly mypy --python-executable "$inside" --strict "$root/tests/python/installed.py"

echo "Executing the notebook"
PYTHONPATH=$site "$python" "$root/tests/python/execute_notebook.py"
