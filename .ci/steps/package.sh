# shellcheck shell=bash
# Each way to get hypriv, from a clone of the last commit, tried with that clone gone.
source .ci/environment.sh

make_scratch
url=file://$root
commit=$(git rev-parse HEAD)
mkdir "$scratch/study"
cp -r --parents tests/package plugins/example "$scratch/study"
cd "$scratch"

echo "Building a clone of $url"
git init --quiet clone
git -C clone fetch --quiet --depth 1 "$url" HEAD
git -C clone checkout --quiet FETCH_HEAD
CCACHE_BASEDIR=$scratch/clone quietly clone/scripts/run.sh --build-only
quietly cmake --install clone/build --prefix "$scratch/prefix"
quietly cpack --config clone/build/CPackConfig.cmake -B "$scratch/deb"
rm -rf clone

# The installation under a prefix uses its own library, and runs the campaign that it ships.
try_installation() {
  local prefix=$1 out=$scratch/paper-$2
  ldd "$prefix/bin/hypriv" | grep -F "libhypriv.so.0 => $prefix/" >/dev/null
  quietly "$prefix/bin/hypriv" run "$prefix/share/hypriv/configs/paper.ini" --out "$out"
  grep -q '<svg' "$out/report.html"
  test -x "$prefix/bin/check_proof.py"
  test -s "$prefix/share/man/man1/hypriv.1" -a -s "$prefix/share/bash-completion/completions/hypriv"
}

echo "Trying the installed command"
try_installation "$scratch/prefix" prefix

echo "Trying the Debian package"
quietly apt-get install --simulate "$scratch"/deb/hypriv_*.deb
dpkg-deb --field deb/hypriv_*.deb Depends | grep libsqlite3 >/dev/null
dpkg-deb --extract deb/hypriv_*.deb unpacked
try_installation "$scratch/unpacked/usr" deb

echo "Building the example plugin against the installation"
cp -r prefix/share/hypriv/example-plugin plugin
(($(wc -l <plugin/hellinger_information.cpp) <= 40))
quietly cmake -S plugin -B plugin/build -G Ninja -DCMAKE_PREFIX_PATH="$scratch/prefix"
quietly cmake --build plugin/build
quietly prefix/bin/hypriv run plugin/campaign.ini --plugin plugin/build/hellinger-information.so \
  --out plugin/results
grep -q 'hellinger-information.*,optimal,' plugin/results/results.csv

echo "Building the example solver against the installation"
cp -r prefix/share/hypriv/example-solver solver
quietly cmake -S solver -B solver/build -G Ninja -DCMAKE_PREFIX_PATH="$scratch/prefix"
quietly cmake --build solver/build
quietly prefix/bin/hypriv solve --source 0.6,0.3,0.1 --source 0.2,0.3,0.5 --privacy local-dp --epsilon 1 \
  --utility total-variation --solver sign-response --plugin solver/build/sign-response.so \
  --save solver/solution.json
prefix/bin/hypriv verify solver/solution.json | grep 'accepted, with the status optimal' >/dev/null

echo "Using the library through find_package"
quietly cmake -S study/tests/package -B found -G Ninja -DCMAKE_PREFIX_PATH="$scratch/prefix"
quietly cmake --build found --parallel "$(cores)"
quietly ctest --test-dir found --output-on-failure --no-tests=error

# The compiler's cache cannot serve this build. So it is unoptimised, and leaves out the experiments.
echo "Using the library through FetchContent"
quietly cmake -S study/tests/package -B fetched -G Ninja -DHYPRIV_URL="$url" -DHYPRIV_COMMIT="$commit"
quietly cmake --build fetched --parallel "$(cores)" --target study example
quietly fetched/study
quietly prefix/bin/hypriv check-plugin hellinger-information --plugin fetched/example.so
