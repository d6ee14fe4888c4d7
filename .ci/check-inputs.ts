// Users' files that a release misread or refused, which are no part of this repository: each must give the right value.
// Usage, after `npm run build`: node scripts/run.js .ci/check-inputs.ts SHARED_FOLDER
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadDem } from "../src/node/dem-file.js";
import { loadFieldModel } from "../src/node/model-files.js";
import { coefficientIndex } from "../src/physics/crustal-field.js";
import { surfaceHeights } from "../src/terrain/elevation-model.js";
import { placesOf } from "../src/terrain/lattice.js";

const [shared = "../shared"] = process.argv.slice(2);
const input = (name: string): string => join(shared, "inputs", name);
const globe = join(shared, "data/mola/megr90n000cb.img");

function check(name: string, met: boolean, found: string): void {
  console.log(`${met ? "ok  " : "MISS"} ${name}: ${found}`);
  if (!met) process.exitCode = 1;
}

function ionofocus(...args: string[]): { status: number | null; stdout: string; stderr: string } {
  return spawnSync(process.execPath, ["dist/cli.js", ...args, "--backend", "cpu"], { encoding: "utf8" });
}

/** One layer in six forms: each has a TEC to give, and a note to draw or none. */
function checkProfiles(): void {
  const cases: [string, number, RegExp][] = [
    ["fill-exponent.csv", 5.22e15, /fill/],
    ["fill-positive.csv", 5.45e15, /fill/],
    ["topside.csv", 3.72e15, /cut off/],
    ["occultation.csv", 5.45e15, /neutral atmosphere/],
    ["rose-names.csv", 5.45e15, /^$/],
    ["columns-in-comments.txt", 5.45e15, /^$/],
  ];
  for (const [name, tec, note] of cases) {
    const path = input(`profile-${name}`);
    const { tec_m2, notes } = JSON.parse(ionofocus("model", "--profile", path, "--json").stdout);
    const said = notes.join(" ").replaceAll(path, "");
    check(`profile-${name}`, Math.abs(tec_m2 / tec - 1) < 2e-3 && note.test(said), `${tec_m2.toPrecision(3)} ${said}`);
  }
}

async function checkFieldModels(): Promise<void> {
  const { degree, gNanotesla, hNanotesla } = await loadFieldModel(input("field-one-value-a-line.txt"));
  const [gLast, hLast] = [gNanotesla, hNanotesla].map((terms) => terms[coefficientIndex(3, 3)]);
  const found = `degree ${degree}, ending in g = ${gLast} and h = ${hLast}`;
  check("field-one-value-a-line.txt", degree === 3 && gLast === 0.8 && hLast === -0.1, found);
  const refusal = await loadFieldModel(input("field-gravity.sh")).then(() => "it is read", String);
  check("field-gravity.sh", /model of gravity/.test(refusal), refusal);
}

/** The folder with a picture goes in too, to show that the command prints a DEM's notes. */
function checkCommand(out: string): void {
  const dems = ["--dem", input("dems/with-hillshade"), "--dem", globe];
  const { status, stderr } = ionofocus("correct", input("label-empty-value"), ...dems, "--format", "csv", "--out", out);
  for (const [name, note] of [
    ["label-empty-value", /Note: .*Line 12 of the label has no value.*/],
    ["dems/with-hillshade", /Note: dem-hillshade.tif is a picture.*/],
  ] as const) {
    check(name, status === 0 && note.test(stderr), note.exec(stderr)?.[0] ?? stderr);
  }
}

/** What a DEM gives at a place, and what is said of it. The offset is one that its refusal must advise. */
async function checkDems(out: string): Promise<void> {
  const cases: { files: string[]; place?: [number, number]; meters?: number; offset?: number }[] = [
    { files: ["good.tif"] },
    { files: ["sparse-nan.tif"] },
    { files: ["alpha.tif"], place: [-22, 271.3], meters: 4164 },
    { files: ["sidecar-scale.tif", "areoid.tif"] },
    { files: ["isis-special.tif"], place: [-10.5, 271.3], meters: 5622 },
    { files: ["sphere-3396190.tif"], offset: 3396190 },
    { files: ["ocentric-49912.tif"], place: [40, 50], meters: 630 },
    { files: ["esri-degrees.tif"] },
    { files: ["bigendian-predictor2.tif"] },
    { files: ["with-hillshade"] },
  ];
  for (const { files, place: [latitudeDeg, longitudeDeg] = [-12, 271.3], meters = 5641, offset } of cases) {
    let paths = files.map((name) => input(`dems/${name}`));
    if (offset) paths = [await followAdvice(paths[0], offset, join(out, files[0]))];
    const dem = await loadDem([...paths, globe]);
    const [height] = await surfaceHeights(dem, placesOf([{ latitudeDeg, longitudeDeg }]));
    check(`dems/${files[0]}`, Math.abs(height - meters) < 5, `${height.toFixed(0)} m for ${meters}. ${dem.notes}`);
  }
}

async function followAdvice(path: string, offset: number, copy: string): Promise<string> {
  const refusal = await loadDem([path, globe]).then(() => "", String);
  if (!refusal) return path;
  check(path, refusal.includes(`gdal_edit.py -offset ${offset} FILE`), refusal);
  spawnSync("gdal_translate", [path, copy]);
  spawnSync("gdal_edit.py", ["-offset", String(offset), copy]);
  return copy;
}

if (existsSync(input("dems"))) {
  const out = mkdtempSync(join(tmpdir(), "ionofocus-inputs-"));
  try {
    checkProfiles();
    await checkFieldModels();
    checkCommand(out);
    await checkDems(out);
  } finally {
    rmSync(out, { recursive: true });
  }
} else console.log(`SKIPPED: users' awkward profiles, field models, labels and DEMs (no ${input("dems")})`);
