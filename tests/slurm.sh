#!/usr/bin/env bash
# Starts a one-node Slurm on loopback, runs the given command against it, and stops it again.
# Needs root and Debian's slurmctld, slurmd, slurm-client and munge. Its state stays in a
# temporary folder.
set -euo pipefail

for program in munged slurmctld slurmd sbatch; do
  command -v "$program" >/dev/null || { echo "$program is missing: apt-get install slurmctld slurmd slurm-client munge" >&2; exit 2; }
done

home=$(mktemp -d)
chmod 755 "$home"
daemons=()
stop() {
  scancel --user="$(id -un)" 2>/dev/null || true
  kill "${daemons[@]}" 2>/dev/null || true
  wait || true
  rm -rf "$home"
}
export SLURM_CONF=$home/slurm.conf
trap stop EXIT

mkdir "$home/state" "$home/spool" "$home/bin"
# Snakemake's plugin clears the SLURM_ variables within a job, so srun is told again.
printf '#!/bin/sh\nSLURM_CONF=%s exec %s "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$home/bin/srun"
chmod +x "$home/bin/srun"
PATH=$home/bin:$PATH

cat >"$SLURM_CONF" <<CONF
ClusterName=lownls
SlurmctldHost=$(hostname -s)(127.0.0.1)
SlurmctldPort=16817
SlurmdPort=16818
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$(id -un)
AuthType=auth/munge
AuthInfo=socket=$home/munge.socket
StateSaveLocation=$home/state
SlurmdSpoolDir=$home/spool
SlurmctldPidFile=$home/slurmctld.pid
SlurmdPidFile=$home/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SlurmdParameters=config_overrides
# Without accounting, finished jobs are seen through squeue, which has to remember them.
MinJobAge=43200
NodeName=node NodeHostname=$(hostname -s) NodeAddr=127.0.0.1 CPUs=4 RealMemory=8000
PartitionName=main Nodes=node Default=YES State=UP
CONF

(umask 077 && head -c 1024 /dev/urandom >"$home/munge.key")
munged --foreground --key-file="$home/munge.key" --socket="$home/munge.socket" \
  --pid-file="$home/munged.pid" --seed-file="$home/munge.seed" >"$home/munged.log" 2>&1 &
daemons+=($!)
sleep 1
slurmctld -D >"$home/slurmctld.log" 2>&1 &
daemons+=($!)
slurmd -D -N node >"$home/slurmd.log" 2>&1 &
daemons+=($!)

for _ in $(seq 30); do
  if [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; then
    "$@"
    exit
  fi
  sleep 1
done
tail -n 20 "$home"/*.log >&2
echo "the cluster did not come up" >&2
exit 1
