#!/usr/bin/env bash
# GeoTIFFs that GDAL makes of a radius grid must give that grid's TEC. With a FOLDER that holds an independent
# simulator's passes/, mission/, referee/ and data/, its referee also scores the cluttergrams, and the TEC over tiles.
# Usage: check-terrain.sh [FOLDER]
set -euo pipefail
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

correct() {
  local name=$1
  shift
  node dist/cli.js correct "$@" --out "$out/$name" 2>"$out/$name.log" || { cat "$out/$name.log"; exit 1; }
}

# same_tec PASS GRID GEOTIFF PERCENT: in 95% of the frames, as a share of the TEC plus 1e15.
same_tec() {
  correct grid "$1" --dem "$2" --calibration ideal --format csv --force
  correct geotiff "$1" --dem "$out/$3" --calibration ideal --format csv --force
  /usr/bin/python3 - "$3" "$4" "$out"/{grid,geotiff}/*_iono.csv <<'PYTHON'
import sys
import numpy as np
name, bar, *tables = sys.argv[1:]
grid, geotiff = (np.genfromtxt(table, delimiter=",", names=True)["tec_m2"] for table in tables)
miss = np.percentile(100 * np.abs(geotiff - grid)[np.isfinite(grid)] / (grid[np.isfinite(grid)] + 1e15), 95)
print(f"{name}: TEC within {miss:.3f}% of the grid's (bar: {bar}%)")
sys.exit(not miss <= float(bar))
PYTHON
  rm -r "$out/grid" "$out/geotiff"
}

# check_geotiffs PASS POLAR_PASS GRID, of 4 cells a degree.
check_geotiffs() {
  cat >"$out/grid.vrt" <<VRT
<VRTDataset rasterXSize="1440" rasterYSize="720">
  <SRS>+proj=longlat +R=3396000</SRS>
  <GeoTransform>0, 0.25, 0, 90, 0, -0.25</GeoTransform>
  <VRTRasterBand dataType="Int16" subClass="VRTRawRasterBand">
    <SourceFilename>$(realpath "$3")</SourceFilename><ByteOrder>MSB</ByteOrder><Offset>3396000</Offset>
  </VRTRasterBand>
</VRTDataset>
VRT
  gdalwarp -q -overwrite -te -180 -90 180 90 -tr 0.25 0.25 -wo SOURCE_EXTRA=1000 --config CENTER_LONG 180 \
    -co TILED=YES -co COMPRESS=DEFLATE "$out/grid.vrt" "$out/tiled.tif"
  same_tec "$1" "$3" tiled.tif 0.001
  gdalwarp -q -overwrite -t_srs "+proj=eqc +R=3396190" -ts 1440 720 -ot Float32 -co BIGTIFF=YES -co COMPRESS=LZW \
    "$out/tiled.tif" "$out/metres.tif"
  same_tec "$1" "$3" metres.tif 0.01
  local pole
  pole=$(node dist/cli.js correct "$2" --dem none --method none --format csv --out "$out/track" --force 2>/dev/null &&
    awk -F, 'NR == 2 { print ($4 > 0 ? 90 : -90) }' "$out"/track/*_iono.csv)
  rm -r "$out/track"
  gdalwarp -q -overwrite -t_srs "+proj=stere +lat_0=$pole +R=3396190" -te -25e5 -25e5 25e5 25e5 -tr 4000 4000 \
    -r bilinear -et 0 -wo XSCALE=1 -wo YSCALE=1 -co TILED=YES "$out/tiled.tif" "$out/polar.tif"
  same_tec "$2" "$3" polar.tif 0.3
}

node dist/cli.js simulate --out "$out/day" --scenario day --frames 120 2>/dev/null
node dist/cli.js simulate --out "$out/polar" --scenario polar --frames 120 2>/dev/null
check_geotiffs "$out/day" "$out/polar" "$out/day/simulated_dem.img"

if [ ! -d "${1:-}/mission" ]; then
  echo "SKIPPED: real terrain, and the referee's scores of cluttergrams and tiles (no ${1:-FOLDER}/mission)"
  exit 0
fi
globe=$1/data/mola/megr90n000cb.img
check_geotiffs "$1/passes/day" "$1/passes/polar" "$globe"
for backend in cpu gpu; do
  correct $backend "$1/mission/passes" --dem "$1/mission/tiles" --dem "$globe" --format csv,clutter --backend $backend
  /usr/bin/python3 -B "$1/referee/score_mission.py" clutter "$1/mission/passes" "$out/$backend"
done

dems=(--dem "$1/mission/tiles" --dem "$globe")
node dist/cli.js calibrate "$1/mission/passes" "${dems[@]}" --out "$out/calibration.json"
correct tiles "$1/mission/passes" "${dems[@]}" --calibration "$out/calibration.json" --format csv,img
/usr/bin/python3 -B "$1/referee/score_mission.py" tiles "$1/mission/passes" "$out/tiles"
