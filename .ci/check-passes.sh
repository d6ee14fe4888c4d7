#!/usr/bin/env bash
# Scores the built program on an independent simulator's passes, with that simulator's own referee.
# Usage: check-passes.sh FOLDER, which holds passes/, referee/ and data/.
set -euo pipefail
passes=$1/passes
dem=$1/data/mola/megr90n000cb.img
referee=$1/referee/score.py
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

correct() {
  local name=$1
  shift
  node dist/cli.js correct "$@" --out "$out/$name" --format csv,img 2>"$out/$name.log" || { cat "$out/$name.log"; exit 1; }
}
score() {
  echo "$1:"
  /usr/bin/python3 "$referee" "$passes" "$out/$1" "${@:2}"
}
fail() {
  echo "check-passes: $1" >&2
  exit 1
}

for backend in cpu gpu; do
  correct $backend "$passes" --dem "$dem" --backend $backend
  score $backend
  grep -q "in 1 product the instrument" "$out/$backend.log" || fail "exactly one pass should warn"
  grep -q "offsets/.*Band 1" "$out/$backend.log" || fail "offsets should warn"
done

correct no-dem "$passes" --dem none
score no-dem --no-dem terminator day night polar

node dist/cli.js calibrate "$passes/offsets" --dem "$dem" --out "$out/calibration.json"
correct calibrated "$passes/offsets" --dem "$dem" --calibration "$out/calibration.json"
score calibrated offsets
if grep -q Warning "$out/calibrated.log"; then fail "offsets still warns once calibrated"; fi

correct series "$passes" --dem "$dem" --method series
/usr/bin/python3 .ci/compare-runs.py "$passes" "$out"
