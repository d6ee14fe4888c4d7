import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { decode } from "fast-png";
import { asyncBufferFromFile, parquetMetadata, parquetReadObjects } from "hyparquet";
import { describe, expect, it } from "vitest";
import { DEFAULT_INSTRUMENT, IDEAL_INSTRUMENT } from "../../../src/marsis/settings.js";
import { RECORD_FORMAT_VERSION } from "../../../src/node/run/record.js";
import { type CatalogEntry, encodeCatalogParquet } from "../../../src/studies/catalog/catalog-table.js";
import { START_MS } from "../../io/formats/fixture.js";
import { runCli } from "../../support/cli.js";
import { scratchFolder } from "../../support/scratch.js";
import { madeUpCsv, tableOf } from "./fixture.js";

const FRAMES = 300;
const csv = madeUpCsv(FRAMES);
const stemOf = (orbit: number): string => `e_0${orbit}_ss3_trk_cmp_m`;

/** Leaves what `correct` would; `record` changes the run record, and null leaves it out. */
function writeResult(folder: string, orbit: number, text = csv, record: object | null = {}): void {
  const stem = stemOf(orbit);
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `${stem}_iono.csv`), text);
  const whole = {
    formatVersion: RECORD_FORMAT_VERSION,
    orbit,
    frames: FRAMES,
    simulated: true,
    input: { path: "", files: [] },
    settings: { method: "full" },
    outputs: { [`${stem}_iono.csv`]: csv.length },
    warnings: [],
  };
  if (record) writeFileSync(join(folder, `${stem}_run.json`), JSON.stringify({ ...whole, ...record }));
}

async function rowsIn(folder: string): Promise<Record<string, unknown>[]> {
  return parquetReadObjects({ file: await asyncBufferFromFile(join(folder, "catalog.parquet")) });
}

function missingIn(folder: string): { product: string }[] {
  const { key_value_metadata } = parquetMetadata(new Uint8Array(readFileSync(join(folder, "catalog.parquet"))).buffer);
  return JSON.parse(key_value_metadata.find(({ key }) => key === "ionofocus.missing_products").value);
}

