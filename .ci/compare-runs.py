#!/usr/bin/python3
"""Checks that the back ends agree, and the series method's TEC under a low Sun.

Usage: compare-runs.py PASSES OUT, where OUT holds the runs cpu/, gpu/ and series/.
"""
import sys
from pathlib import Path

import numpy as np

passes, out = map(Path, sys.argv[1:])
names = sorted(path.name for path in passes.iterdir() if path.is_dir() and path.name != "offsets")


def column(folder, pattern, name):
    tables = (next((folder / one).glob(pattern)) for one in names)
    return np.concatenate([np.genfromtxt(table, delimiter=",", names=True)[name] for table in tables])


def result(run, name):
    return column(out / run, "*_iono.csv", name)


good = (result("cpu", "flag") == 0) & (result("gpu", "flag") == 0)
apart = np.abs(result("cpu", "tec_m2") - result("gpu", "tec_m2")) / result("cpu", "tec_sigma_m2")
agreeing = np.mean(apart[good] <= 0.25)
print(f"The back ends agree within a quarter of a sigma on {100 * agreeing:.2f}% of good frames (bar: 99%)")

zenith_deg = result("series", "sza_deg")
low_sun = (zenith_deg >= 75) & (zenith_deg <= 90) & (result("series", "flag") == 0)
error = np.median(np.abs(result("series", "tec_m2") / column(passes, "truth.csv", "tec_m2") - 1)[low_sun])
print(f"series misses the TEC by a median {100 * error:.1f}% at 75 to 90 degrees (bar: 5%)")
sys.exit(0 if agreeing >= 0.99 and error <= 0.05 else 1)
