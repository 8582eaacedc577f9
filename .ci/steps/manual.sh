# shellcheck shell=bash
# Runs the `sh` blocks of the README and the tutorials as a reader would type them: page by page,
# in a fresh copy of the checkout.
source .ci/environment.sh

make_scratch
files | tar --null --files-from - --create | tar --extract --directory "$scratch"
cd "$scratch"
export CCACHE_BASEDIR=$scratch
for page in README.md docs/{getting-started,tutorial,plugins}.md; do
  echo "$page"
  # The step `test` has run scripts/test.sh.
  commands=$(sed -n '/^```sh$/,/^```$/{/^```/d;/^scripts\/test\.sh *\(#.*\)\{0,1\}$/d;p}' "$page")
  [[ -n $commands ]] || { say "$page has no sh block" && exit 1; }
  quietly bash -exo pipefail -c "$commands"
  # Getting started has the reader do this.
  [[ $page == README.md ]] || PATH=$scratch/build/bin:$PATH
done
