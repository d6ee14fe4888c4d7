// A GeoTIFF's coordinate system, from its keys (OGC GeoTIFF 1.1) or from well-known text in any of its dialects.

export type GeoKeys = Readonly<Record<string, unknown>>;

export interface CoordinateSystem {
  /** Every name that the file gives it. */
  names: string;
  /** Undefined where x and y are longitude and latitude. */
  projection?: string;
  radiusMeters?: number;
  flattening: number;
  /** Of x and y, where it is neither the metre nor the degree. */
  otherUnit?: string;
  primeMeridianDeg: number;
  meridianDeg: number;
  originLatitudeDeg?: number;
  standardParallelDeg?: number;
  scale: number;
  falseEasting: number;
  falseNorthing: number;
}

const PROJECTED = 1;
const USER_DEFINED = 32767;
const METRE = 9001;
const DEGREES = [9102, 9122];
const PROJECTIONS: Readonly<Record<number, string>> = {
  1: "Transverse Mercator",
  3: "Oblique Mercator",
  7: "Mercator",
  8: "Lambert Conformal Conic",
  9: "Lambert Conformal Conic",
  10: "Lambert Azimuthal Equal Area",
  11: "Albers Equal Area",
  12: "Azimuthal Equidistant",
  13: "Equidistant Conic",
  14: "Stereographic",
  15: "Polar Stereographic",
  16: "Oblique Stereographic",
  17: "Equirectangular",
  18: "Cassini",
  19: "Gnomonic",
  20: "Miller Cylindrical",
  21: "Orthographic",
  22: "Polyconic",
  23: "Robinson",
  24: "Sinusoidal",
  25: "Van der Grinten",
  28: "Cylindrical Equal Area",
};

/** Text from a file beside the GeoTIFF counts first, then an ESRI string among the keys, as in GDAL. */
export function coordinateSystemOf(keys: GeoKeys, wkt?: string): CoordinateSystem {
  const names = ["GT", "Geog", "PCS"].map((key) => keys[`${key}CitationGeoKey`] ?? "").join(" ");
  const text = wkt ?? /ESRI PE String = (.*)/s.exec(names)?.[1];
  return text && /(SPHEROID|ELLIPSOID)\s*\[/.test(text) ? systemOfText(text) : systemOfKeys(keys, names.trim());
}

function systemOfKeys(keys: GeoKeys, names: string): CoordinateSystem {
  const number = (...choices: string[]): number | undefined =>
    choices.map((key) => keys[`${key}GeoKey`]).find((value) => typeof value === "number");
  const code = number("ProjectedCSType") ?? USER_DEFINED;
  const method = number("ProjCoordTrans");
  const isProjected = number("GTModelType") === PROJECTED || method !== undefined;
  const otherwise = code === USER_DEFINED ? names || "not stated" : `EPSG:${code}`;
  const [radiusMeters, minor, inverse] = ["SemiMajorAxis", "SemiMinorAxis", "InvFlattening"].map((key) =>
    number(`Geog${key}`),
  );
  const unit = number(isProjected ? "ProjLinearUnits" : "GeogAngularUnits");
  const unitSize = number("ProjLinearUnitSize") ?? (unit === USER_DEFINED && !isProjected ? 1 : 0);
  return {
    names,
    projection: isProjected ? (PROJECTIONS[method ?? 0] ?? otherwise) : undefined,
    radiusMeters,
    flattening: inverse ? 1 / inverse : radiusMeters && minor ? 1 - minor / radiusMeters : 0,
    otherUnit: unit === undefined || [METRE, ...DEGREES].includes(unit) || unitSize === 1 ? undefined : `EPSG:${unit}`,
    primeMeridianDeg: number("GeogPrimeMeridianLong") ?? 0,
    meridianDeg: number("ProjStraightVertPoleLong", "ProjCenterLong", "ProjNatOriginLong") ?? 0,
    originLatitudeDeg: number("ProjNatOriginLat", "ProjCenterLat"),
    standardParallelDeg: number("ProjStdParallel1"),
    scale: number("ProjScaleAtNatOrigin") ?? 1,
    falseEasting: number("ProjFalseEasting") ?? 0,
    falseNorthing: number("ProjFalseNorthing") ?? 0,
  };
}

function systemOfText(wkt: string): CoordinateSystem {
  // The vertical part of a compound system has units of its own.
  const [horizontal] = wkt.split(/VERT_?C/);
  const nodes = [...horizontal.matchAll(/(\w+)\s*\[\s*"([^"]*)"((?:\s*,\s*[-+.\d][-+.\deE]*)*)/g)].map((match) => ({
    keyword: match[1].toUpperCase(),
    name: match[2].replaceAll("_", " "),
    numbers: match[3].split(",").slice(1).map(Number),
  }));
  const named = (keyword: RegExp): typeof nodes => nodes.filter((node) => keyword.test(node.keyword));
  const parameter = (name: RegExp): number | undefined =>
    named(/^PARAMETER$/).find((node) => name.test(node.name))?.numbers[0];
  const method = named(/^(PROJECTION|METHOD)$/)[0]?.name;
  const [radiusMeters, inverse] = named(/^(SPHEROID|ELLIPSOID)$/)[0]?.numbers ?? [];
  const unit = named(method ? /^(LENGTH)?UNIT$/ : /^(ANGLE)?UNIT$/).at(-1);
  const isUsual = !unit || Math.abs(unit.numbers[0] / (method ? 1 : Math.PI / 180) - 1) < 1e-6;
  return {
    names: nodes.map(({ name }) => name).join(" "),
    projection: method
      ?.replace(/^(Equidistant Cylindrical|Plate Carree).*/i, "Equirectangular")
      .replace(/^(Polar Stereographic.*|Stereographic (North|South) Pole)/i, "Polar Stereographic"),
    radiusMeters,
    flattening: inverse ? 1 / inverse : 0,
    otherUnit: isUsual ? undefined : unit.name,
    primeMeridianDeg: named(/^PRIMEM$/)[0]?.numbers[0] ?? 0,
    meridianDeg: parameter(/central meridian|longitude of/i) ?? 0,
    originLatitudeDeg: parameter(/latitude of (natural )?origin|latitude of center/i),
    standardParallelDeg: parameter(/standard parallel/i),
    scale: parameter(/scale factor/i) ?? 1,
    falseEasting: parameter(/false easting/i) ?? 0,
    falseNorthing: parameter(/false northing/i) ?? 0,
  };
}
