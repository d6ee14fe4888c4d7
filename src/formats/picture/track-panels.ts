import { drawPlot, drawText, extent, type Marks, powerOfTen, type Rect, textWidth } from "../../plot/index.js";
import { type Figure, GAP_DASH, Y_LABEL_OFFSET } from "./figure.js";
import { brokenAtGaps, framesWhere } from "./track.js";

const TERMINATOR_DEG = 90;
const USUAL_TEC_EXPONENT = 15;
const GAP_LABEL_INSET = { x: 6, y: 14 };

/** Flagged frames are shaded and their values left out: a wild one would flatten the rest. */
export function drawTec(figure: Figure, area: Rect): void {
  const { context, theme, corrected, frameAxis, flagged } = figure;
  const { tecPerM2, tecSigmaPerM2, flag } = corrected.ionosphere;
  const good = tecPerM2.map((tec, frame) => (flag[frame] === 0 ? tec : Number.NaN));
  const measured = good.some(Number.isFinite);
  const exponent = measured ? Math.floor(Math.log10(Math.max(1, extent([good])[1]))) : USUAL_TEC_EXPONENT;
  const [low, tec, high] = [-1, 0, 1].map((sigmas) => {
    const values = good.map((value, frame) => (value + (sigmas && sigmas * tecSigmaPerM2[frame])) / 10 ** exponent);
    return brokenAtGaps(values, figure.gaps);
  });
  const y = {
    domain: extent([low, tec, high], { padding: 0.08 }),
    label: `TEC (${powerOfTen(exponent)} m⁻²)`,
    labelOffset: Y_LABEL_OFFSET,
    ticks: measured ? undefined : [],
  };
  drawPlot(context, area, { title: "Total electron content", x: frameAxis, y, legend: "above", theme }, (marks) => {
    if (flagged.length > 0) marks.spans("x", flagged, { colour: theme.warning, label: "flagged" });
    drawGaps(figure, marks);
    if (measured) {
      const frames = frameNumbers(figure);
      if (low.some(Number.isFinite)) marks.band(frames, low, high, { label: "±1σ", opacity: 0.3 });
      marks.line(frames, tec, { width: 1.4 });
    } else {
      const reason = corrected.provenance.method === "none" ? "Method none estimates no TEC" : "No frame is good";
      drawText(figure, reason, { x: area.x + area.width / 2, y: area.y + area.height / 2 }, { align: "center" });
    }
  });
}

export function drawZenithAngle(figure: Figure, area: Rect): void {
  const { context, theme, corrected, frameAxis } = figure;
  const angles = corrected.pass.geometry.solarZenithAngleDeg;
  const night = framesWhere(angles, (angle) => angle > TERMINATOR_DEG);
  const y = { domain: extent([angles], { padding: 0.08 }) };
  drawPlot(context, area, { title: "Solar zenith angle (°)", x: frameAxis, y, legend: "above", theme }, (marks) => {
    if (night.length > 0) marks.spans("x", night, { opacity: 0.15, label: "night" });
    drawGaps(figure, marks, "time gap");
    labelGaps(figure, marks);
    marks.line(frameNumbers(figure), brokenAtGaps(angles, figure.gaps), { colour: theme.ink });
  });
}

function frameNumbers({ corrected, gaps }: Figure): number[] {
  const frames = Array.from({ length: corrected.pass.frameCount }, (_, frame) => frame);
  return brokenAtGaps(frames, gaps);
}

function drawGaps({ gaps }: Figure, marks: Marks, label?: string): void {
  const edges = gaps.map(({ frame }) => frame - 0.5);
  if (edges.length > 0) marks.rules("x", edges, { dash: GAP_DASH, label });
}

/** Each gap's length, where it fits before the next. */
function labelGaps(figure: Figure, { x: scale, area }: Marks): void {
  const style = { colour: figure.theme.mutedInk, scale: 0.9 };
  for (const [i, { frame, seconds }] of figure.gaps.entries()) {
    const label = `${Math.round(seconds)} s`;
    const x = scale.toPixel(frame - 0.5) + GAP_LABEL_INSET.x;
    const limit = scale.toPixel((figure.gaps[i + 1]?.frame ?? figure.corrected.pass.frameCount) - 0.5);
    if (x + textWidth(figure, label, style) > limit) continue;
    drawText(figure, label, { x, y: area.y + GAP_LABEL_INSET.y }, style);
  }
}
