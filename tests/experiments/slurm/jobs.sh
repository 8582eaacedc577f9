# shellcheck shell=bash
# Sourced by the tests of Slurm, which then work in a new folder. They have set `hypriv`.
cd "$(mktemp -d)" || exit

fail() {
  echo "FAILED: $*"
  tail -n 20 -- */slurm/*.log
  exit 1
}

await_empty_queue() {
  while [[ -n $(squeue --noheader) ]]; do sleep 0.2; done
}

rows_of() { "${hypriv:?}" export "$1" --format jsonl | sed 's/"seconds":[^,]*,//'; }
