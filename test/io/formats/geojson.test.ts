import { expect, it } from "vitest";
import { emptyFrame, encoded, madeUpResult } from "./fixture.js";

const parsed = async (result = madeUpResult(4)) => JSON.parse(String((await encoded(result, "geojson"))[".geojson"]));

it("cuts the track at the antimeridian, going either way, and not at the prime meridian", async () => {
  const result = madeUpResult(6);
  result.pass.geometry.longitudeDeg.set([179, 183, 181, 179, 1, 359]);
  const [track] = (await parsed(result)).features;
  expect(track.geometry.coordinates).toEqual([
    [
      [179, -40],
      [180, -37.5],
    ],
    [
      [-180, -37.5],
      [-177, -30],
      [-179, -20],
      [-180, -15],
    ],
    [
      [180, -15],
      [179, -10],
      [1, 0],
      [-1, 10],
    ],
  ]);
});

it("breaks the track at a pause and at a frame with no place, which gets no point", async () => {
  const result = madeUpResult(7);
  result.pass.geometry.longitudeDeg.fill(10);
  for (const frame of [5, 6]) result.pass.geometry.ephemerisTimeSeconds[frame] += 60;
  emptyFrame(result, 2);
  const [track, ...points] = (await parsed(result)).features;
  expect(track.geometry.coordinates.map((line: unknown[]) => line.length)).toEqual([2, 2, 2]);
  expect(points.map((point: { properties: { frame: number } }) => point.properties.frame)).toEqual([0, 1, 3, 4, 5, 6]);
});

it("gives each frame its TEC and flags, on the Mars sphere, and keeps the label's text as text", async () => {
  const result = madeUpResult(2, { productId: '"}]\n<b>' });
  result.ionosphere.tecPerM2[1] = Number.NaN;
  result.ionosphere.flag[1] = 2;
  const { crs, description, features } = await parsed(result);
  expect(crs.properties.name).toBe("urn:ogc:def:crs:IAU_2015::49900");
  expect(description).toContain('Simulated MARSIS product "}]\n<b>');
  expect(features.slice(1)).toMatchObject([
    {
      geometry: { coordinates: [170, -40] },
      properties: { orbit: 1234, utc: "2009-12-31T23:59:58.125Z", tec_m2: 4e15, flag: 0 },
    },
    { geometry: { coordinates: [-175, -10] }, properties: { tec_m2: null, flag: 2 } },
  ]);
});

it("gives the line and the points apart, with the losses, and no number too long for a shapefile", async () => {
  const files = await encoded(madeUpResult(4), "gis", "geojson");
  const [both, track, frames] = ["", "_track", "_frames"].map((name) => JSON.parse(String(files[`${name}.geojson`])));
  expect(track.features).toEqual(both.features.slice(0, 1));
  expect(frames.features.map(({ geometry }) => geometry)).toEqual(
    both.features.slice(1).map(({ geometry }) => geometry),
  );
  const { properties } = frames.features[0];
  expect(properties).toMatchObject({ tec_1e15: 4, tec_sigma_1e15: 0.1, peak_density_cm3: 1e5, reflectivity_db: -11 });
  expect(Object.values(properties).filter((value) => Math.abs(value) >= 1e7)).toEqual([]);
});
