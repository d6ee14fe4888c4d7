#!/usr/bin/python3
"""Opens ionofocus's outputs with other people's readers, and compares them with the csv and img files.

Usage: check-formats.py FOLDER
FOLDER holds the results of `ionofocus correct --format csv,nc,img,segy,ragu,ddr,complex`, at any depth.
Needs Debian's python3-xarray, python3-netcdf4 and python3-segyio.
"""
import sys
from pathlib import Path

import netCDF4
import numpy as np
import pandas as pd
import segyio
import xarray as xr
from numpy.testing import assert_allclose, assert_array_equal, assert_equal

SAMPLES = 512
CSV_SUFFIX = "_iono.csv"
UNITS_BY_ENDING = {
    "solar_longitude_deg": "degree",
    "latitude_deg": "degrees_north",
    "longitude_deg": "degrees_east",
    "_deg": "degree",
    "_s": "s",
    "_h": "h",
    "_km": "km",
    "_m": "m",
    "_mhz": "MHz",
    "_m2": "m-2",
    "_m3": "m-3",
    "_db": "dB",
    "_au": "au",
    "_nt": "nT",
    "a1": "rad Hz",
    "a2": "rad Hz3",
    "a3": "rad Hz5",
}


def last_digit(cell):
    """The size of a written number's last digit."""
    mantissa, _, exponent = cell.partition("e")
    return 10.0 ** (int(exponent or 0) - len(mantissa.partition(".")[2]))


def check_netcdf(stem, table, images):
    with netCDF4.Dataset(f"{stem}.nc") as raw:
        assert_equal(raw.data_model, "NETCDF4")
    cells = pd.read_csv(f"{stem}{CSV_SUFFIX}", dtype=str, keep_default_na=False)
    with xr.open_dataset(f"{stem}.nc") as data:
        assert_equal(dict(data.sizes), {"frame": len(table), "sample": SAMPLES})
        assert_equal(data.attrs["format_version"], 3)
        assert_array_equal(data.time.values.astype("int64"), pd.to_datetime(table.utc).values.astype("int64"))
        assert_array_equal(data.utc.values, cells.utc)
        assert_equal(float(data.apparent_height_km[SAMPLES // 2]), 0.0)
        for channel, image in images.items():
            radargram = data[f"radargram_{channel}"]
            assert_equal(radargram.dims, ("frame", "sample"))
            assert_equal({"time", "latitude_deg", "longitude_deg", "delay_us"} - set(radargram.coords), set())
            assert_array_equal(radargram.values, image)
        for name in table.columns.drop("utc"):
            units = next((units for ending, units in UNITS_BY_ENDING.items() if name.endswith(ending)), None)
            assert_equal((data[name].dims, data[name].attrs.get("units")), (("frame",), units), name)
            values = data[name].values
            assert_array_equal(np.isfinite(values), table[name].notna(), name)
            rounding = np.abs(values - table[name]) / cells[name].map(last_digit)
            assert_allclose(rounding.dropna(), 0, atol=0.501, err_msg=name)
        for name in ("flag", "severe"):
            assert_equal(len(data[name].flag_masks), len(data[name].flag_meanings.split()))


def check_segy(path, table, image):
    field = segyio.TraceField
    with segyio.open(path) as segy:
        assert_array_equal(segy.trace.raw[:], image)
        assert_equal(segyio.tools.dt(segy), 714)
        assert_equal(bytes(segy.text[0][-80:]).strip(), b"C40 END TEXTUAL HEADER")
        steps_per_degree = -segy.attributes(field.SourceGroupScalar)[:]
        longitude = segy.attributes(field.CDP_X)[:] / steps_per_degree
        latitude = segy.attributes(field.CDP_Y)[:] / steps_per_degree
        assert_allclose(latitude, table.latitude_deg.fillna(0), atol=1e-4)
        assert_allclose((longitude - table.longitude_deg.fillna(0) + 180) % 360, 180, atol=1e-4)
        assert_array_equal(segy.attributes(field.DayOfYear)[:], pd.to_datetime(table.utc).dt.dayofyear.fillna(0))


def check_complex(path, image):
    echoes = np.load(path)
    assert_equal((echoes.dtype, echoes.shape), (np.complex64, (len(image), 3, SAMPLES)))
    assert_allclose(np.abs(echoes).sum(axis=1), image, atol=1e-5 * image.max())


def check_ragu(stem, table):
    """Reads the track by position, as RAGU does."""
    track = pd.read_csv(f"{stem}_nav.csv", names=["lat", "lon", "elev"], skiprows=1, skip_blank_lines=False)
    assert_allclose(track[["lat", "lon"]], table[["latitude_deg", "longitude_deg"]])
    assert_allclose(track.elev, table.altitude_km * 1000, atol=0.6)


def check_ddr(stem, table):
    rows = np.loadtxt(f"{stem}_ddr.tab", ndmin=2)
    assert_equal(rows.shape, (len(table), 14))
    good = table.flag == 0
    assert_array_equal(rows[:, 13], good)
    assert_allclose(rows[good, 8:10], table[good][["sza_deg", "tec_m2"]])


def main(folder):
    stems = [str(path)[: -len(CSV_SUFFIX)] for path in sorted(Path(folder).rglob(f"*{CSV_SUFFIX}"))]
    if not stems:
        sys.exit(f"{folder} holds no *{CSV_SUFFIX}")
    for stem in stems:
        table = pd.read_csv(f"{stem}{CSV_SUFFIX}")
        images = {channel: np.fromfile(f"{stem}_{channel}.img", "<f4").reshape(-1, SAMPLES) for channel in ("f1", "f2")}
        check_netcdf(stem, table, images)
        for channel, image in images.items():
            check_segy(f"{stem}_{channel}.sgy", table, image)
            check_complex(f"{stem}_{channel}_complex.npy", image)
        check_ragu(stem, table)
        check_ddr(stem, table)
        print(f"{Path(stem).name}: nc, segy, complex, ragu and ddr agree with the csv and img over {len(table)} frames")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
