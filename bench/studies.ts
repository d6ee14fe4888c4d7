// Time and memory of `map` over a mission's results, and of `pick` over a folder. Usage: npm run bench:studies

import { linkSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { grouped } from "../src/core/bytes.js";
import { writeSimulation } from "../src/node/simulation-files.js";
import { simulatePass } from "../src/simulate/simulate.js";
import { markdownTable } from "./markdown-table.js";
import { MACHINE, TYPICAL_PASS_FRAMES, timeCommand } from "./timed-run.js";

const MAX_BYTES = 1e9;
/** Results with a track of their own, side by side around the planet. The others are links to those. */
const TRACKS = 720;

/** Fills `archive` with enough results for `frames`, and returns how many frames they have. */
function multiply(original: string, archive: string, frames: number, shifted: boolean): number {
  const names = readdirSync(original).filter((name) => name.startsWith("e_"));
  const results = Math.ceil(frames / TYPICAL_PASS_FRAMES);
  for (let i = 0; i < results; i++) {
    const folder = join(archive, String(i));
    mkdirSync(folder, { recursive: true });
    if (shifted && i < TRACKS) writeShifted(original, folder, (360 * i) / TRACKS);
    else {
      const source = shifted ? join(archive, String(i % TRACKS)) : original;
      for (const name of shifted ? readdirSync(source) : names) linkSync(join(source, name), join(folder, name));
    }
  }
  return results * TYPICAL_PASS_FRAMES;
}

/** The csv further east, with a run record that vouches for it. */
function writeShifted(original: string, folder: string, eastDeg: number): void {
  const [csv, run] = ["_iono.csv", "_run.json"].map((end) =>
    String(readdirSync(original).find((name) => name.endsWith(end))),
  );
  const [header, ...rows] = readFileSync(join(original, csv), "utf8")
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  const at = header.indexOf("longitude_deg");
  const moved = rows.map((row) => row.with(at, ((Number(row[at]) + eastDeg) % 360).toFixed(5)));
  const text = `${[header, ...moved].join("\n")}\n`;
  const record = JSON.parse(readFileSync(join(original, run), "utf8"));
  writeFileSync(join(folder, csv), text);
  writeFileSync(join(folder, run), JSON.stringify({ ...record, outputs: { [csv]: text.length } }));
}

const scratch = mkdtempSync(join(tmpdir(), "ionofocus-bench-"));
try {
  const [result, archive] = [join(scratch, "result"), join(scratch, "archive")];
  const { label, dem } = await writeSimulation(join(scratch, "pass"), simulatePass({ frames: TYPICAL_PASS_FRAMES }));
  timeCommand([
    "correct",
    label,
    "--dem",
    dem,
    "--calibration",
    "ideal",
    "--format",
    "csv,nc,clutter",
    "--out",
    result,
  ]);
  const map = (cellDeg: number, ...endings: string[]): string[] => [
    ...["map", archive, "--column", "tec_m2", "--cell-deg", String(cellDeg), "--dem", dem],
    ...endings.flatMap((ending) => ["--out", join(scratch, `map.${ending}`)]),
  ];
  const pick = {
    "`pick`, with three or four reflectors under the ice cap": ["pick", archive, "--out", join(scratch, "picks")],
  };
  const coarse = { "`map`, 1° cells, GeoTIFF": map(1, "tif") };
  const sizes: [frames: number, calls: Record<string, string[]>][] = [
    [1e6, coarse],
    [8e6, { ...coarse, "`map`, 0.1° cells, GeoTIFF, NetCDF and PNG": map(0.1, "tif", "nc", "png") }],
    [1e4, pick],
    [1e5, pick],
  ];
  const rows: string[][] = [];
  for (const [wanted, calls] of sizes) {
    const frames = multiply(result, archive, wanted, calls !== pick);
    for (const [name, call] of Object.entries(calls)) {
      const { seconds, cpuSeconds, peakBytes } = timeCommand(call);
      const rate = grouped(Number((frames / cpuSeconds).toPrecision(2)));
      rows.push([name, grouped(frames), seconds.toFixed(1), cpuSeconds.toFixed(1), rate, (peakBytes / 1e6).toFixed(0)]);
      if (peakBytes > MAX_BYTES) process.exitCode = 1;
    }
    rmSync(archive, { recursive: true });
  }
  console.log(`Copies of a simulated pass of ${TYPICAL_PASS_FRAMES} frames, on ${MACHINE} (bar: 1 GB)\n`);
  console.log(
    markdownTable(["Command", "Frames", "Seconds", "CPU seconds", "Frames a CPU second", "Peak MB"], rows, 1),
  );
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
