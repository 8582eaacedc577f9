# shellcheck shell=bash
# Sourced by the other scripts: installs packages and builds. It writes to standard error only, so
# that standard output holds results alone.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)

# Debian's modules belong to the system's Python, which need not be the first in PATH.
python=${HYPRIV_PYTHON:-python3}
[[ -n ${HYPRIV_PYTHON:-} || ! -f /etc/debian_version ]] || python=/usr/bin/python3

say() { printf '%s\n' "$*" >&2; }

# shellcheck source=scripts/conda.sh
source "$root/scripts/conda.sh"

# Prints "package group probe" for each package of the named groups.
packages_in() {
  local package group probe
  while read -r package group probe; do
    if [[ $package != \#* && -n $group && " $* " == *" $group "* ]]; then
      echo "$package $group $probe"
    fi
  done <"$root/scripts/packages.txt"
}

probe_finds() {
  local name=${1#*:} module
  case $1 in
    command:*) command -v "$name" ;;
    header:*) c++ -E -x c++ - <<<"#include <$name>" ;;
    python:*) "$python" -c "import $name" ;;
    module:*)
      for module in ${name//,/ }; do pkg-config --exists "$module" && return; done
      return 1
      ;;
  esac >/dev/null 2>&1
}

# Lists what is missing from the named groups, and fails if any of it is required.
check_packages() {
  local package group probe status=0
  while read -r package group probe; do
    probe_finds "$probe" && continue
    if [[ $group == optional ]]; then
      say "Missing, but optional: ${probe#*:} (Debian's $package)"
    else
      say "Missing: ${probe#*:} (Debian's $package)"
      status=1
    fi
  done < <(packages_in "$@")
  return $status
}

apt_install() {
  local as_root=()
  ((EUID == 0)) || as_root=(sudo)
  local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=120)
  say "Installing with ${as_root[*]:+sudo }apt-get: $*"
  # One unreachable source fails the update, though the others may hold all that is needed.
  "${apt[@]}" update >&2 || say "apt-get update failed; trying the package lists as they are."
  "${apt[@]}" install -y --no-install-recommends "$@" >&2
}

has_apt() { command -v apt-get >/dev/null && command -v dpkg-query >/dev/null; }

# Prints those packages of the named groups that dpkg does not have.
missing_packages() {
  local package
  while read -r package _; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] ||
      echo "$package"
  done < <(packages_in "$@")
}

# Installs what is missing from the named groups of packages.txt. Where that cannot be done (no
# apt, no sudo, or HYPRIV_NO_INSTALL is set), libraries from elsewhere will do.
require_packages() {
  if [[ -z ${HYPRIV_NO_INSTALL:-} ]] && has_apt; then
    local missing
    mapfile -t missing < <(missing_packages "$@")
    ((${#missing[@]} > 0)) || return 0
    if ((EUID == 0)) || command -v sudo >/dev/null; then
      apt_install "${missing[@]}" && return
    fi
    say "Could not install packages. As root: apt-get install ${missing[*]}"
  fi
  check_packages "$@" && return
  say "Install these with your system's tools, then run this script again."
  return 1
}

# Whether Debian's packages of the named groups are there, or can be had without a password.
apt_serves() {
  has_apt && { [[ -z $(missing_packages "$@") ]] || ((EUID == 0)) || sudo --non-interactive true; } 2>/dev/null
}

# Provides the named groups, in the first way that docs/platforms.md lists and that works.
provide() {
  if [[ -n $conda ]] || is_conda_build; then
    use_conda
  elif [[ -n ${HYPRIV_NO_INSTALL:-} ]]; then
    require_packages "$@"
  elif apt_serves "$@" && require_packages "$@"; then
    return
  elif check_packages "$@" 2>/dev/null; then
    check_packages "$@" # It says which optional ones are missing.
  elif conda_tool >/dev/null; then
    use_conda
  elif ! require_packages "$@"; then
    say_how_to_get_conda
    say "Then run this script with --conda."
    exit 1
  fi
}

# Sets `conda` where --conda is among the arguments, and `arguments` to the others.
conda=
read_conda_option() {
  local word
  arguments=()
  for word in "$@"; do
    if [[ $word == --conda ]]; then conda=yes; else arguments+=("$word"); fi
  done
}

# Runs a command, and shows its output only if it fails.
quietly() {
  local log
  log=$("$@" 2>&1) || {
    say "$log"
    say "failed: $*"
    return 1
  }
}

configure() { quietly cmake -S "$root" --preset "$@"; }

# The same, with the Python package.
configure_python() {
  configure "$@" -DHYPRIV_BUILD_PYTHON=ON -DPython_EXECUTABLE="$(command -v "$python")"
}

# Builds a target of the optimised build, with a job for each core.
build() {
  say "Building $1 in $root/build"
  cmake --build "$root/build" --target "$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(cores)}" >&2
}

cores() { env -u OMP_NUM_THREADS nproc 2>/dev/null || getconf _NPROCESSORS_ONLN; }
