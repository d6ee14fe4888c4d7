import { countFrames, countSevere, describeGoodFrames, describeSevere } from "../../../core/flags.js";
import type { PassRecord } from "../../../correct/result.js";
import { drawText, type Pen, type Rect, textWidth } from "../../plot/index.js";
import { formatLatitude, formatLongitude } from "../../plot/track-axis.js";
import type { AlongTrack } from "../../radargram/track.js";
import { parseUtc } from "../axes.js";
import { describeProcessing, SIMULATED_NOTICE } from "../provenance.js";
import { printableAscii } from "../text.js";

const INSTRUMENT_NOTICE = "INSTRUMENT SETTINGS IN DOUBT: SEE THE WARNINGS";
const TITLE_SCALE = 1.5;
const NOTE_SCALE = 0.9;
const SEPARATOR = "  ·  ";
const SPACE_BETWEEN = 30;

/** What the pass is on the left; on the right, what to beware of and how it was processed; below, how it fared. */
export function drawHeading(pen: Pen, { result, flagged }: AlongTrack, area: Rect): void {
  const { theme } = pen;
  const { pass } = result;
  const [left, right] = [area.x, area.x + area.width];
  const [first, second, third] = [0, 0.56, 1].map((fraction) => area.y + fraction * area.height);
  drawText(pen, `MARSIS orbit ${pass.orbit}`, { x: left, y: first }, { bold: true, scale: TITLE_SCALE });
  const notices = [result.warnings.length > 0 && INSTRUMENT_NOTICE, pass.simulated && SIMULATED_NOTICE];
  const notice = notices.filter(Boolean).join(SEPARATOR);
  drawText(pen, notice, { x: right, y: first }, { bold: true, colour: theme.warning, align: "right" });
  const note = { colour: theme.mutedInk, scale: NOTE_SCALE };
  const facts = [printableAscii(pass.productId), ...describeTrack(pass.geometry)].join(SEPARATOR);
  const factsWidth = Math.min(textWidth(pen, facts, note), 0.6 * area.width);
  drawText(pen, facts, { x: left, y: second }, { ...note, maxWidth: factsWidth });
  const outcome = `${describeSevere(countSevere(result.propagation.severe))} ${describeGoodFrames(countFrames(result.ionosphere.flag))}`;
  const colour = flagged.length > 0 ? theme.warning : theme.mutedInk;
  drawText(pen, outcome, { x: left, y: third }, { ...note, colour, maxWidth: area.width });
  const roomBeside = (width: number): number => area.width - width - SPACE_BETWEEN;
  const fits = (phrases: string[]): boolean => textWidth(pen, phrases.join(SEPARATOR), note) <= roomBeside(factsWidth);
  // Files' names may be long, so the last phrases go on below.
  const [upper, lower] = [describeProcessing(result), [] as string[]];
  while (upper.length > 1 && !fits(upper)) lower.unshift(...upper.splice(-1));
  const drawRight = (phrases: string[], y: number, maxWidth: number): void =>
    drawText(pen, phrases.join(SEPARATOR), { x: right, y }, { ...note, align: "right", maxWidth });
  drawRight(upper, second, roomBeside(factsWidth));
  if (lower.length > 0) drawRight(lower, third, roomBeside(textWidth(pen, outcome, note)));
}

/** The first known time, to the minute; nothing if none is known. */
export function describeStart(utc: readonly string[]): string[] {
  const start = parseUtc(utc.find((text) => text !== "") ?? "");
  return Number.isNaN(start) ? [] : [new Date(start).toISOString().replace(/T(\d\d:\d\d).*/, " $1 UTC")];
}

function describeTrack({ utc, latitudeDeg, longitudeDeg }: PassRecord["geometry"]): string[] {
  const ends = [latitudeDeg.findIndex(Number.isFinite), latitudeDeg.findLastIndex(Number.isFinite)];
  const place = (frame: number): string =>
    `${formatLatitude(latitudeDeg[frame])} ${formatLongitude(longitudeDeg[frame])}`;
  return [...describeStart(utc), ...(ends[0] < 0 ? [] : [[...new Set(ends)].map(place).join(" to ")])];
}
