// A GeoTIFF as a grid: every way in which it, or a file beside it, marks a hole or says what its numbers mean.

import type { GeoTIFFImage } from "geotiff";
import { type ByteSource, fileNameOf, type NamedBytes } from "../core/bytes.js";
import { decodeText } from "../core/decode-text.js";
import { metersPerUnitOf, type Scaling, toMeters } from "./cell-values.js";
import { readAuxXml, readGdalTags, readWorldFile, type Statements } from "./gdal-statements.js";
import { describeResampledMegdr, latticeOfGeotiff } from "./geotiff-lattice.js";
import { type CoordinateSystem, coordinateSystemOf, type GeoKeys } from "./geotiff-system.js";
import { type Grid, refuseDem } from "./grid.js";
import { claimByName } from "./grid-kind.js";
import { type BandReader, bandReader, openTiff, refuseDamaged, tagOf, unlessDamaged } from "./tiff.js";

const SIDECARS = { aux: /\.aux\.xml$/i, mask: /\.msk$/i, world: /\.(tfw|tiff?w|wld)$/i, system: /\.prj$/i };
const MAX_TEXT_BYTES = 2 ** 24;
const PIXEL_IS_POINT = 2;
const BLACK_IS_ZERO = 1;
const ALPHA_SAMPLES = [1, 2];
/** The NewSubfileType of an overview, and of a mask at full size. */
const OVERVIEW_IMAGE = 1;
const MASK_IMAGE = 4;
const VERTICAL_UNITS: Readonly<Record<number, string>> = {
  9001: "m",
  9002: "ft",
  9003: "us",
  9036: "km",
  1033: "cm",
  1025: "mm",
};
/** The other special pixels of an unsigned ISIS cube, whose null is 0. */
const UNSIGNED_ISIS_SPECIALS = [1, 2, 65534, 65535];

/** Whether a file says more of a GeoTIFF: its .aux.xml, its .msk, its world file or its .prj. */
export function isSidecarOf(imageName: string, name: string): boolean {
  const image = imageName.toLowerCase();
  const stemOf = (kind: RegExp): string | undefined =>
    kind.test(name) ? name.replace(kind, "").toLowerCase() : undefined;
  const hasStem = [SIDECARS.world, SIDECARS.system].some((kind) => stemOf(kind) === image.replace(/\.tiff?$/, ""));
  return hasStem || [SIDECARS.aux, SIDECARS.mask].some((kind) => stemOf(kind) === image);
}

export function isSidecar(name: string): boolean {
  return Object.values(SIDECARS).some((kind) => kind.test(name));
}

export function isAuxXml(name: string): boolean {
  return SIDECARS.aux.test(name);
}

