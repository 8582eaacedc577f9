# shellcheck shell=bash
# Runs the `sh` blocks of the README and the tutorials as a reader would type them: page by page,
# in a fresh copy of the checkout. Checks first that no link leads nowhere.
source .ci/environment.sh

echo "Following the links between pages"
while IFS= read -rd '' page; do
  while read -r target; do
    [[ -e $(dirname "$page")/$target ]] || { say "$page links to $target, which is missing" && exit 1; }
  done < <(grep -oP '\]\(\K[^)#: ]+(?=(#[^)]*)?\))' "$page")
done < <(files '*.md')

make_scratch
copy_checkout "$scratch"
cd "$scratch"
export CCACHE_BASEDIR=$scratch
for page in README.md docs/{getting-started,tutorial,plugins,solver-tutorial}.md; do
  echo "$page"
  # The step `test` has run scripts/test.sh, and the step `conda` the way without root.
  # shellcheck disable=SC2016  # The backquotes are Markdown's.
  commands=$(sed -n '/^```sh$/,/^```$/{/^```/d;/ --conda/d;/^scripts\/test\.sh *\(#.*\)\{0,1\}$/d;p}' "$page")
  [[ -n $commands ]] || { say "$page has no sh block" && exit 1; }
  quietly bash -exo pipefail -c "$commands"
  # Getting started has the reader do this.
  [[ $page == README.md ]] || PATH=$scratch/build/bin:$PATH
done
