#!/usr/bin/python3
"""The checks of check-joins-and-maps.sh, which makes FOLDER/results. Usage: check-joins-and-maps.py FOLDER"""
import json
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

SPHERE_RADIUS_M = 3_396_190
MAX_TIME_ERROR_MS = 2


def run(*command):
    return subprocess.run(list(map(str, command)), check=True, stdout=subprocess.PIPE, text=True).stdout


def check_join(joined, table, radargram):
    assert_equal(dict(joined.sizes), {"frame": len(table), "sample": 512})
    error_ms = (joined.time.values - pd.to_datetime(table.utc).values) / np.timedelta64(1, "ms")
    assert_allclose(error_ms, 0, atol=MAX_TIME_ERROR_MS)
    for name in ("frame", "orbit", "utc", "flag"):
        assert_array_equal(joined[name].values, table[name], name)
    assert_allclose(joined.tec_m2, table.tec_m2, rtol=1e-5)
    assert_array_equal(joined.radargram_f1, radargram)
    return np.abs(error_ms).max()


def check_joins(folder, files, tables):
    parts = [xr.load_dataset(file) for file in files]
    table = pd.concat(table.assign(orbit=part.attrs["orbit"]) for table, part in zip(tables, parts))
    assert_equal(len({utc[:10] for utc in table.utc}), 3, "the passes are of three different days")
    radargram = np.concatenate([part.radargram_f1 for part in parts])
    run("ncrcat", *files, folder / "joined.nc")
    run("nccopy", "-d4", folder / "joined.nc", folder / "joined_small.nc")
    joins = {
        "open_mfdataset": xr.open_mfdataset(files, combine="nested", concat_dim="frame"),
        "ncrcat": xr.load_dataset(folder / "joined.nc"),
        "ncrcat, then nccopy": xr.load_dataset(folder / "joined_small.nc"),
    }
    for name, joined in joins.items():
        print(f"{name}: {len(table)} frames, times within {check_join(joined, table, radargram):.4f} ms")
    run("nccopy", "-d4", files[0], folder / "small.nc")
    small = xr.load_dataset(folder / "small.nc")
    assert_equal(small.radargram_f1.encoding["complevel"], 4)
    xr.testing.assert_identical(small, parts[0])


def check_sphere(wkt):
    radius, inverse_flattening = re.search(r'(?:ELLIPSOID|SPHEROID)\["[^"]*",([\d.]+),([\d.]+)', wkt).groups()
    assert_equal((float(radius), float(inverse_flattening)), (SPHERE_RADIUS_M, 0))


def check_maps(netcdf, table):
    geojson = netcdf.with_suffix(".geojson")
    summary = run("ogrinfo", "-ro", "-so", "-al", geojson)
    assert f"Feature Count: {len(table) + 1}\n" in summary and "tec_m2: Real" in summary, summary
    check_sphere(summary)
    check_sphere(run("gdalsrsinfo", "-o", "wkt2", f'NETCDF:"{netcdf}":radargram_f1'))
    # On a sphere's equirectangular map, y is the radius times the planetocentric latitude.
    mapped = json.loads(run("ogr2ogr", "-f", "GeoJSON", "-t_srs", "IAU_2015:49910", "/vsistdout/", geojson))
    x, y = np.transpose([feature["geometry"]["coordinates"] for feature in mapped["features"][1:]])
    assert_allclose(y, SPHERE_RADIUS_M * np.radians(table.latitude_deg), atol=1)
    assert_allclose(x, SPHERE_RADIUS_M * np.radians((table.longitude_deg + 180) % 360 - 180), atol=1)
    print(f"{netcdf.stem}: GDAL reads a sphere of {SPHERE_RADIUS_M:,} m in both files, and maps each frame within 1 m")


def check_gis(folder, files, tables):
    """Each file of the format gis becomes a shapefile, and all passes' frames one GeoPackage, with no option."""
    for netcdf, table in zip(files, tables):
        for part, geometry, count in (("track", "Line String", 1), ("frames", "Point", len(table))):
            shapefile = folder / f"{netcdf.stem}_{part}.shp"
            command = ["ogr2ogr", shapefile, netcdf.with_name(f"{netcdf.stem}_{part}.geojson")]
            warnings = subprocess.run(command, check=True, capture_output=True, text=True).stderr
            assert "not successfully written" not in warnings, warnings
            summary = run("ogrinfo", "-ro", "-so", "-al", shapefile)
            assert f"Geometry: {geometry}\n" in summary and f"Feature Count: {count}\n" in summary, summary
            assert f"{SPHERE_RADIUS_M},0" in summary, summary
        points = json.loads(run("ogr2ogr", "-f", "GeoJSON", "/vsistdout/", shapefile))["features"]
        assert_allclose([point["geometry"]["coordinates"][1] for point in points], table.latitude_deg, atol=1e-5)
        for name, values in (("tec_1e15", table.tec_m2 / 1e15), ("sza_deg", table.sza_deg), ("flag", table.flag)):
            assert_allclose([point["properties"][name] for point in points], values, rtol=1e-6)
        run("ogr2ogr", "-append", "-nln", "frames", folder / "all.gpkg", netcdf.with_name(f"{netcdf.stem}_frames.geojson"))
        # The way for a file of an earlier release.
        run("ogr2ogr", "--config", "CPL_LOG", "/dev/null", "-where", "OGR_GEOMETRY='POINT'", folder / f"{netcdf.stem}.shp", netcdf.with_suffix(".geojson"))
        assert f"Feature Count: {len(table)}\n" in run("ogrinfo", "-ro", "-so", "-al", folder / f"{netcdf.stem}.shp")
    points = json.loads(run("ogr2ogr", "-f", "GeoJSON", "/vsistdout/", folder / "all.gpkg"))["features"]
    # GDAL 3.6 complains of the axes as it appends, so the places are checked too.
    assert_allclose([point["geometry"]["coordinates"][1] for point in points], pd.concat(tables).latitude_deg, atol=1e-5)
    for column in ("snr_f2_db", "absorption_f1_db"):
        assert_allclose([point["properties"][column] for point in points], pd.concat(tables)[column], rtol=1e-6)
    print("GDAL makes shapefiles of the track and of the frames, and one GeoPackage of all passes")


def main(folder):
    files = sorted((folder / "results").glob("*.nc"))
    tables = [pd.read_csv(file.with_name(f"{file.stem}_iono.csv")) for file in files]
    assert_equal(len(files), 3)
    check_joins(folder, files, tables)
    for file, table in zip(files, tables):
        check_maps(file, table)
    check_gis(folder, files, tables)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]))
