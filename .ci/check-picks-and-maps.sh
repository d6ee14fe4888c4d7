#!/usr/bin/env bash
# Maps and picks as GDAL and xarray read them, and the picks of the independent simulator's polar pass.
# Usage: check-picks-and-maps.sh SHARED. Needs Debian's gdal-bin, python3-xarray and python3-netcdf4.
set -euo pipefail
shared=$1
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
ionofocus() { node dist/cli.js "$@"; }

# Over each pole, and along the meridian where a global map's edges meet.
for pass in 1:86:60 2:-84:300 3:0:180 4:-30:240; do
  IFS=: read -r orbit latitude longitude <<<"$pass"
  ionofocus simulate --out "$out/passes" --scenario night --frames 100 --permittivity 3,9 --reflector-depth-m 1500 \
    --orbit "$orbit" --seed "$orbit" --latitude "$latitude" --longitude "$longitude" 2>/dev/null
done
ionofocus correct "$out/passes" --dem "$out/passes/simulated_dem.img" --field-model "$out/passes/simulated_field.csv" \
  --calibration ideal --format csv,nc,clutter --out "$out/results"
/usr/bin/python3 .ci/check-maps.py "$out/results"

ionofocus pick "$out/results"
picks=$out/results/e_00001_ss3_trk_cmp_m_picks
rows=$(($(wc -l <"$picks.csv") - 1))
# A shapefile's names have ten letters, of which GDAL warns.
ogr2ogr "$out/picks.shp" "$picks.geojson" 2>/dev/null
summary=$(ogrinfo -ro -so -al "$out/picks.shp")
((rows > 50))
for fact in "Feature Count: $rows\$" 'depth_m: Real' 3396190; do grep -q "$fact" <<<"$summary"; done
echo "ogr2ogr makes a shapefile of $rows picks, on the Mars sphere"

if [ ! -d "$shared/passes/polar" ]; then
  echo "SKIPPED: the picks of the independent simulator's polar pass, as $shared is absent"
  exit
fi
ionofocus correct "$shared/passes/polar" --dem "$shared/data/mola/megr90n000cb.img" --calibration ideal \
  --format nc,img,clutter --out "$out/polar"
ionofocus pick "$out/polar"
# Its truth has no reflector, so the radargram is asked: wherever a buried echo outshines the surface, one pick lies on it.
/usr/bin/python3 - "$out/polar" "$shared/passes/polar/truth.csv" <<'PYTHON'
import sys
from pathlib import Path
import numpy as np, pandas as pd

out, surface = Path(sys.argv[1]), pd.read_csv(sys.argv[2]).surface_sample.values
power = sum(np.fromfile(next(out.glob(f"*_f{channel}.img")), "<f4").reshape(-1, 512) ** 2 for channel in (1, 2))
lag = power.argmax(1) - surface
bright = np.flatnonzero(lag > 12)
picks = pd.read_csv(next(out.glob("*_picks.csv"))).query("clutter == 0")
hits = picks[picks.frame.isin(bright) & (abs(picks.delay_us - lag[picks.frame] / 1.4) < 0.7)]
followed, ratio_db = hits.reflector.value_counts().max(), hits.power_ratio_db.median()
print(f"polar: one reflector holds {followed} of the {len(bright)} frames that outshine the surface, by {ratio_db:.1f} dB")
sys.exit(not (len(bright) > 50 and followed >= 0.95 * len(bright) and ratio_db > 0))
PYTHON
