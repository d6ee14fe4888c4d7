import { readFileSync } from "node:fs";
import { describe, expect, it, vi } from "vitest";
import { FLAG, SEVERE } from "../../src/core/flags.js";
import { parseUtc } from "../../src/io/formats/axes.js";
import { COLUMNS } from "../../src/io/formats/columns.js";
import { encodeOutputs, FORMATS, needsUncorrected, outputNames } from "../../src/io/outputs.js";
import { COMPLEX_FRAME_FLOATS, perChannel } from "../../src/marsis/instrument.js";
import { groupProductFiles } from "../../src/marsis/pds/product-group.js";
import { nodeSurfaces } from "../../src/node/canvas.js";
import { emptyCluttergram } from "../../src/terrain/cluttergram.js";
import { emptyFrame, encoded, madeUpResult } from "./formats/fixture.js";

describe("the set of outputs", () => {
  it("has the names that were promised, each once, and none like an input's", async () => {
    const complex = perChannel(() => new Float32Array(3 * COMPLEX_FRAME_FLOATS));
    const result = { ...madeUpResult(3), complex, clutter: emptyCluttergram(3) };
    const names = (await encodeOutputs(result, FORMATS, nodeSurfaces)).map(({ name }) => name);
    expect(names).toEqual(outputNames(result.pass.stem, FORMATS));
    expect(names.map((name) => name.replace(result.pass.stem, "")).join(" ")).toBe(
      "_iono.csv .nc .png _f1.img _f2.img _f1.sgy _f2.sgy _nav.csv _ddr.tab _ddr.lbl _clutter.img _f1_complex.npy _f2_complex.npy .geojson _track.geojson _frames.geojson",
    );
    expect(groupProductFiles(names)).toEqual([]);
  });

  it("has the same bytes whatever was encoded before", async () => {
    const formats = FORMATS.filter((format) => format !== "clutter" && format !== "complex");
    const first = await encoded(madeUpResult(5), ...formats);
    await encoded(madeUpResult(30), ...formats);
    const again = await encoded(madeUpResult(5), ...formats);
    expect(Object.keys(first).filter((name) => !first[name].equals(again[name]))).toEqual([]);
  });

  it.each([
    [["complex", "clutter", "netcdf"], 'no format "netcdf"; expected a list of some of csv, nc'],
    [["complex", "clutter"], "{ keepComplex: true }"],
    ["csv", "its formats are no list"],
    [["png"], "Pass `nodeSurfaces`"],
  ])("says what is wrong with %j", async (formats, words) => {
    await expect(encodeOutputs(madeUpResult(1), formats)).rejects.toThrow(words);
  });

  it("gives the formats that it can, and warns of the rest", async () => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    expect(Object.keys(await encoded(madeUpResult(1), "csv", "clutter"))).toEqual(["_iono.csv"]);
    expect(warn.mock.calls).toEqual([[expect.stringContaining("clutter needs a cluttergram")]]);
    warn.mockRestore();
  });

  it("needs the uncorrected radargram only for the picture", () => {
    expect(FORMATS.filter((format) => needsUncorrected([format]))).toEqual(["png"]);
  });

  it.each([
    ["nc", ".nc"],
    ["ddr", "_ddr.lbl"],
    ["geojson", ".geojson"],
  ] as const)("says in %s that latitudes are planetocentric", async (format, suffix) => {
    expect(String((await encoded(madeUpResult(2), format))[suffix])).toMatch(/planetocentric latitude/i);
  });

  it("is documented, with every column and bit", () => {
    const page = readFileSync(new URL("../../docs/reference/outputs.md", import.meta.url), "utf8").replace(/ +/g, " ");
    const bits = Object.entries({ ...FLAG, ...SEVERE }).map(([name, bit]) => `| ${bit} | \`${name}\` |`);
    const terms = [...COLUMNS.map(({ name }) => `\`${name}\``), ...outputNames("<stem>", FORMATS), ...bits];
    expect(terms.filter((term) => !page.includes(term))).toEqual([]);
  });
});

