#!/usr/bin/env bash
# Runs `ionofocus slurm --submit` on a real one-node Slurm and compares its files with an unbroken run's.
# Needs root, a built dist/, and Debian's slurm-wlm, munge and iproute2.
set -euo pipefail

if [ "${1:-}" != inside ]; then
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  chmod 755 "$work"
  # The cluster gets its own network, host name and processes. All of them end with the inner script.
  unshare --net --uts --pid --mount-proc --fork --kill-child bash "$0" inside "$work"
  exit
fi

work=$2
program=$(cd "$(dirname "$0")/.." && pwd)/dist/cli.js
address=10.77.0.1
products=6
export SLURM_CONF=$work/slurm.conf IONOFOCUS_CACHE=$work/cache

fail() {
  echo "slurm-array: $1" >&2
  find "$work" -name '*.log' -exec tail -n 15 {} + >&2
  exit 1
}

wait_until() {
  for _ in $(seq 600); do
    if "$1"; then return; fi
    sleep 0.5
  done
  fail "gave up waiting until $1"
}

node_is_idle() { [ "$(sinfo --noheader --format=%T 2>/dev/null)" = idle ]; }
queue_is_empty() { local jobs && jobs=$(squeue --noheader) && [ -z "$jobs" ]; }

start_cluster() {
  # Slurm's name look-ups fail where loopback has the only address.
  hostname localhost
  ip link set lo up
  ip link add cluster0 type veth peer name cluster1
  ip address add "$address/24" dev cluster0
  ip link set cluster0 up
  ip link set cluster1 up

  mkdir "$work/state" "$work/spool"
  mungekey --create --keyfile "$work/munge.key"
  munged --force --key-file "$work/munge.key" --socket "$work/munge.socket" --pid-file "$work/munge.pid" \
    --seed-file "$work/munge.seed" --log-file "$work/munge.log"

  cat >"$SLURM_CONF" <<EOF
ClusterName=check
SlurmctldHost=localhost($address)
SlurmUser=root
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
NodeName=localhost NodeAddr=$address CPUs=2 RealMemory=8192
PartitionName=radar Nodes=localhost State=UP
EOF
  slurmctld
  slurmd
  wait_until node_is_idle
}

checksums() { (cd "$1" && find . \( -name '*.csv' -o -name '*.img' \) -exec sha256sum {} + | sort); }

check_array() {
  node "$program" slurm "$archive" --out "$1" "${options[@]}" --shards 4 --cpus 1 --partition radar --time 10 --submit
  wait_until queue_is_empty
  [ "$(checksums "$1")" = "$expected" ] || fail "the array's files differ from the unbroken run's"
  [ "$(find "$1/slurm" -name 'correct-*.log' -size +0 -printf . | wc -c)" = 4 ] || fail "a shard left no log"
  [ -n "$(find "$1/catalog" -name '*.parquet')" ] || fail "the catalog job wrote no table"
  [ "$(scontrol --oneliner show jobs | grep -c 'JobState=FAILED')" = 0 ] || fail "a job failed"
}

archive="$work/données d'orbite"
options=(--format csv,img --backend cpu --dem none)
for seed in $(seq "$products"); do
  node "$program" simulate --out "$archive/part $seed" --seed "$seed" --frames $((20 * seed)) >/dev/null 2>&1
done
node "$program" correct "$archive" --out "$work/unbroken" "${options[@]}"
expected=$(checksums "$work/unbroken")
[ "$(wc -l <<<"$expected")" = $((3 * products)) ] || fail "the unbroken run is incomplete"

start_cluster
check_array "$work/it's \"50%a\" #1 \$(false) é"
check_array "$work/back\\slash"
echo "slurm-array: both job arrays gave the unbroken run's files, byte for byte."
