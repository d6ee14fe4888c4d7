import type { LonLat } from "../../io/plot/track-axis.js";
import { TERMINATOR_DEG } from "../../physics/nominal-layer.js";
import { distanceToLineKm } from "./arcs.js";
import type { Outline } from "./outline.js";

/** A result passes each condition that is given if any of its frames does. */
export interface Filter {
  /** Alternatives between commas. Each has words that must all be in its path, and orbits or ranges such as 8700-8750. */
  text?: string;
  light?: "day" | "night";
  bandMhz?: number;
  /** Days such as 2010-01-25. Both ends count. */
  from?: string;
  to?: string;
  near?: { place: LonLat; withinKm: number };
}

/** The filter as a user types it. An empty field sets no condition. */
export type FilterFields = Readonly<Record<"text" | "near" | "within" | "from" | "to" | "side" | "band", string>>;

/** How a field was understood, or why it sets no condition. */
type FieldNotes = Partial<Record<keyof FilterFields, { text: string; isFault: boolean }>>;

type Order = (a: Outline, b: Outline) => number;

const ORBIT_RANGE = /^(\d+)-(\d+)$/;
const DAY = /^\d{4}-\d\d-\d\d$/;
const ANGLE = String.raw`([-+]?(?:\d+\.?\d*|\.\d+))\s*°?\s*([NSEW]?)`;
const PLACE = new RegExp(String.raw`^\s*${ANGLE}\s*[,;\s]\s*${ANGLE}\s*$`, "i");
const LAST = Number.MAX_SAFE_INTEGER;

const byName: Order = (a, b) => (a.id < b.id ? -1 : 1);
export const ORDERS: Readonly<Record<string, Order>> = {
  "by orbit": (a, b) => (a.orbit ?? LAST) - (b.orbit ?? LAST) || byName(a, b),
  "by name": byName,
  "darkest first": (a, b) => (b.zenithDeg?.[1] ?? 0) - (a.zenithDeg?.[1] ?? 0) || byName(a, b),
  "most flagged first": (a, b) => a.goodFrames / a.frames - b.goodFrames / b.frames || byName(a, b),
};

export function readFilter(fields: FilterFields): { filter: Filter; notes: FieldNotes } {
  const notes: FieldNotes = {};
  const refuse = (field: keyof FilterFields, why: string): undefined => {
    notes[field] = { text: `${why} It is ignored.`, isFault: true };
  };
  const [from, to] = (["from", "to"] as const).map((end) =>
    !fields[end] || DAY.test(fields[end])
      ? fields[end]
      : refuse(end, `${fields[end]} is not a day such as 2010-01-25.`),
  );
  if (from && to && from > to)
    notes.to = { text: "From is later than To, so no day lies between them.", isFault: true };
  const read = parsePlace(fields.near);
  const withinKm = Number.parseFloat(fields.within);
  if (!read && fields.near.trim())
    refuse("near", "Near is not a latitude and a longitude, such as -81, 193 or 81 S, 167 W.");
  if (read?.isTurned) {
    notes.near = {
      text: `Near is read as latitude ${read.place[1]}, longitude ${read.place[0]} east.`,
      isFault: false,
    };
  }
  if (read && !(withinKm >= 0))
    notes.within = { text: "Near needs a distance of 0 km or more in Within.", isFault: true };
  const near = read && withinKm >= 0 ? { place: read.place, withinKm } : undefined;
  const light = (["day", "night"] as const).find((side) => side === fields.side);
  return { filter: { text: fields.text, light, bandMhz: Number(fields.band), from, to, near }, notes };
}

export function filterOutlines(outlines: readonly Outline[], filter: Filter): Outline[] {
  const { text = "", light, bandMhz, from, to, near } = filter;
  const isNamed = nameTest(text, new Set(outlines.map(({ orbit }) => orbit)));
  return outlines.filter((outline) => {
    const [least, greatest] = outline.zenithDeg ?? [Number.NaN, Number.NaN];
    const day = outline.utc?.split("T")[0];
    return (
      isNamed(outline) &&
      (!light || (light === "day" ? least <= TERMINATOR_DEG : greatest > TERMINATOR_DEG)) &&
      (!bandMhz || outline.bandsMhz.includes(bandMhz)) &&
      (!from || (day !== undefined && day >= from)) &&
      (!to || (day !== undefined && day <= to)) &&
      (!near || outline.lines.some((line) => distanceToLineKm(near.place, line) <= near.withinKm))
    );
  });
}

/** No result is of two orbits, so of the words that are orbits one is enough. */
function nameTest(text: string, orbits: ReadonlySet<number | undefined>): (outline: Outline) => boolean {
  const plain = text.toLowerCase().replace(/(?<=\d)\s*(?:[-–]|to)\s*(?=\d)/g, "-");
  const isOrbit = (word: string): boolean => ORBIT_RANGE.test(word) || orbits.has(Number(word));
  const tests = plain.split(/[,;]/).flatMap((alternative) => {
    const words = alternative.split(/\s+/).filter(Boolean);
    const [ofOrbits, others] = [words.filter(isOrbit), words.filter((word) => !isOrbit(word))];
    const test = (outline: Outline): boolean =>
      others.every((word) => hasWord(outline, word)) &&
      (ofOrbits.length === 0 || ofOrbits.some((word) => hasWord(outline, word)));
    return words.length > 0 ? [test] : [];
  });
  return (outline) => tests.length === 0 || tests.some((test) => test(outline));
}

function hasWord({ id, orbit = Number.NaN }: Outline, word: string): boolean {
  const ends = (ORBIT_RANGE.exec(word)?.slice(1) ?? [word]).map(Number);
  return (orbit >= Math.min(...ends) && orbit <= Math.max(...ends)) || id.toLowerCase().includes(word);
}

/**
 * `-81, 193`, `81S 167W`, or as the readout writes it. The latitude comes first, unless the letters or the sizes rule
 * that out. Undefined for anything else.
 */
export function parsePlace(text: string): { place: LonLat; isTurned: boolean } | undefined {
  const [, ...parts] = PLACE.exec(text.replaceAll("−", "-").toUpperCase()) ?? [];
  const angle = ([digits, letter]: string[], letters: string, limitDeg: number): number => {
    const degrees = Number(digits);
    // "-81 S" may mean either pole.
    const fits = Math.abs(degrees) <= limitDeg && (!letter || (letters.includes(letter) && degrees >= 0));
    return fits ? (letter === letters[1] ? -degrees : degrees) : Number.NaN;
  };
  const [first, second] = [parts.slice(0, 2), parts.slice(2)];
  return [false, true]
    .map((isTurned) => {
      const [latitude, longitude] = isTurned ? [second, first] : [first, second];
      return { place: [angle(longitude, "EW", 360), angle(latitude, "NS", 90)] as LonLat, isTurned };
    })
    .find(({ place }) => !place.some(Number.isNaN));
}
