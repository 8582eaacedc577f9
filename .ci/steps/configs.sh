# shellcheck shell=bash
# Runs every shipped config. A long one names the settings that shorten it in a comment:
#   ; Quick run: --set sources.count=2
source .ci/environment.sh

make_scratch
scripts/run.sh --build-only
for config in configs/*.ini; do
  read -ra quick <<<"$(sed -n 's/^; Quick run: //p' "$config")"
  echo "$config ${quick[*]}"
  out=$scratch/$(basename "$config" .ini)
  quietly build/bin/hypriv run "$config" --out "$out" "${quick[@]}"
  grep -q '<svg' "$out/report.html" || { say "the report of $config has no figure" && exit 1; }
done
