#!/usr/bin/python3
"""Runs every code block of the manual, page by page, and holds each recipe's result against what was simulated.

Usage: check-manual.py [--redraw] [PAGE...], where a page is such as xarray. With --redraw, the recipes' pictures are
replaced by those that they drew. Needs Debian's python3-xarray, python3-netcdf4, python3-matplotlib and gdal-bin.

A page that neither simulates nor fetches starts with products in edr/ and their results in results/. `fetch` goes to a
mirror of simulated products on this machine. The ancillary files have checksums, so they are only listed, and the
simulator's stand in the cache. The lines that call npm are left to .ci/run and check-package.sh.
"""
import functools
import gzip
import http.server
import os
import re
import shutil
import subprocess
import sys
import tempfile
import threading
from pathlib import Path
from types import SimpleNamespace

import matplotlib

ROOT = Path(__file__).resolve().parent.parent
SHELL = """
npm() { :; }
ionofocus() {
  case "$1 ${2:-}" in
    "fetch ancillary") node "$CLI" "$@" --base-url "$MIRROR" --dry-run ;;
    fetch*) node "$CLI" "$@" --base-url "$MIRROR" ;;
    view*)
      coproc node "$CLI" "$@" --port 0 2>&1
      local server=$COPROC_PID
      grep -m 1 http://127.0.0.1 <&"${COPROC[0]}"
      kill "$server" ;;
    *) node "$CLI" "$@" ;;
  esac
}
"""
# One orbit in each of the archive's volumes.
VOLUMES = {"v2": 2000, "ext1-v2": 4214, "ext2-v1": 6000, "ext3-v1": 8700, "ext4-v1": 12000, "ext5-v1": 15000,
           "ext6-v1": 18000, "ext7-v1": 20000}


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


def shell(code):
    subprocess.run(["bash", "-euc", SHELL + code], check=True)


class Mirror(http.server.SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


def prepare(scratch):
    """Makes the products and results, the cache and the mirror."""
    server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Mirror, directory=scratch / "mirror"))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    cache = scratch / "cache"
    os.environ.update(CLI=str(ROOT / "dist/cli.js"), MIRROR=f"http://127.0.0.1:{server.server_port}/", no_proxy="*",
                      IONOFOCUS_CACHE=str(cache))
    os.chdir(scratch)
    polar = "ionofocus simulate --scenario polar --frames 120 --longitude 120"
    shell(f"{polar} --out start/edr")
    cache.mkdir()
    shutil.copy("start/edr/simulated_dem.img", cache / "megr90n000cb.img")
    (cache / "Langlais2019.sh.gz").write_bytes(gzip.compress(Path("start/edr/simulated_field.csv").read_bytes()))
    shell("ionofocus correct start/edr --calibration ideal --format csv,nc --out start/results")
    shutil.copytree(cache, "mirror")
    for tile in "90n000", "90n180", "00n000", "00n180":
        for ending in "lbl", "img":
            Path(f"mirror/megr{tile}gb.{ending}").write_text("Only listed.")
    for number, (name, orbit) in enumerate(VOLUMES.items(), 1001):
        volume, data = Path(f"mirror/mex-m-marsis-2-edr-{name}/mexme_{number}"), f"data/edr{orbit // 10:04}x"
        shell(f"{polar} --orbit {orbit} --seed {orbit} --out {volume}/{data}")
        (volume / "index").mkdir()
        (volume / "index/index.tab").write_text(f'"{data}/e_{orbit:05}_ss3_trk_cmp_m.lbl","PRODUCT"\r\n'.upper())


def follow(page, scratch, redraw):
    text, variables = page.read_text(), {}
    blocks = re.findall(r"^```(sh|python|js)\n(.*?)^```", text, re.S | re.M)
    if not blocks:
        return
    os.chdir(tempfile.mkdtemp(dir=scratch))
    if not any(re.search("ionofocus (simulate|fetch)", code) for _, code in blocks):
        shutil.copytree(scratch / "start", ".", dirs_exist_ok=True)
    Path("node_modules").mkdir()
    Path("node_modules/ionofocus").symlink_to(ROOT)
    for language, code in blocks:
        if language == "sh":
            shell(code)
        elif language == "python":
            exec(compile(code, page.name, "exec"), variables)
        elif named := re.match(r"// (\S+\.mjs)", code):
            Path(named[1]).write_text(code)
        else:
            subprocess.run(["node", "--input-type=module", "--eval", code], check=True)
    if page.stem in RECIPES:
        RECIPES[page.stem](SimpleNamespace(**variables))
        for link in re.findall(r"!\[.*?\]\((.*?)\)", text):
            drawn = next(Path().rglob(Path(link).name))
            if redraw:
                shutil.copy(drawn, page.parent / link)
    print(f"{page.relative_to(ROOT)}: all its code ran", flush=True)


if __name__ == "__main__":
    matplotlib.use("Agg")
    pages = {page.stem: page for page in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]}
    assert RECIPES.keys() <= pages.keys()
    with tempfile.TemporaryDirectory() as folder:
        prepare(Path(folder))
        for name in [word for word in sys.argv[1:] if word != "--redraw"] or pages:
            follow(pages[name], Path(folder), "--redraw" in sys.argv)
        os.chdir(ROOT)
