import { zlibSync } from "fflate";
import { VERSION } from "../../core/version.js";
import { MARS_SPHERE } from "../../io/formats/coordinate-system.js";
import { printableAscii } from "../../io/formats/text.js";
import { describeMap, type GriddedMap, MAP_FORMAT_VERSION } from "./grid.js";
import { type Projection, poleSign } from "./plane.js";

/** A key of GeoTIFF 1.1 (OGC 19-008r4), with a code, a real number in a list, or a text. */
type GeoKey = readonly [id: number, value: number | [number] | string];

const KEY = {
  ...{ modelType: 1024, rasterType: 1025, citation: 1026 },
  ...{ geodeticCrs: 2048, geodeticCitation: 2049, datum: 2050, angularUnits: 2054 },
  ...{ ellipsoid: 2056, semiMajorAxis: 2057, semiMinorAxis: 2058 },
  ...{ projectedCrs: 3072, projection: 3074, method: 3075, linearUnits: 3076 },
  ...{ originLatitude: 3081, scaleAtOrigin: 3092, verticalPoleLongitude: 3095 },
} as const;
const CODE = {
  userDefined: 32767,
  projected: 1,
  geographic: 2,
  pixelIsArea: 1,
  degree: 9102,
  metre: 9001,
  polarStereographic: 15,
};
const TAG = { geoDoubleParams: 34736, geoAsciiParams: 34737 };
const TIFF = { deflate: 8, blackIsZero: 1, float: 3, unspecified: 0 };
/** geotiff.js has 1,000 bytes for all the tags, and cuts the rest off without a word. The others leave this many. */
const LONGEST_DESCRIPTION = 280;
const BANDS = 3;

/** Three bands of 32-bit floats: median, count and spread. An empty cell is NaN in all, which is the no-data value. */
export async function encodeMapGeotiff(map: GriddedMap): Promise<Uint8Array> {
  const { writeArrayBuffer } = await import("geotiff");
  const { columns, rows, cellSize, left, top, column } = map;
  const strip = zlibSync(bigEndianPixels(map), { level: 1 });
  const description = [
    `Map format ${MAP_FORMAT_VERSION}`,
    `bands: median, count, spread of ${column.name}`,
    ...describeMap(map),
  ];
  // The library does not compress, but it stores what it is given.
  const tags = {
    ...{
      width: columns,
      height: rows,
      SamplesPerPixel: BANDS,
      Compression: TIFF.deflate,
      StripByteCounts: [strip.length],
    },
    BitsPerSample: Array(BANDS).fill(32),
    SampleFormat: Array(BANDS).fill(TIFF.float),
    ExtraSamples: Array(BANDS - 1).fill(TIFF.unspecified),
    PhotometricInterpretation: TIFF.blackIsZero,
    ImageDescription: printableAscii(description.join("; ").replaceAll("°", " deg "))
      .replace(/ (?=;|$)/g, "")
      .slice(0, LONGEST_DESCRIPTION),
    Software: `ionofocus ${VERSION}`,
    ModelPixelScale: [cellSize, cellSize, 0],
    ModelTiepoint: [0, 0, 0, left, top, 0],
    GDAL_NODATA: "nan",
    // Without this the library would put the map on the Earth.
    GeographicTypeGeoKey: CODE.userDefined,
    ...geoKeyTags(geoKeysOf(map.projection)),
  };
  // It takes a microsecond to copy each byte, so it gets only the first. The strip ends the file.
  const head = new Uint8Array(writeArrayBuffer(strip.subarray(0, 1), tags as Parameters<typeof writeArrayBuffer>[1]));
  const file = new Uint8Array(head.length - 1 + strip.length);
  file.set(head);
  file.set(strip, head.length - 1);
  return file;
}

function bigEndianPixels({ median, count, spread }: GriddedMap): Uint8Array {
  const pixels = new DataView(new ArrayBuffer(4 * BANDS * count.length));
  for (let cell = 0, at = 0; cell < count.length; cell++, at += 4 * BANDS) {
    pixels.setFloat32(at, median[cell]);
    pixels.setFloat32(at + 4, count[cell] || Number.NaN);
    pixels.setFloat32(at + 8, spread[cell]);
  }
  return new Uint8Array(pixels.buffer);
}

/** The format has codes only for the Earth, so the sphere is spelt out. The names are written as GDAL reads them. */
function geoKeysOf(projection: Projection): GeoKey[] {
  const isPolar = projection !== "cylindrical";
  const { name, radiusMeters, datum } = MARS_SPHERE;
  const sphere: GeoKey[] = [
    [KEY.modelType, isPolar ? CODE.projected : CODE.geographic],
    [KEY.rasterType, CODE.pixelIsArea],
    [KEY.geodeticCrs, CODE.userDefined],
    [KEY.geodeticCitation, `GCS Name = ${name}|Datum = ${datum}|Ellipsoid = ${datum}`],
    [KEY.datum, CODE.userDefined],
    [KEY.angularUnits, CODE.degree],
    [KEY.ellipsoid, CODE.userDefined],
    [KEY.semiMajorAxis, [radiusMeters]],
    [KEY.semiMinorAxis, [radiusMeters]],
  ];
  if (!isPolar) return sphere;
  return [
    ...sphere,
    [KEY.citation, MARS_SPHERE.polar[projection].name],
    [KEY.projectedCrs, CODE.userDefined],
    [KEY.projection, CODE.userDefined],
    [KEY.method, CODE.polarStereographic],
    [KEY.linearUnits, CODE.metre],
    [KEY.originLatitude, [90 * poleSign(projection)]],
    [KEY.scaleAtOrigin, [1]],
    [KEY.verticalPoleLongitude, [0]],
  ];
}

/** The library knows the types of only a few keys, so it is given their directory. */
function geoKeyTags(keys: readonly GeoKey[]): {
  GeoKeyDirectory: number[];
  GeoDoubleParams: number[];
  GeoAsciiParams: string;
} {
  const tags = { GeoKeyDirectory: [1, 1, 0, keys.length], GeoDoubleParams: [] as number[], GeoAsciiParams: "" };
  for (const [id, value] of keys.toSorted(([a], [b]) => a - b)) {
    if (typeof value === "number") tags.GeoKeyDirectory.push(id, 0, 1, value);
    else if (typeof value === "string") {
      tags.GeoKeyDirectory.push(id, TAG.geoAsciiParams, value.length + 1, tags.GeoAsciiParams.length);
      tags.GeoAsciiParams += `${value}|`;
    } else tags.GeoKeyDirectory.push(id, TAG.geoDoubleParams, 1, tags.GeoDoubleParams.push(...value) - 1);
  }
  return tags;
}
