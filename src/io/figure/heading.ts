import { countFrames, countSevere, describeGoodFrames, describeSevere } from "../../core/flags.js";
import { describeStart } from "../formats/picture/heading.js";
import { describeProcessing, SIMULATED_NOTICE } from "../formats/provenance.js";
import { printableAscii } from "../formats/text.js";
import { drawText, formatNumber, type MarkStyle, type Size, textWidth } from "../plot/index.js";
import { drawLegend, type LegendEntry } from "../plot/legend.js";
import { legendOfPlots } from "../radargram/curves.js";
import { NO_DATA_COLOUR } from "../radargram/raster.js";
import { CLUTTER_PICK_STYLE } from "../radargram/reflectors.js";
import type { Contents } from "./contents.js";
import type { Layout } from "./layout.js";
import type { FigureOptions } from "./options.js";
import type { Section } from "./section.js";
import { type Sheet, THEME } from "./sheet.js";
import type { VerticalAxis } from "./vertical-axis.js";

export interface Heading {
  title: string;
  facts: readonly string[];
}

const SMALL = 0.87;
const TITLE_SCALE = 1.2;
const SPACE_BETWEEN = 20;
/** The time and the frames fill a narrow figure's line. */
const FACTS_ON_FIRST_LINE = 2;

export function drawHeading(sheet: Sheet, { lines, body, images }: Layout, { title, facts }: Heading): void {
  const { x, width } = body;
  const notice = { bold: true, colour: THEME.warning, scale: SMALL };
  const isShared = lines.notice === lines.title;
  if (lines.notice) {
    const at = { x: isShared ? x + width : x, y: lines.notice };
    drawText(sheet, SIMULATED_NOTICE, at, { ...notice, align: isShared ? "right" : "left" });
  }
  if (lines.title) {
    const maxWidth = width - (isShared ? textWidth(sheet, SIMULATED_NOTICE, notice) + SPACE_BETWEEN : 0);
    drawText(sheet, title, { x, y: lines.title }, { bold: true, scale: TITLE_SCALE, maxWidth });
  }
  const rows =
    lines.facts.length > 1 ? [facts.slice(0, FACTS_ON_FIRST_LINE), facts.slice(FACTS_ON_FIRST_LINE)] : [facts];
  for (const [i, y] of lines.facts.entries()) {
    drawText(sheet, rows[i].join(", "), { x, y }, { colour: THEME.mutedInk, scale: SMALL, maxWidth: width });
  }
  for (const { y, entries } of lines.legend) {
    // On the line of the first panel's title, it must keep clear of the scale bar.
    drawLegend(
      sheet,
      { ...(y > images[0].y - 2 * THEME.fontSize ? images[0] : body), y: y + THEME.fontSize },
      entries,
      "above",
    );
  }
}

/** One for all the panels. */
export function legendOf({ flagged, gaps }: Section, contents: Contents): LegendEntry[] {
  const { horizons, reflectors, radargrams, clutter, plots } = contents;
  const entry = (shape: LegendEntry["shape"], { label, colour, dash = [], opacity = 1 }: MarkStyle): LegendEntry[] =>
    label && colour ? [{ shape, label, colour, dash, opacity }] : [];
  const panels = clutter ? [...radargrams, clutter] : radargrams;
  const hasHoles = gaps.length > 0 || panels.some(({ echoes }) => echoes.noisePower.some(Number.isNaN));
  return [
    ...horizons.flatMap((horizon) => entry("line", horizon)),
    ...(reflectors.some(({ clutterSamples }) => clutterSamples.some(Number.isFinite))
      ? entry("line", CLUTTER_PICK_STYLE)
      : []),
    ...legendOfPlots(plots),
    ...(flagged.length > 0 ? entry("area", { label: "flagged", colour: THEME.warning }) : []),
    ...(hasHoles ? entry("area", { label: "no data", colour: NO_DATA_COLOUR }) : []),
  ];
}

/** The line under the title. */
export function factsOf(section: Section, { ends }: VerticalAxis, panel: Size, options: FigureOptions): string[] {
  const { result, first, count, axis } = section;
  const numbers = section.column("frame");
  const kmAcross = axis.track.kmAt(axis.frames[1]) - axis.track.kmAt(axis.frames[0]);
  const exaggeration = kmAcross / panel.width / (Math.abs(ends[1] - ends[0]) / panel.height);
  const isToScale = options.vertical !== "delay" && axis.along === "distance" && exaggeration > 0;
  return [
    ...describeStart(result.pass.geometry.utc.slice(first, first + count)),
    count === 1 ? `frame ${numbers[0]}` : `frames ${numbers[0]} to ${numbers[count - 1]}`,
    ...(result.provenance.method === "none" ? ["ionosphere not removed"] : []),
    ...(isToScale ? [`vertical exaggeration ${formatNumber(exaggeration, 2)}`] : []),
  ];
}

/** For a caption, and for the file's metadata. */
export function describeFigure(
  section: Section,
  facts: readonly string[],
  { radargrams }: Contents,
  { picks, extras }: FigureOptions,
): string {
  const { simulated, productId } = section.result.pass;
  const [low, high] = radargrams[0].colours.domain;
  const flags = section.column("flag");
  return printableAscii(
    [
      `${simulated ? "Simulated " : ""}MARSIS product ${productId}, ${facts.join(", ")}.`,
      `Power from ${low} to ${high} dB above each frame's noise.`,
      ...(flags.every(Number.isFinite) ? [describeGoodFrames(countFrames(flags))] : []),
      // Before the losses were measured, `severe` was a model's guess and did not say where it knew nothing.
      ...(section.result.stored?.lacks.includes("measured")
        ? []
        : [describeSevere(countSevere(section.column("severe")))]),
      ...(extras.includes("losses") ? ["The band around the absorption is the sigma of absorption plus fading."] : []),
      ...(picks?.clutter.some(Number.isNaN) ? ["Picks without a cluttergram to check them may be clutter."] : []),
      `Made by ${describeProcessing(section.result).join(", ")}.`,
    ].join(" "),
  );
}
