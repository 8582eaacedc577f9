# shellcheck shell=bash
# Every test, as a user without root, on conda-forge's newest compilers and libraries and glibc 2.28.
source .ci/environment.sh

need_micromamba
make_scratch
user=$(id -un)
as_user=()
if ((EUID == 0)); then
  user=nobody
  as_user=(setpriv --reuid "$user" --regid "$(id -g "$user")" --clear-groups --no-new-privs)
fi
# That user's packages and compiler's cache serve the next run. The cache knows the compiler by its
# version, since each run installs it anew.
home=${TMPDIR:-/tmp}/hypriv-ci-$user
"${as_user[@]}" mkdir -p "$home"
[[ $(stat -c %U "$home") == "$user" ]] || { say "$home is not $user's" && exit 1; }
mkdir "$scratch/checkout" "$scratch/bin"
copy_checkout "$scratch/checkout"
cp "$(type -P micromamba)" "$scratch/bin/"
chown -R "$user" "$scratch"
cd "$scratch/checkout"

"${as_user[@]}" env -u XDG_CACHE_HOME -u CCACHE_DIR HOME="$home" MAMBA_ROOT_PREFIX="$home/mamba" \
  PATH="$scratch/bin:/usr/bin:/bin" CCACHE_BASEDIR="$PWD" CCACHE_COMPILERCHECK='%compiler% --version' \
  scripts/test.sh --conda

echo "Checking that the build needs glibc 2.28, and nothing else of the system"
programs=(build/bin/hypriv build/lib/*.so build/python/hypriv/*.so)
check_glibc "${programs[@]}"
if ldd "${programs[@]}" | grep '=>' | grep -vF "=> $PWD/" | grep -vE "^\s($glibc_libraries)\.so"; then
  exit 1
fi
echo "Running a campaign with a Python metric, in an empty environment"
"${as_user[@]}" env -i build/bin/hypriv run plugins/example-python/campaign.ini --out results >/dev/null
grep -q '<svg' results/report.html
