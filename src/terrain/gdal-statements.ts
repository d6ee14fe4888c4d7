// What GDAL keeps of a raster beyond TIFF's own tags: in a private tag, or in an .aux.xml file, which counts first.

import type { NamedBytes } from "../core/bytes.js";
import { decodeText } from "../core/decode-text.js";
import { refuseDem } from "./grid.js";

/** Plain data, with only what is stated. */
export interface Statements {
  scale?: number;
  offset?: number;
  unit?: string;
  noData?: number;
  /** Counted from 0. */
  alphaBand?: number;
  /** The coordinate system. */
  wkt?: string;
  /** x of the outer corner, its step along a row and down a column; then the same of y. */
  transform?: number[];
  hasControlPoints?: true;
  dataSet?: string;
  product?: string;
  /** `LATITUDES=planetographic` or `planetocentric`, which a GeoTIFF has no key for. */
  latitudes?: string;
  /** `VERTICAL_DATUM=ellipsoid` or `areoid`. */
  verticalDatum?: string;
}

interface XmlElement {
  attribute(name: string): string | undefined;
  content: string;
}

/** From the GDAL_METADATA and GDAL_NODATA tags. */
export function readGdalTags(name: string, metadata = "", noData = ""): Statements {
  const items = elementsOf(metadata, "Item").filter((item) => !item.attribute("domain"));
  const withRole = (role: string): XmlElement[] => items.filter((item) => item.attribute("role") === role);
  const ofHeights = (role: string): string | undefined =>
    textOf(withRole(role).find((item) => item.attribute("sample") === "0"));
  const alpha = withRole("colorinterp").find((item) => /alpha/i.test(item.content));
  return onlyStated({
    ...readItems(name, items, "name"),
    ...onlyStated({
      scale: numberOf(name, "scale", ofHeights("scale")),
      offset: numberOf(name, "offset", ofHeights("offset")),
      unit: ofHeights("unittype"),
      noData: numberOf(name, "no-data value", noData.replaceAll("\0", "")),
      alphaBand: alpha && Number(alpha.attribute("sample")),
    }),
  });
}

/** The statistics and histograms that a GIS adds to the file change nothing. */
export function readAuxXml({ name, bytes }: NamedBytes): Statements {
  const xml = decodeText(bytes).replace(/<!--.*?-->/gs, "");
  if (xml.trim() && elementsOf(xml, "PAMDataset").length === 0) {
    refuseDem(
      name,
      "it is cut short, or no file of GDAL's",
      "what GDAL states of the DEM",
      "Restore it, or delete it.",
    );
  }
  const bands = elementsOf(xml, "PAMRasterBand");
  const heights = bands.find((band) => band.attribute("band") === "1")?.content ?? "";
  const text = (within: string, tag: string): string | undefined => textOf(elementsOf(within, tag)[0]);
  const alpha = bands.find((band) => /alpha/i.test(text(band.content, "ColorInterp") ?? ""));
  const transform = text(xml, "GeoTransform")?.split(",");
  return onlyStated({
    ...readItems(name, elementsOf(xml, "MDI"), "key"),
    ...onlyStated({
      scale: numberOf(name, "scale", text(heights, "Scale")),
      offset: numberOf(name, "offset", text(heights, "Offset")),
      unit: text(heights, "UnitType"),
      noData: numberOf(name, "no-data value", text(heights, "NoDataValue")),
      alphaBand: alpha && Number(alpha.attribute("band")) - 1,
      wkt: text(xml, "SRS") ?? text(xml, "WKT"),
      transform: transform?.map((term) => numberOf(name, "GeoTransform", term) ?? Number.NaN),
      hasControlPoints: /<(GCP|SourceGCPs)\b/.test(xml) || undefined,
    }),
  });
}

/** A world file gives the steps, and the centre of the first cell. */
export function readWorldFile({ name, bytes }: NamedBytes): Statements {
  const terms = decodeText(bytes).trim().split(/\s+/);
  const [stepX, skewY, skewX, stepY, x, y] = terms.map((term) => Number(term.replace(",", ".")));
  const transform = [x - (stepX + skewX) / 2, stepX, skewX, y - (skewY + stepY) / 2, skewY, stepY];
  if (!transform.every(Number.isFinite)) refuseDem(name, "it is no world file", "six numbers", "Restore it.");
  return { transform };
}

function readItems(name: string, items: readonly XmlElement[], nameAttribute: string): Statements {
  const item = (key: string): string | undefined =>
    textOf(items.find((element) => element.attribute(nameAttribute)?.toUpperCase() === key))?.replaceAll('"', "");
  return {
    unit: item("UNITS"),
    noData: numberOf(name, "NODATA_VALUES", item("NODATA_VALUES")?.split(/\s/)[0]),
    dataSet: item("DATA_SET_ID"),
    product: item("PRODUCT_ID"),
    latitudes: item("LATITUDES"),
    verticalDatum: item("VERTICAL_DATUM"),
  };
}

function onlyStated(statements: Statements): Statements {
  return Object.fromEntries(Object.entries(statements).filter(([, value]) => value !== undefined));
}

/** A number that cannot be read must not pass for one that is absent. */
function numberOf(name: string, what: string, text: string | undefined): number | undefined {
  if (!text?.trim()) return undefined;
  const value = Number(text.replace(",", "."));
  if (!Number.isNaN(value) || (/no-?data/i.test(what) && /nan|inf|#/i.test(text))) return value;
  refuseDem(name, `its ${what} is "${text.slice(0, 40)}"`, "a number", "Write the file again.");
}

/** None of the elements that are looked for holds another of its own name. */
function elementsOf(xml: string, tag: string): XmlElement[] {
  const pattern = new RegExp(`<${tag}(\\s[^<>]*?)?(?:/>|>(.*?)</${tag}\\s*>)`, "gis");
  return [...xml.matchAll(pattern)].map(([, attributes = "", content = ""]) => ({
    attribute: (name) => new RegExp(`\\s${name}\\s*=\\s*["']([^"']*)`).exec(attributes)?.[1],
    content,
  }));
}

/** GDAL escapes its tag's text twice over. */
function textOf(element: XmlElement | undefined): string | undefined {
  return element?.content.replace(/&(amp;)?quot;/g, '"').trim() || undefined;
}
