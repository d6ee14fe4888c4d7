// The host, the shaders and the WebAssembly each declare the records that they pass. Nothing but this keeps them alike.
import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { PIXEL_ROW, PIXEL_ROW_FLOATS } from "../../src/io/radargram/raster.js";
import * as chain from "../../src/kernels/cpu/chain.js";
import * as field from "../../src/kernels/cpu/field.js";
import * as subBands from "../../src/kernels/cpu/sub-bands.js";
import * as track from "../../src/kernels/cpu/track.js";
import { TRACE_FILTER, TRACE_FILTER_WORDS } from "../../src/kernels/filtering.js";
import * as layout from "../../src/kernels/layout.js";
import * as measurement from "../../src/kernels/measurement.js";
import { CORRECTION_FLOATS, packCorrections } from "../../src/kernels/phase-correction.js";

/** The (name, type) of each member of a struct, a class or an interface. */
function membersOf(path, name) {
  const [, body] = readFileSync(path, "utf8").match(new RegExp(`(?:struct|class|interface) ${name} {([^}]*)}`));
  return [...body.replace(/\/\*.*?\*\//g, "").matchAll(/(\w+)\??: (\w+(?:<[^>]*>)?)/g)].map(([, member, type]) => [
    member,
    type,
  ]);
}

/** Where the host puts each of a correction's terms. */
function correctionOffsets() {
  const names = membersOf("src/kernels/phase-correction.ts", "PhaseCorrection").map(([name]) => name);
  const packed = packCorrections([Object.fromEntries(names.map((name, at) => [name, at + 1]))]);
  return Object.fromEntries(names.map((name, at) => [name, packed.indexOf(at + 1)]));
}

test.each([
  ["Correction", "phase-correction", "f32", correctionOffsets(), CORRECTION_FLOATS],
  ["Search", "measurement", "f32", measurement.SEARCH, measurement.SEARCH_FLOATS],
  ["TemplateLayer", "measurement", "f32", measurement.TEMPLATE_LAYER, measurement.TEMPLATE_LAYER_FLOATS],
  ["TraceFilter", "decode", "u32", TRACE_FILTER, TRACE_FILTER_WORDS],
])("%s is the same record in WGSL, AssemblyScript and TypeScript", (name, file, type, offsets, words) => {
  const expected = Array.from({ length: words }, (_, word) => [
    Object.keys(offsets).find((member) => offsets[member] === word),
    type,
  ]);
  expect(membersOf(`shaders/${file}.wgsl`, name)).toEqual(expected);
  expect(membersOf(`wasm/${file}.ts`, name)).toEqual(expected);
});

test.each([
  ["FieldSettings", { ...field.FIELD_SETTINGS }, field.FIELD_SETTINGS.length],
  ["FieldFrame", namesByPlace(field.FIELD_FRAME), field.FIELD_FRAME_FLOATS],
  ["FieldTrace", namesByPlace(field.FIELD_TRACE), field.FIELD_TRACE_FLOATS],
])("%s is the same record in AssemblyScript and TypeScript", (name, names, floats) => {
  const expected = Array.from({ length: floats }, (_, at) => [names[at], "f32"]);
  expect(membersOf("wasm/host/field-records.ts", name)).toEqual(expected);
});

test.each([
  ["Chain", "chain", { ...chain.CHAIN }, chain.CHAIN.length],
  ["Series", "chain", { ...chain.SERIES }, chain.SERIES.length],
  ["Equation", "chain", namesByPlace(chain.EQUATION), chain.EQUATION_DOUBLES],
  ["TrackSettings", "track", { ...track.TRACK_SETTINGS }, track.TRACK_SETTINGS.length],
  ["TrackFrame", "track", namesByPlace(track.TRACK_FRAME), track.TRACK_FRAME_DOUBLES],
  ["Echo", "track", namesByPlace(track.ECHO), track.ECHO_DOUBLES],
  ["SubBandSettings", "sub-band", { ...subBands.SUB_BAND_SETTINGS }, subBands.SUB_BAND_SETTINGS.length],
  ["SoundedTrace", "sub-band", namesByPlace(subBands.SOUNDED_TRACE), subBands.SOUNDED_TRACE_DOUBLES],
])("%s is the same record of doubles in AssemblyScript and TypeScript", (name, file, names, doubles) => {
  const expected = Array.from({ length: doubles }, (_, at) => [names[at], "f64"]);
  expect(membersOf(`wasm/host/${file}-records.ts`, name)).toEqual(expected);
});

test("PixelRow is the same record in AssemblyScript and TypeScript", () => {
  const expected = Array.from({ length: PIXEL_ROW_FLOATS }, (_, at) => [namesByPlace(PIXEL_ROW)[at], "f32"]);
  expect(membersOf("wasm/host/raster.ts", "PixelRow")).toEqual(expected);
});

function namesByPlace(offsets) {
  return Object.fromEntries(Object.entries(offsets).map(([name, at]) => [at, name]));
}

test("Measurement is the same record in all three, though only WGSL can declare its arrays", () => {
  const { spectrum, profile, ...numbers } = measurement.MEASUREMENT;
  const members = Object.keys(numbers).map((name) => [name, "f32"]);
  expect([...Object.values(numbers), spectrum]).toEqual([...Array(members.length + 1).keys()]);
  expect([spectrum % 4, profile - spectrum]).toEqual([0, layout.BIN_GROUPS]);
  expect(membersOf("wasm/measurement.ts", "Measurement")).toEqual(members);
  expect(membersOf("shaders/measurement.wgsl", "Measurement")).toEqual([
    ...members,
    ["spectrum", "array<f32, BIN_GROUPS>"],
    ["profile", "array<f32, GATE_SAMPLES>"],
  ]);
});

test("the shaders' Line has its members where the host and the WebAssembly take them to be", () => {
  const floats = { "array<Quad, QUADS>": 2 * layout.KEPT_BINS, "array<Quad, 4>": 32, mat4x4f: 16, f32: 1 };
  const offsets = {};
  let end = 0;
  for (const [member, type] of membersOf("shaders/decode.wgsl", "Line")) {
    offsets[member] = end;
    end += floats[type];
  }
  const { LINE_CELLS_AT: cells, LINE_TAPER_AT: taper, LINE_FIRST_BIN_AT: firstBin } = layout;
  expect(offsets).toEqual({ spectrum: 0, cells, taper, firstBin });
  expect(4 * Math.ceil(end / 4)).toBe(layout.LINE_FLOATS);
});

test("each shader has a twin of its name, and the WebAssembly has no other kernel", () => {
  const stems = (folder, extension) =>
    readdirSync(folder).flatMap((name) => (name.endsWith(extension) ? [name.slice(0, -extension.length)] : []));
  // This twin is in TypeScript, as it needs float64.
  const inTypeScript = ["path-integrals"];
  const wasmSupport = ["instrument", "kernels", "simd"];
  expect([...stems("wasm", ".ts"), ...inTypeScript].sort()).toEqual(
    [...stems("shaders", ".wgsl"), ...wasmSupport].sort(),
  );
  expect(stems("src/kernels", ".ts")).toEqual(expect.arrayContaining(inTypeScript));
});
