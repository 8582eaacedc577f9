# shellcheck shell=bash
# The order of the folders, and the rule that a library is a guest: see docs/architecture.md.
source .ci/environment.sh

status=0
# refuse REASON PATTERN PATH...: no line of code in those paths matches the pattern.
refuse() {
  local found
  found=$(git grep --untracked -nP "^(?!\s*//).*(?:$2)" -- "${@:3}") || (($? == 1))
  [[ -z $found ]] || { say "$1:" && echo "$found" && status=1; }
}
include='#include ["<]'
any_of() { local IFS='|' && echo "(?:$*)"; }

stages=(monitor system text formats settings inference campaign runner store summary plot report api cli)
for folder in experiments/*/; do
  [[ " ${stages[*]} include mpi benchmarks " == *" $(basename "$folder") "* ]] ||
    { say "$folder has no place in the order of ${BASH_SOURCE[0]}" && status=1; }
done
for n in "${!stages[@]}"; do
  later=("${stages[@]:n+1}" mpi benchmarks)
  refuse "${stages[n]} includes a later stage" "$include$(any_of "${later[@]}")/" \
    "experiments/${stages[n]}"
done
refuse "plot reads the store" "${include}store/" experiments/plot
refuse "experiments includes the insides of the framework or of a plugin" \
  "$include(?:\.\.|src|solvers|search|privacy|utility|sources)/" experiments
refuse "a public header includes a private one" '#include "(?!hypriv/)' \
  experiments/include framework/include
refuse "the framework or a plugin includes the experiments" \
  "$include$(any_of hypriv/experiments "${stages[@]}")/" framework plugins
refuse "the framework includes a plugin" "$include(?:solvers|search|privacy|utility|sources)/" framework
refuse "a shared method includes a solver" "$include(?:\.\./)*solvers/" plugins/search

# Only auto dispatches. Another solver may advise a rival in a message, but has no string that is a
# rival's name or spec, and reaches no registry. auto/handover.hpp is its one way to another solver.
solvers_in() {
  files "$@" | xargs -0 grep -zhoP 'describe\(\) \{\s*return \{\s*\.name = "\K(?!auto")[^"]+' | tr '\0' '\n'
}
for solver in plugins/solvers/* plugins/search; do
  own=$(basename "$solver")
  [[ $own == search ]] || refuse "a solver includes another" \
    "$include(?:\.\./|solvers/(?!$own/|auto/handover\.hpp))" "$solver"
  [[ $own != auto ]] || continue
  mapfile -t rivals < <(solvers_in plugins/solvers ":!$solver")
  refuse "a solver names another" "\"$(any_of "${rivals[@]}")(?:\"|:\w+=)" "$solver"
  refuse "a solver makes another" '\b(?:registry|built_ins)\(\)|make<Solver>|PluginKind::solver' "$solver"
done

# A metric's capabilities are found in one place, and its shape is read where closed forms are used.
refuse "a metric's class is asked for a capability, which capabilities() gives" \
  'dynamic_\w*cast<(?:const )?(?:DeclaredLimits|SupremumOfSums|TracedTerm|BoundedOverSources|BoundsRenyiDivergence|CoveredFamily)\b' \
  framework plugins experiments python ':!framework/src/capabilities.cpp'
refuse "a shape is read outside the closed forms" '\bShape::|(?:\.|->)shape\(\)' \
  framework/src plugins/search plugins/solvers experiments ':!framework/src/closed_forms' \
  ':!framework/src/verify/certificate.cpp' ':!plugins/search/columns' ':!plugins/search/ratios' \
  ':!plugins/solvers/column_generation'
refuse "a message spells a setting itself, where spell_setting would" '"[^"]*(?<![\w-])--[a-z]' \
  framework/src plugins/{privacy,utility,search,solvers,sources}

called='(?<![\w.>:])(?:std::|::)?'
printing="fmt::print|std::c(?:out|err|log)|\bstderr\b|\(STD(?:OUT|ERR)_FILENO,|$called(?:v?printf|puts|putchar|perror)\("
leaving="$called(?:_?exit|_Exit|quick_exit|abort|terminate|atexit|on_exit)\("
signals="$called(?:signal|sigaction|sigprocmask|pthread_sigmask|raise)\("
refuse "a library prints, exits or handles a signal" "$printing|$leaving|$signals|\(stdout|stdout\)" \
  '*.cpp' '*.hpp' ':!experiments/cli' ':!experiments/mpi' ':!experiments/benchmarks' ':!tests' \
  ':!experiments/text/output_file.cpp' ':!python/binding/calls.cpp' \
  ':!framework/src/platform.cpp' ':!experiments/runner/worker_process.cpp'

linux=(gettid 'SYS_\w+' 'memfd_\w+' '\w+_np' O_TMPFILE 'F_OFD_\w+' secure_getenv on_exit fdatasync st_mtim
  prctl 'sched_\w+' pipe2 'epoll_\w+' getrandom MAP_POPULATE)
refuse "a call that only Linux has stands outside platform.cpp" "\b$(any_of "${linux[@]}")\b|\"/proc/\w" \
  '*.cpp' '*.hpp' ':!framework/src/platform.cpp' ':!experiments/benchmarks' ':!tests'
exit $status
