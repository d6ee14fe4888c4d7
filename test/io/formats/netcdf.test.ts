import h5wasm, { type Dataset, type File } from "h5wasm";
import { beforeAll, expect, it } from "vitest";
import { FLAG } from "../../../src/core/flags.js";
import { COLUMNS } from "../../../src/io/formats/columns.js";
import { encodeNetcdf4 } from "../../../src/io/formats/netcdf/container.js";
import { MAX_FRAMES } from "../../../src/marsis/pds/limits.js";
import { echoes, emptyFrame, encoded, FRAME_MS, madeUpResult, START_MS } from "./fixture.js";

const ODD_TEXT = 'Größe "=1+1"\n';
const result = madeUpResult(4, { productId: ODD_TEXT });
emptyFrame(result, 0);
const amplitude = echoes([1, 2, 3, 4]);
const from = (first: number): Float64Array => Float64Array.of(Number.NaN, first, first + 1, first + 2);
const firstReturn = {
  latitudeDeg: from(-30),
  longitudeDeg: from(170),
  heightMeters: from(900),
  crossTrackMeters: from(0),
  sample: from(240),
};
result.clutter = { amplitude, firstReturn };
let file: File;

const variable = (name: string): Dataset => file.get(name) as Dataset;
const attribute = (name: string, key: string): unknown => variable(name).attrs[key]?.json_value;

beforeAll(async () => {
  const { FS } = await h5wasm.ready;
  FS.writeFile("/test.nc", (await encoded(result, "nc"))[".nc"]);
  file = new h5wasm.File("/test.nc", "r");
  return () => file.close();
});

it("holds both radargrams on the frame and sample dimensions", () => {
  expect(variable("radargram_f1").value).toEqual(result.radargram[0]);
  expect(variable("radargram_f2").value).toEqual(result.radargram[1]);
  expect([0, 1].flatMap((axis) => variable("radargram_f2").get_attached_scales(axis))).toEqual(["/frame", "/sample"]);
});

it("holds every column, with its units", () => {
  for (const column of COLUMNS) {
    if (column.kind === "time") continue;
    expect(Array.from(variable(column.name).value as Float64Array)).toEqual(Array.from(column.values(result)));
    expect(attribute(column.name, "units")).toBe(column.units);
  }
  expect((variable("utc").to_array() as string[][]).map((row) => row.join(""))).toEqual(result.pass.geometry.utc);
  expect(["a1", "a2", "a3"].map((name) => attribute(name, "units"))).toEqual(["rad Hz", "rad Hz3", "rad Hz5"]);
});

it("can be joined to others: one epoch, a record dimension, and each frame's orbit", () => {
  expect(attribute("time", "units")).toBe("milliseconds since 2000-01-01 00:00:00");
  const times = (variable("time").value as Float64Array).map((time) => time + Date.parse("2000-01-01"));
  expect([...times]).toEqual([Number.NaN, ...[1, 2, 3].map((frame) => START_MS + frame * FRAME_MS)]);
  for (const name of ["frame", "time", "utc", "radargram_f1"]) {
    expect(variable(name).metadata.maxshape?.[0], name).not.toBe(4);
    expect(variable(name).metadata.chunks, name).toEqual(variable(name).shape);
  }
  expect(variable("orbit").value).toEqual(new Int32Array(4).fill(1234));
});

it("declares a sphere, on which a planetocentric latitude is also geodetic", () => {
  expect(["tec_m2", "radargram_f1"].map((name) => attribute(name, "grid_mapping"))).toEqual(["crs", "crs"]);
  expect(["semi_major_axis", "semi_minor_axis"].flatMap((key) => attribute("crs", key))).toEqual([3396190, 3396190]);
});

it("holds the cluttergram, and where each first return lies", () => {
  expect(variable("cluttergram").value).toEqual(amplitude);
  expect(variable("first_return_latitude_deg").value).toEqual(firstReturn.latitudeDeg);
  expect(variable("first_return_longitude_deg").value).toEqual(firstReturn.longitudeDeg);
});

it("puts the ellipsoid at sample 256, and 107 m between samples", () => {
  const heights = variable("apparent_height_km").value as Float64Array;
  expect(heights[256]).toBe(0);
  expect(heights[255]).toBeCloseTo(0.10707, 5);
  expect((variable("delay_us").value as Float64Array)[263]).toBeCloseTo(5);
});

it("names the flags' bits", () => {
  expect(attribute("flag", "flag_masks")).toEqual(Object.values(FLAG));
  expect(attribute("flag", "flag_meanings")).toMatch(/^no_data no_echo /);
  expect(attribute("severe", "flag_meanings")).toMatch(/^absorption_f1 absorption_f2 /);
});

it("says how it was made, and keeps the label's text", () => {
  const attributes = Object.fromEntries(Object.entries(file.attrs).map(([key, value]) => [key, value.json_value]));
  expect(attributes).toMatchObject({
    format_version: [3],
    featureType: "trajectoryProfile",
    product_id: ODD_TEXT,
    simulated: "true",
    source: "SIMULATED ECHOES, NOT FLIGHT DATA",
    method: "full",
    dem: "megr90n000cb.img",
    field_model: "none",
    band_sense: [-1, 1, 1, 1],
  });
});

it("holds the longest product, with an overlong name", async () => {
  const data = Int32Array.from({ length: MAX_FRAMES }, (_, frame) => frame);
  const variables = [
    { name: "frame", dimensions: [{ name: "frame", length: MAX_FRAMES, unlimited: true }], data, attributes: {} },
  ];
  (await h5wasm.ready).FS.writeFile("/long.nc", encodeNetcdf4(variables, { title: "é".repeat(100_000) }));
  const long = new h5wasm.File("/long.nc", "r");
  expect((long.get("frame") as Dataset).value).toEqual(data);
  expect(long.attrs.title.value).toBe("é".repeat(20_000));
  long.close();
});
