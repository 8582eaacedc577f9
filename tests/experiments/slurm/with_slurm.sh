#!/usr/bin/env bash
# with_slurm.sh COMMAND...: runs a command beside a real one-node Slurm of its own. The daemons live
# in private network and process namespaces: they listen on a loopback that nothing else can reach,
# and end with this script. Exits 77, which CTest counts as a skip, where that cannot be set up.
set -euo pipefail
PATH=$PATH:/usr/sbin:/sbin

skip() { echo "skipped: $*" && exit 77; }

if [[ ${1:-} != --inside ]]; then
  for program in slurmctld slurmd sbatch munged mungekey ip unshare; do
    command -v "$program" >/dev/null || skip "$program is missing; install slurm-wlm, munge and iproute2"
  done
  isolated=(unshare --net --pid --fork --kill-child --mount-proc)
  "${isolated[@]}" true 2>/dev/null || skip "private namespaces need root"
  home=$(mktemp -d)
  trap 'rm -rf "$home"' EXIT
  "${isolated[@]}" "$0" --inside "$home" "$@"
  exit
fi
home=$2
shift 2

ip link set lo up
# The resolver answers Slurm only where there is an address besides 127.0.0.1.
ip address add 127.0.0.2/8 dev lo

unset "${!SLURM_@}" "${!SBATCH_@}"
export SLURM_CONF=$home/slurm.conf
chmod 755 "$home"
mkdir "$home/state" "$home/spool"
cat >"$SLURM_CONF" <<END
ClusterName=test
SlurmctldHost=localhost(127.0.0.1)
SlurmUser=root
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=node NodeAddr=127.0.0.1 CPUs=4 RealMemory=4000
PartitionName=other Nodes=node Default=YES State=DOWN
PartitionName=short Nodes=node MaxTime=60 DefMemPerCPU=100
END

mungekey --create --keyfile "$home/munge.key"
munged --force --socket "$home/munge.socket" --key-file "$home/munge.key" \
  --pid-file "$home/munged.pid" --log-file "$home/munged.log" --seed-file "$home/munged.seed"
slurmctld -D >"$home/slurmctld.log" 2>&1 &
slurmd -D -N node >"$home/slurmd.log" 2>&1 &

for _ in {1..150}; do
  if [[ $(sinfo --noheader --partition short --format %t 2>/dev/null) == idle ]]; then
    TMPDIR=$home "$@"
    exit
  fi
  sleep 0.2
done
tail -n 20 "$home"/*.log
echo "Slurm did not start"
exit 1
