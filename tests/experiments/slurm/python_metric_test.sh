#!/usr/bin/env bash
# python_metric_test.sh HYPRIV CONFIG: a campaign with a metric in a .py file, through the Slurm that
# with_slurm.sh has started. That Slurm passes nothing of the environment on to the jobs.
set -euo pipefail
hypriv=$1 config=$2
# shellcheck source=tests/experiments/slurm/jobs.sh
source "$(dirname "$0")/jobs.sh"

# Without these, OpenBLAS takes the same kernels here as in the jobs, and so rounds alike.
unset "${!OPENBLAS_@}"
"$hypriv" run "$config" --out clean --no-report --threads 1
SBATCH_EXPORT=NIL "$hypriv" submit "$config" --out jobs --jobs 2 \
  --set slurm.partition=short --set slurm.cpus=2 --set slurm.memory=1G
await_empty_queue

grep -q -- '-m hypriv run' jobs/slurm/array.sbatch || fail "the jobs do not start Python"
[[ $(rows_of jobs) == "$(rows_of clean)" ]] || fail "the rows differ from those of one thread"
[[ $(grep -c ',optimal,' jobs/results.csv) == 6 ]] || fail "not every optimum is proven"
grep -q '<svg' jobs/report.html || fail "the last job has drawn no figure"
echo "passed"
