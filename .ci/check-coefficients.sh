#!/usr/bin/env bash
# A pass corrected with its own csv, or its own ddr table, must be as sharp as it was, to 0.1 dB.
# Usage: check-coefficients.sh FOLDER [PASS [OPTION...]], where the folder holds an independent simulator's passes/ and data/.
set -euo pipefail
pass=$1/passes/${2:-night}
if [ ! -d "$pass" ]; then
  echo "SKIPPED: --coefficients on $pass, which is not here" >&2
  exit
fi
options=(--dem "$1/data/mola/megr90n000cb.img" --field-model "$1/data/crustal-field/gao2021.csv" --backend cpu "${@:3}")
out=$(mktemp -d)
trap 'rm -rf "$out"' EXIT
correct() {
  node dist/cli.js correct "$pass" "${options[@]}" --out "$out/$1" "${@:2}" 2>"$out/log" || { cat "$out/log"; exit 1; }
}
correct own --format csv,img,ddr
correct none --format img --method none
correct csv --format img --coefficients "$out"/own/*_iono.csv
correct ddr --format img --coefficients "$out"/own/*_ddr.tab

/usr/bin/python3 - "$out" <<'PYTHON'
import sys
from pathlib import Path

import numpy as np

LIMIT_DB = 0.1


def sharpness_db(run, channel):
    """Of each frame: the power's sum of squares over its squared sum. It does not depend on where the echo lies."""
    power = np.fromfile(next(Path(sys.argv[1], run).glob(f"*_f{channel}.img")), "<f4").reshape(-1, 512).astype(float) ** 2
    return 10 * np.log10((power**2).sum(1) / power.sum(1) ** 2)


for run in ("csv", "ddr", "none"):
    losses = [sharpness_db("own", channel) - sharpness_db(run, channel) for channel in (1, 2)]
    for channel, loss in enumerate(losses, 1):
        print(f"{run}, F{channel}: loses {np.nanmean(loss):.3f} dB in the mean, {np.nanmedian(loss):.3f} in the median frame")
    worst = max(abs(average(loss)) for loss in losses for average in (np.nanmean, np.nanmedian))
    # Without any correction the same measure must miss, or it tells nothing.
    if (worst <= LIMIT_DB) == (run == "none"):
        sys.exit(f"check-coefficients: {run} is {worst:.3f} dB off")
PYTHON
