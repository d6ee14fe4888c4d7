#!/usr/bin/env bash
# Runs `ionofocus slurm --submit` on a real one-node Slurm: the chain of three jobs against an unbroken run, a run with
# a failing shard and its repair, and a calibration that fails.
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

checksums() { (cd "$1" && find . \( -name '*_iono.csv' -o -name '*.img' \) -exec sha256sum {} + | sort); }
jobs_in_state() { scontrol --oneliner show jobs | grep -c "JobName=ionofocus-$1 .*JobState=$2" || true; }
missing_in() { /usr/bin/python3 -c 'import json, sys; print(*(m["product"] for m in json.load(open(sys.argv[1]))["missing_products"]))' "$1/catalog/chapman_fit.json"; }

run_chain() {
  node "$program" slurm "$1" --out "$2" "${options[@]}" --shards 4 --cpus 1 --partition radar --time 10 --submit "${@:3}"
  wait_until queue_is_empty
}

check_complete() {
  [ "$(checksums "$1")" = "$expected" ] || fail "the array's files differ from the unbroken run's"
  [ "$(find "$1/slurm" -name 'correct-*.log' -size +0 -printf . | wc -c)" = "$2" ] || fail "a shard left no log"
  [ -s "$1/catalog/catalog.parquet" ] || fail "the catalog job wrote no table"
  [ -z "$(missing_in "$1")" ] || fail "the catalog says that it lacks products"
}

archive="$work/données d'orbite"
for seed in $(seq "$products"); do
  node "$program" simulate --out "$archive/part $seed" --seed "$seed" --frames $((20 * seed)) >/dev/null 2>&1
done
dem=(--dem "$archive/part 1/simulated_dem.img")
options=(--format csv,img --backend cpu "${dem[@]}")
node "$program" calibrate "$archive" "${dem[@]}" --backend cpu --out "$work/calibration.json"
node "$program" correct "$archive" --out "$work/unbroken" "${options[@]}" --calibration "$work/calibration.json"
expected=$(checksums "$work/unbroken")
[ "$(wc -l <<<"$expected")" = $((3 * products)) ] || fail "the unbroken run is incomplete"

start_cluster

echo "-- The chain, with variables that would override the scripts' own options"
out="$work/it's \"50%a\" #1 \$(false) é"
SBATCH_PARTITION=absent SBATCH_OUTPUT=/dev/null run_chain "$archive" "$out"
check_complete "$out" 4
cmp "$work/calibration.json" "$out/slurm/calibration.json" || fail "the job's calibration differs"
[ "$(jobs_in_state '[a-z]*' FAILED)" = 0 ] || fail "a job failed"

echo "-- A given calibration, and one shard that fails"
out="$work/back\\slash"
damaged=$(find "$archive/part 3" -name '*_f.dat')
mv "$damaged" "$work/whole.dat"
head -c 10000 "$work/whole.dat" >"$damaged"
run_chain "$archive" "$out" --calibration "$work/calibration.json"
[ ! -e "$out/slurm/calibrate.sbatch" ] || fail "a calibration was given, and yet there is a job for one"
[ "$(jobs_in_state correct FAILED) $(jobs_in_state catalog FAILED)" = "1 1" ] || fail "one shard and the catalog should fail"
lacking="part 3/$(basename "$damaged" _f.dat)"
grep -qF "  $lacking" "$out"/slurm/catalog-*.log || fail "the catalog's log does not name the product"
[ "$(missing_in "$out")" = "$lacking" ] || fail "the catalog's metadata does not name the product"

echo "-- The same again, once the product is whole"
mv "$work/whole.dat" "$damaged"
"$out/slurm/submit.sh"
wait_until queue_is_empty
check_complete "$out" 8
[ "$(jobs_in_state '[a-z]*' FAILED)" = 2 ] || fail "a job of the rerun failed"

echo "-- Too few echoes to calibrate"
node "$program" simulate --out "$work/short" --frames 4 >/dev/null 2>&1
run_chain "$work/short" "$work/uncalibrated"
[ "$(jobs_in_state calibrate FAILED)" = 1 ] || fail "the calibration should fail"
[ -z "$(find "$work/uncalibrated" -name '*_iono.csv')" ] || fail "the array ran without its calibration"
grep -q "lacks 1 of 1 product" "$work"/uncalibrated/slurm/catalog-*.log || fail "the catalog does not say what it lacks"

echo "slurm-array: the chain gave the unbroken run's files, byte for byte, and each failure was reported."