describe("ionofocus catalog", () => {
  it("merges a tree into one table, as Parquet and as csv, and two figures beside it", async () => {
    const folder = scratchFolder();
    writeResult(join(folder, "année 1"), 1000);
    writeResult(join(folder, "b", "c"), 2000, csv, null);
    const { status, stderr } = await runCli(["catalog", folder]);
    expect(status, stderr).toBe(0);
    expect(stderr).toMatch(/Merged 2 products \(1 simulated\): 600 frames, 598 good\.\nChapman fit: TEC/);
    expect(stderr).toMatch(/with no readable run record.*b\/c\/e_02000/);

    const rows = await rowsIn(folder);
    expect(rows).toHaveLength(2 * FRAMES);
    expect(rows[0]).toMatchObject({
      product: "e_01000_ss3_trk_cmp_m",
      orbit: 1000,
      simulated: true,
      method: "full",
      source: "année 1/e_01000_ss3_trk_cmp_m_iono.csv",
      utc: new Date(START_MS),
      tec_m2: 4e15,
    });
    expect(rows[FRAMES + 1]).toMatchObject({ orbit: 2000, simulated: null, utc: null, tec_m2: null, flag: 1 });
    const lines = readFileSync(join(folder, "catalog.csv"), "utf8").trimEnd().split("\n");
    const [header, ...cells] = lines.map((line) => line.split(","));
    const like = (value: unknown, cell: string) =>
      cell === ""
        ? null
        : value instanceof Date
          ? new Date(`${cell}Z`)
          : typeof value === "string"
            ? cell
            : JSON.parse(cell);
    expect(header).toEqual(Object.keys(rows[0]));
    expect(cells.map((row, at) => row.map((cell, column) => like(rows[at][header[column]], cell)))).toEqual(
      rows.map(Object.values),
    );
    for (const name of ["tec_against_sza.png", "night_tec_map.png"]) {
      expect(new Set(decode(readFileSync(join(folder, name))).data).size).toBeGreaterThan(200);
    }
  });

  it("leaves out each damaged, stale or newer result, and says why", async () => {
    const [folder, out] = [scratchFolder(), join(scratchFolder(), "new")];
    writeResult(folder, 1000, madeUpCsv(FRAMES - 1));
    writeResult(folder, 2000, csv, { outputs: {} });
    writeResult(folder, 3000, csv, { formatVersion: 99 });
    writeResult(folder, 4000, csv.replaceAll("\n", "\r\n"));
    const { status, stderr } = await runCli(["catalog", folder, "--out", out]);
    expect(status).toBe(1);
    expect(stderr).toMatch(/e_01000.*299 rows; expected 300/);
    expect(stderr).toMatch(/e_02000.*corrected again/);
    expect(stderr).toMatch(/e_03000.*format version 99/);
    expect(stderr).toMatch(/3 failed[\s\S]*a spreadsheet may have rounded.*e_04000/);
    expect((await rowsIn(out)).map(({ orbit }) => orbit)).toEqual(Array(FRAMES).fill(4000));
    expect(missingIn(out).map(({ product }) => product)).toEqual([1000, 2000, 3000].map(stemOf));
  });

  it("names the products that have no result, unless the selection leaves out their orbit", async () => {
    const [folder, products] = [scratchFolder(), scratchFolder()];
    writeResult(folder, 1000);
    for (const orbit of [1000, 2000, 3000]) writeFileSync(join(products, `${stemOf(orbit)}_f.dat`), "");
    const { status, stderr } = await runCli(["catalog", folder, "--expect", products, "--orbit", "0-2500"]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/lacks 1 of 3 products.*\n {2}e_02000_\w+\nMerged 1/)]);
    const missing = [{ product: stemOf(2000), cause: "it has no result" }];
    expect(missingIn(folder)).toEqual(missing);
    expect(JSON.parse(readFileSync(join(folder, "chapman_fit.json"), "utf8")).missing_products).toEqual(missing);
  });

  it("takes several folders, with results of 0.1 and NetCDF files alone, and says how they differ", async () => {
    const [folder, out] = [scratchFolder(), scratchFolder()];
    const released = new URL("../../fixtures/results-1", import.meta.url).pathname;
    writeResult(folder, 1000, csv, { settings: { method: "full", version: "9.0.0", dem: null, instrument: [] } });
    copyFileSync(join(released, "e_90001_ss3_trk_cmp_m.nc"), join(folder, "e_90001_ss3_trk_cmp_m.nc"));
    const { status, stderr } = await runCli(["catalog", folder, released, "--out", out]);
    expect(status, stderr).toBe(0);
    expect(stderr).toMatch(/left out 1 result whose instrument was in doubt.*\n.*e_90002.*Band 1 focuses only/);
    expect(stderr).toMatch(/differ in DEM: .*\n.*differ in calibration: .*\n.*version: 0.1.0 in 2; 9.0.0 in 1/);
    const rows = await rowsIn(out);
    expect(rows).toHaveLength(FRAMES + 2 * 16);
    const old = { orbit: 90001, version: "0.1.0", mars_year: 30, noise_f1_db: null, instrument_in_doubt: false };
    expect([rows[FRAMES], rows[FRAMES + 16]]).toMatchObject([old, old]);
    const report = JSON.parse(readFileSync(join(out, "chapman_fit.json"), "utf8"));
    expect(report).toMatchObject({ products: 3, good_frames: FRAMES - 1 + 30, fit: { sigma_between_products: false } });
    expect(report.fit.overhead_tec_m2.sigma).toBeGreaterThan(0);
  });

  it("tells calibrations apart by their content, and from none and the ideal one", async () => {
    const folder = scratchFolder();
    const calibrated = (crc32: string) => ({ instrument: DEFAULT_INSTRUMENT, calibration: { name: "c.json", crc32 } });
    const choices = [calibrated("0000000a"), calibrated("0000000b")];
    for (const [i, choice] of [
      ...choices,
      { instrument: DEFAULT_INSTRUMENT },
      { instrument: IDEAL_INSTRUMENT },
    ].entries()) {
      writeResult(folder, 1000 + i, csv, { settings: { method: "full", dem: null, ...choice } });
    }
    expect((await runCli(["catalog", folder])).stderr).toContain(
      "differ in calibration: c.json (0000000a) in 1; c.json (0000000b) in 1; none in 1; ideal in 1.",
    );
  });

  it("merges only the frames that are selected, and doubtful results on request", async () => {
    const folder = scratchFolder();
    writeResult(folder, 1000);
    writeResult(folder, 2000, csv, { warnings: ["Band 1 is late."] });
    const { stderr } = await runCli([
      "catalog",
      folder,
      ..."--orbit 1500-2500 --sza 70,71.9 --keep-doubtful --format parquet".split(" "),
    ]);
    expect(stderr).toMatch(/Merged 1 product.* 1 had no frame in the selection[\s\S]*kept although/);
    expect(existsSync(join(folder, "catalog.csv"))).toBe(false);
    expect(await rowsIn(folder)).toMatchObject(
      Array.from({ length: 10 }, (_, i) => ({ orbit: 2000, frame: 50 + i, instrument_in_doubt: true })),
    );
  });

  it("keeps the old catalog when no result can be read", async () => {
    const [folder, out] = [scratchFolder(), scratchFolder()];
    writeResult(folder, 1000, "frame,utc\n");
    writeFileSync(join(out, "catalog.parquet"), "old");
    const { status, stderr } = await runCli(["catalog", folder, "--out", out]);
    expect([status, stderr]).toEqual([1, expect.stringContaining("no catalog was written")]);
    expect(readdirSync(out)).toEqual(["catalog.parquet"]);
    expect(readFileSync(join(out, "catalog.parquet"), "utf8")).toBe("old");
  });

  it("says what it looked for in a folder with no results", async () => {
    const folder = scratchFolder();
    const { status, stderr } = await runCli(["catalog", folder, "--out", join(folder, "out")]);
    expect([status, stderr]).toEqual([2, expect.stringContaining("expected files named *_iono.csv")]);
    expect(existsSync(join(folder, "out"))).toBe(false);
  });
});

