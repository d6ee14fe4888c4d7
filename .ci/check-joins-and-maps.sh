#!/usr/bin/env bash
# Three passes' results, joined by xarray and NCO, compressed by nccopy, and placed on Mars by GDAL.
# Needs Debian's python3-xarray, python3-netcdf4, python3-dask, nco, netcdf-bin and gdal-bin.
set -euo pipefail
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT

# Their dates and their lengths differ.
for pass in 2000:20 8700:31 14000:26; do
  node dist/cli.js simulate --out "$out/passes" --scenario day --sza 80,76 --orbit "${pass%:*}" --frames "${pass#*:}" 2>/dev/null
done
node dist/cli.js correct "$out/passes" --dem none --calibration ideal --out "$out/results" --format csv,nc,geojson,gis
/usr/bin/python3 .ci/check-joins-and-maps.py "$out"