/** The first band of the first image. Undefined for a picture, such as a shaded or coloured relief. */
export async function openGeotiff(source: ByteSource, sidecars: readonly ByteSource[]): Promise<Grid | undefined> {
  const { name } = source;
  const images = await openTiff(source);
  const [image] = images;
  const size = { columns: image.getWidth(), rows: image.getHeight() };
  const keys: GeoKeys = await unlessDamaged(name, async () => image.getGeoKeys() ?? {});
  const statements = statementsOf(name, image, keys, sidecars);
  if (isPicture(image, statements)) return undefined;
  if (image.getSamplesPerPixel() > 2) {
    const advice = "Take out the heights: `gdal_translate -b 1 IN.tif OUT.tif`";
    refuseDem(name, `a GeoTIFF of ${image.getSamplesPerPixel()} bands is unsupported`, "one band of heights", advice);
  }
  const readStored = bandReader(source, image, 0, subfiles(images, OVERVIEW_IMAGE));
  const masks = await masksOf(source, images, statements, sidecars);
  const system = coordinateSystemOf(keys, statements.wkt);
  const scaling = scalingOf(name, image, statements);
  const { unit, verticalDatum = "" } = statements;
  const isAboveEllipsoid = /ellipsoid|sphere/i.test(verticalDatum);
  const stated = { kind: isAboveEllipsoid ? "radius" : "topography", evidence: "by its vertical datum" } as const;
  const read: BandReader = function* (where) {
    const cells = yield* readStored(where);
    for (const readMask of masks) {
      const mask = yield* readMask(where);
      for (let at = 0; at < cells.length; at++) if (!(mask[at] > 0)) cells[at] = Number.NaN;
    }
    return toMeters(cells, scaling);
  };
  return {
    name,
    ...size,
    ...latticeOfGeotiff(name, size, system, statements),
    ...latitudesOf(name, system, statements),
    claim:
      isAboveEllipsoid || /areoid|geoid/i.test(verticalDatum)
        ? stated
        : (claimByName(name) ?? claimByName(statements.product ?? "", "by its metadata")),
    body: system.radiusMeters ? { radiusMeters: system.radiusMeters, flattening: system.flattening } : undefined,
    isAboveEllipsoid,
    scaling,
    isGeotiff: true,
    notes: [
      ...(metersPerUnitOf(unit) ? [] : [`${fileNameOf(name)} gives its unit as "${unit}", which is taken for metres.`]),
      ...describeResampledMegdr(fileNameOf(name), system, statements),
    ],
    read,
    pick: read,
  };
}

function subfiles(images: readonly GeoTIFFImage[], type: number): GeoTIFFImage[] {
  return images.slice(1).filter(({ fileDirectory }) => fileDirectory.getValue("NewSubfileType") === type);
}

/** In GDAL's order: the .aux.xml overrules the tags, and they overrule a world file. */
function statementsOf(name: string, image: GeoTIFFImage, keys: GeoKeys, sidecars: readonly ByteSource[]): Statements {
  const read = (kind: RegExp, parse: (file: NamedBytes) => Statements): Statements => {
    const file = sidecars.find((sidecar) => kind.test(sidecar.name));
    return file ? parse({ name: file.name, bytes: file.read(0, Math.min(file.sizeBytes, MAX_TEXT_BYTES)) }) : {};
  };
  const own = {
    ...geotiffStatements(image, keys),
    ...readGdalTags(name, tagOf(image, "GDAL_METADATA"), tagOf(image, "GDAL_NODATA")),
  };
  const aux = read(SIDECARS.aux, readAuxXml);
  return {
    ...(Object.keys(keys).length === 0 && read(SIDECARS.system, ({ bytes }) => ({ wkt: decodeText(bytes) }))),
    ...(!own.transform && !aux.transform && read(SIDECARS.world, readWorldFile)),
    ...own,
    ...(aux.transform && { hasControlPoints: undefined }),
    ...aux,
  };
}

function geotiffStatements({ fileDirectory: tags }: GeoTIFFImage, keys: GeoKeys): Statements {
  const [steps, tie] = [tags.getValue("ModelPixelScale"), tags.getValue("ModelTiepoint")];
  const fromTie = steps &&
    tie && [steps[0], 0, 0, tie[3] - tie[0] * steps[0], 0, -steps[1], 0, tie[4] + tie[1] * steps[1]];
  const [stepX, skewX, , x, skewY, stepY, , y] = fromTie ?? tags.getValue("ModelTransformation") ?? [];
  const inset = keys.GTRasterTypeGeoKey === PIXEL_IS_POINT ? 0.5 : 0;
  const alpha = Array.from(tags.getValue("ExtraSamples") ?? []).findIndex((kind) => ALPHA_SAMPLES.includes(kind));
  const [unitCode, citation] = [keys.VerticalUnitsGeoKey, keys.VerticalCitationGeoKey];
  // Writers leave anything in the third step, so it counts only in a file with a vertical system.
  const isVertical = Object.keys(keys).some((key) => key.startsWith("Vertical"));
  return {
    ...(y !== undefined && { transform: [x - inset * stepX, stepX, skewX, y - inset * stepY, skewY, stepY] }),
    ...(y === undefined && tie && tie.length > 6 && { hasControlPoints: true }),
    ...(alpha >= 0 && { alphaBand: alpha + 1 }),
    ...(isVertical && tie && steps?.[2] && { scale: steps[2], offset: tie[5] - tie[2] * steps[2] }),
    ...(unitCode !== undefined && { unit: VERTICAL_UNITS[Number(unitCode)] ?? `EPSG:${unitCode}` }),
    ...(typeof citation === "string" && { verticalDatum: citation }),
  };
}

