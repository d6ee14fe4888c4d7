// Runs every GDAL command that a DEM's refusal or note advises, and checks the heights of what it makes. Then has GDAL
// store one grid in every way that it can, and reads each. Usage: node scripts/run.js .ci/check-dem-advice.ts

import assert from "node:assert/strict";
import { execSync } from "node:child_process";
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { loadDem } from "../src/node/dem-file.js";
import { aboveEllipsoidMeters, surfaceHeights } from "../src/terrain/elevation-model.js";
import { placesOf } from "../src/terrain/lattice.js";
import { hillyRadius, tiltedRadius } from "../test/terrain/fixtures/ground.js";

const COMMAND = /`(gdal[^`]*)`/g;
const sources = readdirSync("src/terrain").map((name) => readFileSync(join("src/terrain", name), "utf8"));
const folder = mkdtempSync(join(tmpdir(), "ionofocus-advice-"));
const at = (name: string): string => join(folder, name);
const shell = (command: string): unknown => execSync(command, { cwd: folder, stdio: "pipe" });

interface Case {
  file: string;
  /** Makes the file, where it is no fixture. */
  made?: string;
  beside?: string;
  /** Which of the advised commands is right for it. */
  choice?: number;
  /** Latitude and longitude. */
  place?: [number, number];
  /** Within the corners of what a warp makes, but outside the ground that it was given. */
  outside?: [number, number];
  ground?: typeof tiltedRadius;
  toleranceMeters?: number;
}

const CASES: readonly Case[] = [
  { file: "sinusoidal.tif", place: [15, 2], outside: [12.95, 4.2] },
  { file: "sinusoidal-far.tif", place: [30, 180] },
  { file: "mollweide.tif", place: [13.5, 2] },
  { file: "kilometres.tif" },
  { file: "lzma.tif" },
  { file: "complex.tif" },
  { file: "three-bands.tif" },
  { file: "24-bits.tif", made: "gdal_translate -ot UInt32 -co NBITS=24 scaled-unsigned.tif FILE" },
  { file: "no-offset.tif" },
  { file: "no-offset.tif", beside: "globe.img" },
  { file: "own-sphere.tif" },
  { file: "own-sphere.tif", beside: "globe.img" },
  { file: "own-sphere-aux.tif", made: "gdal_translate -co PROFILE=GeoTIFF own-sphere.tif FILE", beside: "globe.img" },
  { file: "own-sphere-cloud.tif", made: "gdal_translate -of COG own-sphere.tif FILE", beside: "globe.img" },
  { file: "own-ellipsoid.tif", beside: "globe.img" },
  { file: "mean-sphere-polar.tif", place: [89, 30] },
  { file: "mola-sphere-polar.tif", place: [89, 30] },
  { file: "ographic.tif" },
  { file: "misnamed.tif", made: "gdal_translate -a_srs IAU_2015:49901 tiled-deflate.tif FILE", choice: 1 },
  { file: "ocentric-map-from-sphere.tif", ground: hillyRadius, toleranceMeters: 15 },
  { file: "moon.tif", made: "gdal_translate -a_srs IAU_2015:30100 tiled-deflate.tif FILE" },
  { file: "unplaced.tif", made: "cp tiled-deflate.tif FILE && gdal_edit.py -unsetgt FILE" },
  { file: "rotated.tif", made: "cp tiled-deflate.tif FILE && gdal_edit.py -a_ulurll -3 33 3 33.001 -3 27 FILE" },
  {
    file: "points.tif",
    made: "gdal_translate -a_srs IAU_2015:49900 -gcp 0 0 -3 33 -gcp 24 0 3 33 -gcp 0 24 -3 27 tiled-deflate.tif FILE",
  },
  { file: "dem.cub", made: "gdal_translate -of ISIS3 esri-equirectangular.tif FILE" },
  { file: "dem.nc", made: "gdal_translate -of netCDF tiled-deflate.tif FILE" },
  { file: "dem.vrt", made: "gdal_translate -of VRT tiled-deflate.tif FILE" },
];

async function heightsOf(paths: string[], places: readonly (readonly number[])[]): Promise<number[]> {
  const where = placesOf(places.map(([latitudeDeg, longitudeDeg]) => ({ latitudeDeg, longitudeDeg })));
  return [...(await surfaceHeights(await loadDem(paths.map(at)), where))];
}

async function advisedFor(paths: string[]): Promise<string[]> {
  const said = await loadDem(paths.map(at)).then((dem) => String(dem.notes), String);
  assert.doesNotMatch(said, /damaged|cut short/);
  return [...said.matchAll(COMMAND)].map(([, command]) => command);
}

const run: string[] = [];

async function followAdvice(advice: Case): Promise<void> {
  const {
    file,
    made,
    beside,
    choice = 0,
    place = [30, 0],
    outside,
    ground = tiltedRadius,
    toleranceMeters = 5,
  } = advice;
  cpSync("test/terrain/fixtures", folder, { recursive: true });
  if (made) shell(made.replaceAll("FILE", file));
  const command = (await advisedFor(beside ? [file, beside] : [file]))[choice];
  assert(command, `${file}: nothing is advised`);
  const result = command.includes("OUT.tif") ? `mended-${run.length}.tif` : file;
  const filled = command.replace(/\bIN(\.tif)?|FILE/, file).replace("OUT.tif", result);
  shell(filled.replace("WEST NORTH EAST SOUTH", "-3 33 3 27").replace("SYSTEM", "IAU_2015:49900"));
  run.push(command);
  const [height, beyond] = await heightsOf([result], [place, outside ?? [-60, 90]]);
  const miss = height - aboveEllipsoidMeters(ground(...place), place[0]);
  console.log(`${filled}: ${miss.toFixed(1)} m off`);
  assert(Math.abs(miss) < toleranceMeters && Number.isNaN(beyond), `${file}: ${miss} m off, and ${beyond} outside`);
}

function writeGlobe(name: string, radius: typeof tiltedRadius): void {
  const cells = Int16Array.from({ length: 720 * 1440 }, (_, cell) =>
    Math.round(radius(90 - (Math.floor(cell / 1440) + 0.5) / 4, ((cell % 1440) + 0.5) / 4)),
  );
  writeFileSync(at(name), Buffer.from(cells.buffer).swap16());
}

/** The label rounds MAP_SCALE, as the archive's do. */
async function checkMegdrLabel(): Promise<void> {
  writeGlobe("hills.img", hillyRadius);
  const label = `PDS_VERSION_ID = PDS3; RECORD_TYPE = FIXED_LENGTH; RECORD_BYTES = 2880; ^IMAGE = "hills.img";
    DATA_SET_ID = "MGS-M-MOLA-5-MEGDR-L3-V1.0"; TARGET_NAME = MARS; OBJECT = IMAGE; LINES = 720; LINE_SAMPLES = 1440;
    SAMPLE_TYPE = MSB_INTEGER; SAMPLE_BITS = 16; OFFSET = 3396000; END_OBJECT = IMAGE; OBJECT = IMAGE_MAP_PROJECTION;
    MAP_PROJECTION_TYPE = "SIMPLE CYLINDRICAL"; A_AXIS_RADIUS = 3396.0 <KM>; C_AXIS_RADIUS = 3396.0 <KM>;
    CENTER_LATITUDE = 0.0; CENTER_LONGITUDE = 180.0; MAP_SCALE = 14.818 <KM/PIXEL>; LINE_PROJECTION_OFFSET = 360.5;
    SAMPLE_PROJECTION_OFFSET = 720.5; COORDINATE_SYSTEM_NAME = "PLANETOCENTRIC"; END_OBJECT = IMAGE_MAP_PROJECTION; END;`;
  writeFileSync(at("hills.lbl"), label.replace(/;\s*/g, "\r\n"));
  const places = [
    [30, 3],
    [31, 4],
  ];
  const expected = await heightsOf(["hills.img"], places);
  const told = "--config PDS_SampleProjOffset_Shift -0.5 --config PDS_LineProjOffset_Shift -0.5";
  for (const options of ["", "-srcwin 0 200 100 100", told, "-co ENDIANNESS=BIG -co COMPRESS=LZW"]) {
    shell(`gdal_translate ${options} hills.lbl hills.tif`);
    const misses = (await heightsOf(["hills.tif"], places)).map((height, index) => Math.abs(height - expected[index]));
    assert(Math.max(...misses) < 0.01, `gdal_translate ${options} of a MEGDR label: ${misses} m off`);
  }
}

async function checkStorage(): Promise<number> {
  const places = [
    [32.8, -2.8],
    [27.2, 2.8],
    [29, 1.2],
    [30, 0],
  ];
  const expected = await heightsOf(["hole-isis.tif"], places);
  const compressions = ["NONE", "PACKBITS", "LZW -co PREDICTOR=2", "DEFLATE -co PREDICTOR=3", "ZSTD", "LERC_DEFLATE"];
  const layouts = [
    "-co ENDIANNESS=BIG -co BLOCKYSIZE=5",
    "-co BIGTIFF=YES -co TILED=YES -co BLOCKXSIZE=16 -co BLOCKYSIZE=16",
  ];
  const ways = ["Int16", "Float32", "Float64"]
    .flatMap((type) =>
      compressions.flatMap((how) => layouts.map((layout) => `-ot ${type} -co COMPRESS=${how} ${layout}`)),
    )
    // The floating predictor is for floats, and libtiff 4.5 does not read back its own big-endian files that have it.
    .filter((way) => !/Int16.*PREDICTOR=3|PREDICTOR=3.*ENDIANNESS/.test(way));
  for (const way of [...ways, "-of COG"]) {
    shell(`gdal_translate ${way} hole-isis.tif stored.tif`);
    assert.deepEqual(await heightsOf(["stored.tif"], places), expected, way);
  }
  return ways.length + 1;
}

try {
  writeGlobe("globe.img", tiltedRadius);
  for (const advice of CASES) await followAdvice(advice);
  const advised = sources.flatMap((source) =>
    [...source.replaceAll("\\`", "`").matchAll(COMMAND)].map(([, command]) => command),
  );
  for (const command of advised) {
    if (command.startsWith("gdalinfo")) shell(command.replace("FILE", "tiled-deflate.tif"));
    else
      assert(
        run.some((done) => done.startsWith(command.split("${")[0])),
        `No case runs: ${command}`,
      );
  }
  await checkMegdrLabel();
  console.log(
    `${advised.length} advised commands were run, and ${await checkStorage()} ways of storing a grid read alike.`,
  );
} finally {
  rmSync(folder, { recursive: true });
}
