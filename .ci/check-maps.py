#!/usr/bin/python3
"""Maps a folder's reflectivity, and has GDAL and xarray find each cell's good frames.

Usage: check-maps.py RESULTS [global|regional|north|south]...
"""
import io
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr
from numpy.testing import assert_allclose

COLUMN = "reflectivity_db"
SPHERE = "IAU_2015:49900"
# A map's options, its cells' size, and the IAU's code for its plane.
MAPS = {
    "global": (["--cell-deg", "0.5"], 0.5, SPHERE),
    "regional": (["--box", "-60,40,100,350"], 1, SPHERE),
    "north": (["--projection", "north", "--cell-km", "40"], 40e3, "IAU_2015:49930"),
    "south": (["--projection", "south", "--cell-km", "40"], 40e3, "IAU_2015:49935"),
}


def run(*command, given=""):
    return subprocess.run(list(map(str, command)), input=given, check=True, stdout=subprocess.PIPE, text=True).stdout


def places(frames):
    return frames[["east_deg", "latitude_deg"]].to_csv(sep=" ", header=False, index=False)


def frames_on(name, frames):
    """With each frame's place on the map's plane, as PROJ has it."""
    frames = frames.assign(east_deg=(frames.longitude_deg + 180) % 360 - 180)
    if name == "regional":
        frames = frames.assign(east_deg=frames.longitude_deg).query("-60 <= latitude_deg <= 40 and 100 <= east_deg <= 350")
    elif name != "global":
        frames = frames[frames.latitude_deg * (1 if name == "north" else -1) > 48]
    if MAPS[name][2] == SPHERE or frames.empty:
        return frames.assign(x=frames.east_deg, y=frames.latitude_deg)
    plane = run("gdaltransform", "-s_srs", SPHERE, "-t_srs", MAPS[name][2], "-output_xy", given=places(frames))
    x, y = np.loadtxt(io.StringIO(plane), ndmin=2).T
    return frames.assign(x=x, y=y).query("abs(x) < 1800e3 and abs(y) < 1800e3")


def check(name, frames, results, out):
    options, size, system = MAPS[name]
    tif, nc = out / f"{name}.tif", out / f"{name}.nc"
    run("node", "dist/cli.js", "map", results, "--column", COLUMN, *options, "--out", tif, "--out", nc)
    cells = frames.groupby([frames.x // size, frames.y // size])[COLUMN]
    spread = cells.transform(lambda values: np.ptp(values.quantile([0.16, 0.84])) / 2 if len(values) > 1 else np.nan)
    want = np.transpose([cells.transform("median"), cells.transform("count"), spread])

    # On a polar map GDAL is given longitudes and latitudes, so it must understand the file's own projection.
    how = ["-geoloc"] if system == SPHERE else ["-l_srs", SPHERE]

    def located(dataset):
        return np.array(run("gdallocationinfo", "-valonly", *how, dataset, given=places(frames)).split(), float)

    assert_allclose(located(tif).reshape(-1, 3), want, atol=1e-5, err_msg=f"GDAL on {tif.name}")
    assert_allclose(located(f'NETCDF:"{nc}":median'), want[:, 0], atol=1e-5, err_msg=f"GDAL on {nc.name}")
    grid = xr.load_dataset(nc)
    y, x = grid["median"].dims
    centres = {axis: xr.DataArray((frames[own].values // size + 0.5) * size) for axis, own in ((x, "x"), (y, "y"))}
    got = grid.sel(centres)
    assert_allclose(np.transpose([got["median"], got["count"], got["spread"]]), want, atol=1e-5, err_msg="xarray")
    assert (grid["median"].isnull() == (grid["count"] == 0)).all()
    assert run("gdalinfo", tif).count("NoData Value=nan") == 3
    print(f"{name}: GDAL and xarray find the median, count and spread of {len(frames)} frames in {cells.ngroups} cells")


def main(results, *needed):
    table = pd.concat(map(pd.read_csv, results.rglob("*_iono.csv")), ignore_index=True)
    good = table[(table.flag == 0) & table[COLUMN].notna()]
    with tempfile.TemporaryDirectory() as out:
        for name in needed or MAPS:
            frames = frames_on(name, good)
            assert len(frames) > 50, f"only {len(frames)} frames lie on the {name} map"
            check(name, frames, results, Path(out))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    main(Path(sys.argv[1]), *sys.argv[2:])