function isPicture(image: GeoTIFFImage, { scale = 1 }: Statements): boolean {
  const hasColours = (image.fileDirectory.getValue("PhotometricInterpretation") ?? 0) > BLACK_IS_ZERO;
  return image.getBitsPerSample(0) <= 8 ? scale === 1 : hasColours && image.getSamplesPerPixel() > 2;
}

/** Bands that are 0 where there is no ground: alpha, a mask within the file, and one beside it. */
async function masksOf(
  source: ByteSource,
  images: readonly GeoTIFFImage[],
  { alphaBand }: Statements,
  sidecars: readonly ByteSource[],
): Promise<BandReader[]> {
  const [image] = images;
  const maskOf = (file: ByteSource, mask: GeoTIFFImage): BandReader => {
    const fits = mask.getWidth() === image.getWidth() && mask.getHeight() === image.getHeight();
    if (fits) return bandReader(file, mask, 0);
    refuseDem(
      file.name,
      "the mask has another size than its DEM",
      undefined,
      "Write the DEM again, or delete the mask.",
    );
  };
  const masks = subfiles(images, MASK_IMAGE)
    .slice(0, 1)
    .map((mask) => maskOf(source, mask));
  if (alphaBand && alphaBand < image.getSamplesPerPixel()) masks.push(bandReader(source, image, alphaBand));
  const outer = sidecars.find(({ name }) => SIDECARS.mask.test(name));
  return outer ? [...masks, maskOf(outer, (await openTiff(outer))[0])] : masks;
}

function scalingOf(name: string, image: GeoTIFFImage, { scale = 1, offset = 0, unit, noData }: Statements): Scaling {
  if (!(Number.isFinite(scale + offset) && scale !== 0))
    refuseDamaged(name, `its scale is ${scale}, its offset ${offset}`);
  const isUnsignedCube = noData === 0 && image.getSampleFormat(0) === 1 && image.getBitsPerSample(0) === 16;
  const empties = [noData ?? Number.NaN, ...(isUnsignedCube ? UNSIGNED_ISIS_SPECIALS : [])];
  return { scale, offset, metersPerUnit: metersPerUnitOf(unit) ?? 1, empties };
}

/**
 * On an ellipsoid, PROJ projects from planetographic latitude, even in a system that is named planetocentric. But it
 * also carries a sphere's latitudes onto an ellipsoid unchanged, so either kind may be found there.
 */
function latitudesOf(
  name: string,
  { names, projection, flattening }: CoordinateSystem,
  { latitudes }: Statements,
): Pick<Grid, "latitudes"> {
  if (latitudes) return { latitudes: { isPlanetographic: /graphic/i.test(latitudes), isSure: true } };
  if (/\b(planet)?ographic/i.test(names)) {
    const advice =
      "If they run east, say so: `gdal_edit.py -mo LATITUDES=planetographic FILE`; or, if only the system's name is " +
      "wrong, `gdal_edit.py -mo LATITUDES=planetocentric FILE`";
    refuseDem(
      name,
      "its system is planetographic, and a GeoTIFF cannot say which way its longitudes run",
      undefined,
      advice,
    );
  }
  const isNamedCentric = /\b(planet)?ocentric/i.test(names);
  const isOfMars = flattening > 1 / 250;
  if (!isOfMars || (isNamedCentric && !projection)) return {};
  return { latitudes: { isPlanetographic: isNamedCentric, isSure: false } };
}
