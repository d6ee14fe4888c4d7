// Checks the physics against public data and an independent simulator, which are no part of this repository.
// Usage, after `npm run build`: node scripts/run.js .ci/check-physics.ts SHARED_FOLDER
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadFieldModel } from "../src/node/model-files.js";
import { radialFieldNanotesla } from "../src/physics/crustal-field.js";

const GRID = { stepDeg: 0.5, latitudes: 361, longitudes: 720, altitudeMeters: 120e3 };

const [shared = "../shared"] = process.argv.slice(2);
const fieldModelPath = join(shared, "data/crustal-field/gao2021.csv");

function check(what: string, value: number, met: boolean, bar: string): void {
  console.log(`${met ? "ok  " : "MISS"} ${what}: ${value.toPrecision(4)} (${bar})`);
  if (!met) process.exitCode = 1;
}

function ionofocus(...args: string[]): string {
  return execFileSync(process.execPath, ["dist/cli.js", ...args], { encoding: "utf8", stdio: "pipe" });
}

function readLines(path: string): string[] {
  return readFileSync(path, "utf8").trimEnd().split("\n");
}

function readColumn(path: string, name: string): number[] {
  const [header, ...rows] = readLines(path)
    .filter((line) => !line.startsWith("# "))
    .map((line) => line.trim().split(","));
  return rows.map((cells) => Number.parseFloat(cells[header.indexOf(name)]));
}

function correlation(pairs: readonly number[][]): number {
  const mean = (value: (pair: number[]) => number): number =>
    pairs.reduce((sum, pair) => sum + value(pair), 0) / pairs.length;
  const covariance = (i: number, j: number): number => mean((p) => p[i] * p[j]) - mean((p) => p[i]) * mean((p) => p[j]);
  return covariance(0, 1) / Math.sqrt(covariance(0, 0) * covariance(1, 1));
}

async function checkFieldGrid(): Promise<void> {
  const field = radialFieldNanotesla(await loadFieldModel(fieldModelPath), GRID.altitudeMeters);
  const [, ...lines] = readLines(join(shared, "data/crustal-field/G110_120km_Br.txt"));
  const grid = lines.map((line) => line.match(/-?\d+\.\d\d/g)?.map(Number) ?? []);
  let worst = 0;
  for (let row = 0; row < GRID.latitudes; row++) {
    for (let column = 0; column < GRID.longitudes; column++) {
      worst = Math.max(
        worst,
        Math.abs(field(row * GRID.stepDeg - 90, (column + 1) * GRID.stepDeg) - grid[column][row]),
      );
    }
  }
  check("Br at 120 km, largest difference from the author's grid in nT", worst, worst <= 0.05, "at most 0.05");
}

function checkProfiles(): void {
  const modelTec = (path: string): number => JSON.parse(ionofocus("model", "--profile", path, "--json")).tec_m2;
  const maven = modelTec(join(shared, "data/profiles/maven_rose_20160823T192357_excerpt.csv"));
  check("TEC of the MAVEN profile", maven, Math.abs(maven / 7.2e15 - 1) < 0.01, "within 1% of 7.2e15");

  const path = join(shared, "data/profiles/electron_density_profile_LSA_eroded_Fox2015.csv");
  const [cm, perCm3] = ["#alt(cm)", "e(cm-3)"].map((name) => readColumn(path, name));
  const perCm2 = cm
    .slice(1)
    .reduce((sum, top, row) => sum + ((top - cm[row]) * (perCm3[row] + perCm3[row + 1])) / 2, 0);
  const fox = modelTec(path);
  check("TEC of the Fox profile", fox, Math.abs(fox / (perCm2 * 1e4) - 1) < 1e-3, "within 0.1% of the trapezoid rule");
}

function checkFaraday(out: string): void {
  const pass = join(shared, "passes/crustal");
  const dem = join(shared, "data/mola/megr90n000cb.img");
  ionofocus("correct", pass, "--out", out, "--dem", dem, "--field-model", fieldModelPath, "--format", "csv");
  const [csv] = readdirSync(out).filter((name) => name.endsWith("_iono.csv"));
  const truth = readColumn(join(pass, "truth.csv"), "faraday_f1_deg");
  const pairs = readColumn(join(out, csv), "faraday_f1_deg")
    .map((angle, frame) => [angle, truth[frame]])
    .filter(([angle]) => !Number.isNaN(angle));
  const share = pairs.length / truth.length;
  check("Share of the crustal pass with a Faraday angle", share, share > 0.9, "above 0.9");
  check("Its correlation with the truth", correlation(pairs), correlation(pairs) > 0.9, "above 0.9");
}

await checkFieldGrid();
checkProfiles();
const scratch = mkdtempSync(join(tmpdir(), "ionofocus-physics-"));
try {
  checkFaraday(scratch);
} finally {
  rmSync(scratch, { recursive: true });
}
