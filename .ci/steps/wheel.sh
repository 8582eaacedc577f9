# shellcheck shell=bash
# The manylinux wheel, built from a copy of the checkout, and tried with that copy and its compilers
# gone: in a new environment of the system's Python that holds NumPy and nothing else.
source .ci/environment.sh

need_micromamba
make_scratch
mkdir "$scratch/checkout"
copy_checkout "$scratch/checkout"
cp -r configs plugins/example-python tests/python/{installed,self_contained}.py "$scratch"
cd "$scratch"
unset PYTHONPATH

CCACHE_BASEDIR=$scratch/checkout CCACHE_COMPILERCHECK=content checkout/scripts/wheel.sh "$(python_version)"
mv checkout/dist/hypriv-*-manylinux_2_28_*.whl .
mkdir oldest
cp -L checkout/build-wheel/runtime/lib/lib{stdc++.so.6,gcc_s.so.1} oldest
rm -rf checkout
du -h --si ./*.whl
(($(stat -c %s ./*.whl) < 40000000))

install_wheel env ./*.whl
mapfile -t libraries < <(find "$site"/hypriv{,.libs} -name '*.so*')
check_glibc "${libraries[@]}"
env/bin/python -I self_contained.py
env/bin/python -I installed.py
echo "The same under the oldest C++ runtime that manylinux_2_28 allows"
LD_LIBRARY_PATH=$PWD/oldest env/bin/python -I installed.py

echo "Running configs/paper.ini with the wheel's command"
quietly env/bin/hypriv run configs/paper.ini --out paper
grep -q '<svg' paper/report.html

echo "Running a metric in a .py file, on one thread and on three ranks"
run=(env/bin/hypriv run example-python/campaign.ini --no-report --threads 1 --out)
quietly "${run[@]}" alone
OMPI_MCA_oob_tcp_if_include=lo quietly mpirun --allow-run-as-root --oversubscribe -n 3 "${run[@]}" ranks
rows_of() { env/bin/hypriv export "$1" --format jsonl | sed 's/"seconds":[^,]*,//'; }
[[ $(grep -c ',optimal,' ranks/results.csv) == 6 && $(rows_of ranks) == "$(rows_of alone)" ]]

if [[ -f $root/build/tests/framework/loader/hellinger_information.so ]]; then
  echo "Loading a plugin that the system's compiler has built"
  cp "$root/build/tests/framework/loader/hellinger_information.so" .
  quietly env/bin/hypriv check-plugin hellinger-information --plugin hellinger_information.so
else
  say "NOT RUN: loading a compiled plugin needs the step 'test'"
fi
