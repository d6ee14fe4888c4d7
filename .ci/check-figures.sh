#!/usr/bin/env bash
# From a place to a figure; Poppler and an XML parser then read its text.
set -euo pipefail
cli=$(cd "$(dirname "$0")/.." && pwd)/dist/cli.js
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
ionofocus() { node "$cli" "$@"; }

ionofocus simulate --scenario polar --frames 80 --out edr
dem=(--dem edr/simulated_dem.img)
place=(--near 90,0 --within-km 400)
product=$(ionofocus find edr "${place[@]}" | awk 'NR == 2 { print $NF }')
ionofocus correct "$product" "${dem[@]}" --calibration ideal --format nc,clutter --out results
for format in pdf svg; do
  ionofocus plot results/*.nc "${dem[@]}" "${place[@]}" --with clutter,map --title "<Boreum> & fill" --out "site.$format"
done

pdftotext site.pdf pdf.txt
/usr/bin/python3 -c 'import xml.etree.ElementTree as x
for text in x.parse("site.svg").iterfind(".//{*}text"): print(text.text)' >svg.txt
for words in "<Boreum> & fill" "SIMULATED ECHOES" "Cluttergram" "Ground track" "Apparent height (km)" "°N"; do
  for text in pdf.txt svg.txt; do
    grep -qF "$words" "$text" || { echo "$text lacks: $words"; exit 1; }
  done
done
echo "The figure's text is text in PDF and SVG."
