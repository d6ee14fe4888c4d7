#!/usr/bin/python3
"""Runs the code blocks of each recipe in docs/how-to, in order, and holds its result against what was simulated.

Usage: check-recipes.py [--redraw] [PAGE...]. With --redraw, the pages' pictures are replaced by those that they drew.
Needs Debian's python3-xarray, python3-netcdf4 and python3-matplotlib.
"""
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from types import SimpleNamespace

import matplotlib

ROOT = Path(__file__).resolve().parent.parent
COMMAND = f'ionofocus() {{ node "{ROOT}/dist/cli.js" "$@"; }}\n'


def near(value, truth, margin):
    assert abs(value - truth) <= margin, f"{value} is not within {margin} of {truth}"


def tec(made):
    for term, truth in {"peak_density_m3": 1.5e11, "scale_height_km": 12}.items():
        near(made.report["fit"][term]["value"], truth, min(3 * made.report["fit"][term]["sigma"], truth / 4))


def event(made):
    passes = made.passes
    assert list(passes.index[passes.blacked_out > 0]) == [17354] and passes.blacked_out[17354] > 50
    assert list(passes.index[passes.absorption_db > 2]) == [17350, 17354, 17361]
    assert list(made.pd.read_csv("absorbed.csv").orbit) == [17350, 17354, 17361]


def reflector(made):
    near(made.ratio_db, -6, 0.5)
    near(made.slope_db_km, 0, 0.2)
    near(made.permittivity, 6, 0.5)


def in_xarray(made):
    near(float(made.power_db.median()), 0, 1.5)
    assert len(set(made.frames.orbit.values)) == 3 and made.by_angle[0] > 10 * made.by_angle[-1]
    near(made.cell["median"].item(), made.frame.reflectivity_db.item(), 3)


RECIPES = {"tec-against-solar-zenith-angle": tec, "solar-event": event, "reflector-power": reflector, "xarray": in_xarray}


def follow(name, redraw):
    page = ROOT / "docs" / "how-to" / f"{name}.md"
    text, variables = page.read_text(), {}
    for language, code in re.findall(r"^```(sh|python)\n(.*?)^```", text, re.S | re.M):
        if language == "sh":
            subprocess.run(["bash", "-euc", COMMAND + code], check=True)
        else:
            exec(compile(code, page.name, "exec"), variables)
    RECIPES[name](SimpleNamespace(**variables))
    for link in re.findall(r"!\[.*?\]\((.*?)\)", text):
        drawn = next(Path().rglob(Path(link).name))
        if redraw:
            shutil.copy(drawn, page.parent / link)
    print(f"{page.name}: its commands and code ran, and gave what was simulated")


if __name__ == "__main__":
    matplotlib.use("Agg")
    for name in [word for word in sys.argv[1:] if word != "--redraw"] or RECIPES:
        with tempfile.TemporaryDirectory() as folder:
            os.chdir(folder)
            follow(name, "--redraw" in sys.argv)
            os.chdir(ROOT)
