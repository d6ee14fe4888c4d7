#!/usr/bin/env bash
# Scores the measured losses, the reflectivity and the picks on an independent simulator's survey, with its own referee.
# Usage: check-survey.sh FOLDER, which holds survey/, mission/, referee/ and data/.
set -euo pipefail
shared=$1
globe=$shared/data/mola/megr90n000cb.img
field=(--field-model "$shared/data/crustal-field/gao2021.csv")
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

ionofocus() { node dist/cli.js "$@" 2>"$out/log" || { cat "$out/log"; exit 1; }; }
# The set, the run's name, and the stages.
score() {
  for stage in "${@:3}"; do
    echo "$2, at the stage $stage:"
    /usr/bin/python3 "$shared/referee/score_survey.py" "$stage" "$shared/$1/passes" "$out/$2"
  done
}
has_epochs() {
  /usr/bin/python3 - "$out/$1.json" "$2" <<'PYTHON'
import json, sys
file = json.load(open(sys.argv[1]))
found = len(file["epochs"]), file["source"]["leftOut"]
assert found == (int(sys.argv[2]), []), f"{sys.argv[1]}: the epochs and the products left out are {found}"
PYTHON
}
# The set, the run's name, and the options that both commands take.
calibrate_and_correct() {
  local inputs=("$shared/$1/passes" --dem "$shared/$1/tiles" --dem "$globe" "${@:3}")
  ionofocus calibrate "${inputs[@]}" --out "$out/$2.json"
  ionofocus correct "${inputs[@]}" --calibration "$out/$2.json" --format csv,img,nc,clutter --out "$out/$2"
  ionofocus pick "$out/$2" --out "$out/$2"
}

for backend in gpu cpu; do
  calibrate_and_correct survey survey-$backend "${field[@]}" --backend $backend
  score survey survey-$backend tec loss faraday reflectivity picks
done

# With as many products in each year, neither has a majority.
inputs=(--dem "$shared/survey/tiles" --dem "$globe" "${field[@]}" --backend cpu)
mapfile -t balanced < <(find "$shared/survey/passes" -mindepth 1 -maxdepth 1 ! -name '*-buried')
ionofocus calibrate "${balanced[@]}" "${inputs[@]}" --out "$out/balanced.json"
ionofocus correct "$shared/survey/passes" "${inputs[@]}" --calibration "$out/balanced.json" --format csv,img --out "$out/balanced"
score survey balanced tec
for run in survey-gpu survey-cpu balanced; do has_epochs $run 2; done
/usr/bin/python3 .ci/check-maps.py "$out/survey-cpu" global

calibrate_and_correct survey no-field-model --backend cpu
score survey no-field-model faraday honest-loss

ionofocus correct "$shared/survey/passes" --dem "$shared/survey/tiles" --dem "$globe" --format csv --out "$out/uncalibrated"
score survey uncalibrated honest-loss

calibrate_and_correct mission mission "${field[@]}" --backend cpu
has_epochs mission 1
score mission mission honest-loss picks
