import { readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { readPass } from "../../../src/marsis/pds/read-pass.js";
import { loadPass } from "../../../src/node/product-files.js";
import { findProducts } from "../../../src/node/run/find-products.js";
import { inputChecksum } from "../../../src/node/run/input-identity.js";
import { readInput } from "../../../src/node/run/read-input.js";
import { failureOf } from "../../support/failure.js";
import { simulated, writeSimulated } from "../../support/passes.js";
import { scratchFolder } from "../../support/scratch.js";
import { handBuiltProduct, textFile } from "./product.js";

const { files } = simulated({ frames: 3 });
const sound = readPass(files);
const LABEL = new TextDecoder().decode(files.label.bytes);
const POINTER = /"\w+_F\.DAT"/;

function relabelled(from: string | RegExp, to: string) {
  expect(LABEL).toMatch(from);
  return { ...files, label: textFile(LABEL.replace(from, to), files.label.name) };
}

describe("a label of another layout", () => {
  test.each([
    ["RECORD_BYTES = 6912", "RECORD_BYTES = 3456", /RECORD_BYTES = 3456 for the science file; expected 6912/],
    ["ROW_BYTES = 215", "ROW_BYTES = 199", /ROW_BYTES = 199 for the geometry file; expected 215/],
    ["ROW_BYTES = 215", "ROW_PREFIX_BYTES = 4", /ROW_PREFIX_BYTES = 4/],
    ["FIXED_LENGTH", "VARIABLE_LENGTH", /RECORD_TYPE = VARIABLE_LENGTH/],
    [
      /OBJECT = FILE.*END_OBJECT = FILE/s,
      'RECORD_BYTES = 512\n^A_TABLE = "A_F.DAT"\n^B_TABLE = "A_G.DAT"',
      /RECORD_BYTES = 512/,
    ],
    ["BINARY", "ASCII", /INTERCHANGE_FORMAT = ASCII/],
    ["E_SS3_TRK_CMP.FMT", "E_SS3_TRK_CMP_V3.FMT", /\^STRUCTURE = E_SS3_TRK_CMP_V3.FMT for the science file/],
    ["E_GEO.FMT", "E_GEO2.FMT", /\^STRUCTURE = E_GEO2.FMT for the geometry file/],
    [POINTER, "($&, 2)", /pointer \^SCIENCE_TELEMETRY_TABLE gives an offset of 6,912 bytes/],
    [POINTER, "($&, 0)", /\^SCIENCE_TELEMETRY_TABLE = .*, 0; expected/],
    [POINTER, "12", /\^SCIENCE_TELEMETRY_TABLE = 12/],
    [POINTER, "", /line 17 of the label has no value for \^SCIENCE_TELEMETRY_TABLE/],
  ])("is refused by name: %s as %j", async (from, to, message) => {
    const error = await failureOf(() => readPass(relabelled(from, to)));
    expect([error.code, error.message]).toEqual(["bad-label", expect.stringMatching(message)]);
  });

  test.each([
    ["($&, 3)", 2 * 6912],
    ["($&, 101 <BYTES>)", 100],
  ])("is followed where its pointer is %s", (pointer, offset) => {
    const science = { ...files.science, bytes: Buffer.concat([Buffer.alloc(offset, 7), files.science.bytes]) };
    const warnings = [`As the label says, the science records begin ${offset} bytes into the file.`];
    expect(readPass({ ...relabelled(POINTER, pointer), science })).toEqual({ ...sound, warnings });
  });

  test.each([
    [POINTER, "($&, 1)"],
    ["E_GEO.FMT", "../label/e_geo.fmt"],
    ["RECORD_BYTES = 215", "RECORD_BYTES = 0215 <BYTES>"],
  ])("is not seen in another spelling: %s as %s", (from, to) => {
    expect(readPass(relabelled(from, to))).toEqual(sound);
  });
});

test("an empty mode is a note, unless the files' names do not tell the mode either", async () => {
  const product = relabelled(/= SS3_TRK_CMP/, "=");
  expect(readPass(product).warnings).toEqual(["Line 8 of the label has no value for INSTRUMENT_MODE_ID."]);
  const error = await failureOf(() => readPass({ ...product, label: { ...product.label, name: "mine.lbl" } }));
  expect(error.message).toMatch(/^mine.lbl: line 8/);
});

describe("gzipped files", () => {
  const { name, bytes } = files.science;
  const read = (packed: Uint8Array) => readPass({ ...files, science: { name: `${name}.gz`, bytes: packed } });

  test("on disk, with a label saved as .lbl.txt, give the same pass, and one product beside a plain copy", async () => {
    const folder = scratchFolder();
    await writeSimulated(folder, { frames: 3 });
    const [science, geometry, label] = [files.science, files.geometry, files.label].map((f) => `${folder}/${f.name}`);
    for (const path of [science, geometry]) writeFileSync(`${path}.gz`, gzipSync(readFileSync(path)));
    renameSync(label, `${label}.txt`);
    expect((await findProducts([folder])).products.map((product) => product.files.science)).toEqual([science]);
    for (const path of [science, geometry]) rmSync(path);
    for (const path of [folder, `${label}.txt`, `${geometry}.gz`]) expect(await loadPass(path)).toEqual(sound);
    const [product] = (await findProducts([folder])).products;
    expect((await readInput(product.files)).crc32).toBe(await inputChecksum(product.files));
  });

  test("are read in several members, and where a browser has already unpacked them", () => {
    expect(read(Buffer.concat([gzipSync(bytes.subarray(0, 999)), gzipSync(bytes.subarray(999))]))).toEqual(sound);
    expect(read(bytes)).toEqual(sound);
  });

  test("are refused when cut, or changed in one bit", async () => {
    const packed = gzipSync(bytes, { level: 0 });
    expect((await failureOf(() => read(packed.subarray(0, 9000)))).message).toMatch(/\.gz: the gzip stream is damaged/);
    packed[9000] ^= 1;
    expect((await failureOf(() => read(packed))).message).toMatch(/checksum is wrong/);
  });

  test("are not seen in a plain file whose clock begins as gzip does", () => {
    const product = handBuiltProduct(4, { firstClock: 0x1f8b0800 });
    expect(readPass(product).frameCount).toBe(4);
  });
});