it("hands over each row group before it reads further", async () => {
  let productsRead = 0;
  function* entries(): Generator<CatalogEntry> {
    while (productsRead < 5) {
      const making = { simulated: false, method: "full", version: null, dem: null, calibration: null, warnings: [] };
      yield {
        product: "p",
        orbit: ++productsRead,
        source: "s",
        calibration_epoch: null,
        table: tableOf(csv),
        ...making,
      };
    }
  }
  const pieces: Buffer[] = [];
  const readBeforePiece: number[] = [];
  for await (const piece of encodeCatalogParquet(entries(), [], 2 * FRAMES)) {
    pieces.push(Buffer.from(piece));
    readBeforePiece.push(productsRead);
  }
  expect(readBeforePiece).toEqual([2, 4, 5]);

  const file = new Uint8Array(Buffer.concat(pieces)).buffer;
  const metadata = parquetMetadata(file);
  expect(metadata.row_groups.map(({ num_rows }) => Number(num_rows))).toEqual([600, 600, 300]);
  expect(metadata.key_value_metadata).toContainEqual({ key: "ionofocus.format_version", value: "1" });
  const orbits = (await parquetReadObjects({ file, columns: ["orbit"] })).map(({ orbit }) => orbit);
  expect(orbits).toEqual([1, 2, 3, 4, 5].flatMap((orbit) => Array(FRAMES).fill(orbit)));
});