describe("csv", () => {
  const linesOf = async (result = madeUpResult(2)): Promise<string[]> =>
    String((await encoded(result, "csv"))["_iono.csv"]).split("\n");

  it("has a header, then a row a frame", async () => {
    const [header, first, ...rest] = await linesOf();
    expect(header).toBe(
      "frame,utc,ephemeris_time_s,latitude_deg,longitude_deg,altitude_km,sza_deg,local_time_h,band_f1_mhz,band_f2_mhz," +
        "tec_m2,tec_sigma_m2,a1,a2,a3,peak_density_m3,surface_height_m,snr_f1_db,snr_f2_db,absorption_f1_db," +
        "absorption_f2_db,field_radial_nt,faraday_f1_deg,faraday_f2_deg,flag,severe," +
        "solar_longitude_deg,sun_distance_au,mars_year,surface_power_f1_db,surface_power_f2_db,noise_f1_db,noise_f2_db," +
        "fading_f1_db,fading_f2_db,loss_sigma_f1_db,loss_sigma_f2_db,reflectivity_db,reflectivity_sigma_db," +
        "field_measured_nt,field_measured_sigma_nt,measured",
    );
    expect(first).toBe(
      "0,2009-12-31T23:59:58.125,315576064.000,-40.00000,170.00000,300.000,60.000,16.0000,5.0,4.0," +
        "4.00000e+15,1.00000e+14,7.00000e+9,1.00000e+22,3.00000e+34,1.00000e+11,1713.0,25.00,20.00,2.000," +
        "4.000,-50.00,-10.000,-20.000,0,0,40.000,1.60430,30,30.00,29.00,5.00,9.00," +
        "0.500,3.000,0.300,0.400,-11.00,0.80,55.00,2.00,3",
    );
    expect(rest).toEqual([expect.stringMatching(/^1,/), ""]);
  });

  it("leaves unknown values empty, and gives zero no sign", async () => {
    const result = madeUpResult(2);
    emptyFrame(result, 1);
    result.ionosphere.a3[1] = Infinity;
    result.propagation.faradayDeg[1][1] = -1e-9;
    expect((await linesOf(result))[2]).toBe("1,,,,,,,,4.0,3.0,,,,,,,,,,,,,,0.000,1,0,,,,,,,,,,,,,,,,0");
  });

  it.each([
    ["=SUM(A1)", "'=SUM(A1)"],
    [" @cmd", "' @cmd"],
    ['a,"b"', '"a,""b"""'],
    ["two\nlines", "two?lines"],
  ])("keeps %j as one cell of text", async (utc, cell) => {
    const result = madeUpResult(1);
    result.pass.geometry.utc = [utc];
    expect((await linesOf(result))[1]).toContain(`0,${cell},315576064.000,`);
  });
});

it("writes img as the radargram's own memory", async () => {
  const result = madeUpResult(2);
  const [, f2] = await encodeOutputs(result, ["img"], nodeSurfaces);
  expect(f2.bytes.buffer).toBe(result.radargram[1].buffer);
  expect(Buffer.from(f2.bytes).readFloatLE(4 * (512 + 7))).toBe(result.radargram[1][512 + 7]);
});

it("gives RAGU both images and a track of three columns, in metres", async () => {
  const files = await encoded(madeUpResult(1), "ragu");
  expect(Object.keys(files)).toEqual(["_f1.img", "_f2.img", "_nav.csv"]);
  expect(String(files["_nav.csv"])).toBe("latitude_deg,longitude_deg,elevation_m\n-40.00000,170.00000,300000.0\n");
});

it.each([
  ["2010-01-25T15:31:40.007", "2010-01-25T15:31:40.007Z"],
  ["2012-060T00:00:01", "2012-02-29T00:00:01Z"],
  ["2008-12-31T23:59:60.500", "2008-12-31T23:59:59.999Z"],
  ["2010-13-01T00:00:00", "none"],
  ["2010-02-30T00:00:00", "none"],
  ["01/02/2010 15:31", "none"],
])("reads the time %s as %s", (text, expected) => {
  expect(parseUtc(text)).toBe(Date.parse(expected));
});
