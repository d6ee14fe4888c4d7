#!/usr/bin/env bash
# The program in docs/reference/library.md, on an independent simulator's mission. Its table must be the command line's.
# Usage: check-library.sh FOLDER, where the folder holds mission/ and data/.
set -euo pipefail
if [ ! -d "$1/mission" ]; then
  echo "SKIPPED: the manual's program on $1/mission, which is not here" >&2
  exit
fi
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
mkdir "$out/node_modules"
ln -s "$PWD" "$out/node_modules/ionofocus"
sed -n '/^\/\/ reprocess\.mjs/,/^```/p' docs/reference/library.md | sed '$d' >"$out/reprocess.mjs"

dems=("$1/mission/tiles" "$1/data/mola/megr90n000cb.img")
node "$out/reprocess.mjs" "$1/mission/passes" "$out/program" "${dems[@]}"
for words in "Total electron content" "Absorption" "Faraday fading"; do
  pdftotext "$out/program/figure.pdf" - | grep -F "$words" >/dev/null || { echo "The figure lacks: $words"; exit 1; }
done

table=$(basename "$out"/program/*_iono.csv)
node dist/cli.js correct "$1"/mission/passes/*/"${table%_iono.csv}.lbl" --dem "${dems[0]}" --dem "${dems[1]}" \
  --calibration "$out/program/calibration.json" --format csv --out "$out/command"
cmp "$out/program/$table" "$out/command/$table"
echo "The manual's program writes the command's table."
