import { countFrames, describeGoodFrames } from "../../core/flags.js";
import { describeStart } from "../formats/picture/heading.js";
import { describeProcessing, SIMULATED_NOTICE } from "../formats/provenance.js";
import { printableAscii } from "../formats/text.js";
import { drawText, formatNumber, type Size, textWidth } from "../plot/index.js";
import { drawLegend, type LegendEntry } from "../plot/legend.js";
import type { Contents } from "./contents.js";
import type { Layout } from "./layout.js";
import type { FigureOptions } from "./options.js";
import type { Section } from "./section.js";
import { type Sheet, THEME } from "./sheet.js";
import type { VerticalAxis } from "./vertical-axis.js";

export interface Heading {
  title: string;
  facts: readonly string[];
  legend: readonly LegendEntry[];
}

const SMALL = 0.87;
const TITLE_SCALE = 1.2;
const SPACE_BETWEEN = 20;
/** The time and the frames fill a narrow figure's line. */
const FACTS_ON_FIRST_LINE = 2;

export function drawHeading(sheet: Sheet, { lines, body, images }: Layout, { title, facts, legend }: Heading): void {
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
  for (const [i, y] of lines.legend.entries()) {
    const entries = lines.legend.length > 1 ? legend.slice(2 * i, 2 * i + 2) : legend;
    // On the line of the first panel's title, it must keep clear of the scale bar.
    drawLegend(
      sheet,
      { ...(y > images[0].y - 2 * THEME.fontSize ? images[0] : body), y: y + THEME.fontSize },
      entries,
      "above",
    );
  }
}

export function legendOf({ flagged, gaps, axis }: Section, { horizons, radargrams, clutter }: Contents): LegendEntry[] {
  const entry = (shape: LegendEntry["shape"], label: string, colour: string): LegendEntry => ({
    shape,
    label,
    colour,
    dash: [],
    opacity: 1,
  });
  const panels = clutter ? [...radargrams, clutter] : radargrams;
  const hasHoles =
    (gaps.length > 0 && axis.along === "distance") || panels.some(({ echoes }) => echoes.noisePower.some(Number.isNaN));
  return [
    ...horizons.map(({ label, colour }) => entry("line", label, colour)),
    ...(flagged.length > 0 ? [entry("area", "flagged", THEME.warning)] : []),
    ...(hasHoles ? [entry("area", "no data", THEME.missing)] : []),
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
export function describeFigure(section: Section, facts: readonly string[], { radargrams }: Contents): string {
  const { simulated, productId } = section.result.pass;
  const [low, high] = radargrams[0].colours.domain;
  const flags = section.column("flag");
  return printableAscii(
    [
      `${simulated ? "Simulated " : ""}MARSIS product ${productId}, ${facts.join(", ")}.`,
      `Power from ${low} to ${high} dB above each frame's noise.`,
      ...(flags.every(Number.isFinite) ? [describeGoodFrames(countFrames(flags))] : []),
      `Made by ${describeProcessing(section.result).join(", ")}.`,
    ].join(" "),
  );
}
