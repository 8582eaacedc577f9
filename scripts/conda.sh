# shellcheck shell=bash disable=SC2154,SC2034  # `root` and `python` are setup.sh's.
# Sourced by setup.sh: environments from conda-forge, which need no root.

# Prints micromamba, mamba or conda. A shell that has them as functions names them in variables.
conda_tool() {
  local tool
  for tool in micromamba "${MAMBA_EXE:-}" mamba conda "${CONDA_EXE:-}"; do
    type -P -- "$tool" && return
  done
  return 1
}

say_how_to_get_conda() {
  say "Without root, conda-forge has all that is needed. That takes micromamba, mamba or conda in PATH:"
  say "  - on a cluster, try \`module avail conda\` or \`module avail miniforge\`, and load one;"
  say "  - or put micromamba, which is one file, in a folder of your own. Its manual says how:"
  say "    https://mamba.readthedocs.io/en/latest/installation/micromamba-installation.html"
}

# The packages of an environment file, one on each line. The three tools read such a file by
# different commands, but all take a list.
packages_of() { sed -n '/^dependencies:/,$s/^ *- *\([^ #]*\).*/\1/p' "$1"; }

# conda_environment PREFIX ARGUMENT...: makes or extends it, unless it was made by these arguments.
conda_environment() {
  local prefix=$1 record=$1/conda-meta/hypriv-packages tool verb=create
  [[ ! -f $record || $(<"$record") != "${*:2}" ]] || return 0
  if [[ -n ${HYPRIV_NO_INSTALL:-} ]]; then
    [[ -d $prefix/conda-meta ]] || { say "Missing: an environment in $prefix, with ${*:2}" && return 1; }
    return
  fi
  tool=$(conda_tool) || { say_how_to_get_conda && return 1; }
  if [[ $prefix == *[[:space:]]* ]]; then
    say "conda's compilers do not work under '$prefix'; expected a path without spaces."
    return 1
  fi
  [[ ! -f $prefix/conda-meta/history ]] || verb=install
  say "Installing from conda-forge into $prefix, with ${tool##*/}"
  quietly "$tool" "$verb" --yes --prefix "$prefix" --override-channels --channel conda-forge "${@:2}" ||
    return
  echo "${*:2}" >"$record"
}

# What `conda activate` does, without the set-up of the shell that it needs.
activate() {
  local script
  export CONDA_PREFIX=$1 PATH=$1/bin:$PATH
  # Those of another toolchain would come before the environment's own.
  unset CC CXX CFLAGS CXXFLAGS CPPFLAGS LDFLAGS CMAKE_PREFIX_PATH PKG_CONFIG_PATH
  set +eu # They are not written for these options.
  for script in "$1"/etc/conda/activate.d/*.sh; do
    # shellcheck disable=SC1090  # They belong to the packages.
    [[ ! -f $script ]] || source "$script" >/dev/null
  done
  set -eu
}

# Whether build/ was made with environment.yml. It then stays so until it is removed.
is_conda_build() { [[ -s $root/build/conda-prefix ]]; }

# Takes compilers, libraries and Python from environment.yml, for the rest of the script.
use_conda() {
  local before='' prefix packages
  ! is_conda_build || before=$(<"$root/build/conda-prefix")
  prefix=$(realpath -m -- "${HYPRIV_CONDA_PREFIX:-${before:-$root/build/conda}}")
  mapfile -t packages < <(packages_of "$root/environment.yml")
  conda_environment "$prefix" "${packages[@]}" || exit 1
  if [[ $prefix != "$before" && -f $root/build/CMakeCache.txt ]]; then
    say "build/ was made with other compilers, and is built anew."
    rm -rf "$root"/build/{CMakeCache.txt,CMakeFiles,build.ninja,python}
  fi
  mkdir -p "$root/build/bin"
  echo "$prefix" >"$root/build/conda-prefix"
  # hypriv looks for gnuplot beside its own commands, so nobody need activate the environment.
  ln -sf "$prefix/bin/gnuplot" "$root/build/bin/"
  activate "$prefix"
  python=$prefix/bin/python
}
