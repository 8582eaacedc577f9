#!/usr/bin/env bash
# submit_test.sh HYPRIV: `hypriv submit` against the Slurm that with_slurm.sh has started.
set -euo pipefail
hypriv=$1
# shellcheck source=tests/experiments/slurm/jobs.sh
source "$(dirname "$0")/jobs.sh"

cat >campaign.ini <<'END'
[campaign]
name = it's a "$(touch ran)" `test`
[sources]
generator = dirichlet
alphabet_size = 2, 5
count = 20
[budget]
epsilon = logspace(1e-4, 0.1, 5)
[sweep]
solver = eit, eit-calibrated
[slurm]
partition = short
time = 5
memory = 300M
cpus = 2
END
# The folder's name is all that a shell or sbatch could mistake for something else.
out="it's a \"\$(touch ran)\" \`touch ran\` #folder; é"

"$hypriv" run campaign.ini --out clean --no-report
"$hypriv" run campaign.ini --out "$out" --shard 1/2 --no-report
"$hypriv" submit campaign.ini --out "$out" --jobs 3 | tee submitted
array=$(sed -n '1s/^job \([0-9]*\):.*/\1/p' submitted)
await_empty_queue

jobs=$(scontrol show job "$array")
for fact in Partition=short TimeLimit=00:05:00 MinMemoryNode=300M CPUs/Task=2 JobState=COMPLETED; do
  [[ $(grep -c -- "$fact" <<<"$jobs") == 3 ]] || fail "not all three jobs have $fact: $jobs"
done
grep -q 'on 2 threads' "$out/slurm/shard-0.log" || fail "the shard did not use its two CPUs"
[[ $(rows_of "$out") == "$(rows_of clean)" ]] || fail "the rows differ from those of a clean run"
[[ $(cd "$out" && echo store*) == store.sqlite ]] || fail "the shards were not merged"
[[ -s $out/report.html && $(wc -l <"$out/results.csv") == 401 ]] || fail "no report or results.csv"
[[ -z $(find . -name ran) ]] || fail "a name was run as a command"

if "$hypriv" submit campaign.ini --out refused --jobs 2 --set slurm.partition=none 2>error; then
  fail "a partition that does not exist was accepted"
fi
grep -q 'invalid partition' error || fail "sbatch's reason was not shown"
echo "passed"
