import { grouped } from "../../core/bytes.js";
import { clamp } from "../../core/numeric.js";
import { VERSION } from "../../core/version.js";
import { SIMULATED_NOTICE } from "../../io/formats/provenance.js";
import {
  type ColourScale,
  type Context2D,
  clearFigure,
  colourMap,
  drawColourBar,
  drawPlot,
  drawText,
  extent,
  formatNumber,
  type Interval,
  inset,
  LIGHT_THEME,
  type Marks,
  powerOfTen,
  type Rect,
  type Size,
  type Theme,
} from "../../io/plot/index.js";
import type { MissingProduct } from "./catalog-table.js";
import {
  type ChapmanFit,
  type FitTerms,
  type FitUncertainty,
  fitChapman,
  fittedTecPerM2,
  termsOf,
  uncertaintyOf,
} from "./chapman-fit.js";
import { HISTOGRAM, TEC_LEVELS, type TecSurvey, tecAtLevel } from "./tec-survey.js";

/** TEC against solar zenith angle, to be told in words, as JSON and as a figure. */
export interface FitReport {
  survey: TecSurvey;
  /** Undefined with no day side. */
  fit?: ChapmanFit & FitUncertainty;
  /** Which frames were chosen, as phrases. */
  selection: readonly string[];
}

const FIT_FORMAT_VERSION = 1;
const SIGNIFICANT_DIGITS = 5;

export const FIGURE_SIZE: Size = { width: 1116, height: 588 };
const MARGINS = { top: 80, right: 112, bottom: 58, left: 104 };
const HEADING = { titleY: 28, noteY: 58, titleScale: 1.3 };
const COLOUR_BAR = { offset: 16, width: 16 };
const THEME: Theme = { ...LIGHT_THEME, fontSize: 15, missing: LIGHT_THEME.background };
const DENSITY_COLOURS = colourMap(["#deebf7", "#9ecae1", "#3182bd"]);
const CURVE_STEP_DEG = 0.25;

export function reportFit(survey: TecSurvey, selection: readonly string[]): FitReport {
  const fit = fitChapman(survey);
  return { survey, selection, fit: fit && { ...fit, ...uncertaintyOf(fit, survey) } };
}

export function describeFit(fit: ChapmanFit & FitUncertainty): string[] {
  const terms = termsOf(fit);
  const term = (name: keyof FitTerms): string => withSigma(terms[name], fit.sigma[name]);
  const hasSigmas = Object.values(fit.sigma).some(Number.isFinite);
  return [
    `TEC ${term("overhead_tec_m2")} m⁻² under an overhead Sun`,
    `peak density ${term("peak_density_m3")} m⁻³`,
    `scale height ${term("scale_height_km")} km${fit.scaleHeightFitted ? "" : " (assumed)"}`,
    ...(fit.nightTecPerM2 > 0 ? [`plus ${term("night_tec_m2")} m⁻² from the night side`] : []),
    ...(hasSigmas ? [fit.betweenProducts ? "± is 1σ" : "± is 1σ, and too small: few products"] : []),
  ];
}

/** As `(7.25 ± 0.13)×10¹⁵`: both end at the sigma's second digit. */
function withSigma(value: number, sigma: number): string {
  if (!(sigma > 0)) return formatNumber(value);
  const exponent = value < 1e4 ? 0 : Math.floor(Math.log10(value));
  const decimals = clamp(exponent + 1 - Math.floor(Math.log10(sigma)), 0, SIGNIFICANT_DIGITS);
  const pair = [value, sigma].map((number) => (number / 10 ** exponent).toFixed(decimals)).join(" ± ");
  return exponent === 0 ? pair : `(${pair})×${powerOfTen(exponent)}`;
}

/** The fit and the medians that it was made to, as JSON. An unknown number is null. */
export function encodeFitReport(
  { survey, fit, selection }: FitReport,
  missing: readonly MissingProduct[] = [],
): string {
  const terms = Object.entries(fit ? termsOf(fit) : {}).map(([name, value]) => [
    name,
    { value, sigma: fit?.sigma[name as keyof FitTerms] },
  ]);
  const report = {
    format_version: FIT_FORMAT_VERSION,
    ionofocus_version: VERSION,
    selection,
    products: survey.products,
    simulated_products: survey.simulatedProducts,
    good_frames: survey.goodFrames,
    missing_products: missing,
    fit: fit
      ? {
          ...Object.fromEntries(terms),
          scale_height_fitted: fit.scaleHeightFitted,
          sigma_between_products: fit.betweenProducts,
        }
      : null,
    degrees: survey.angleBins().map(({ angleDeg, frames, medianTecPerM2 }) => ({
      sza_deg: angleDeg,
      frames,
      median_tec_m2: medianTecPerM2,
      fitted_tec_m2: fit ? fittedTecPerM2(fit, angleDeg) : null,
    })),
  };
  const rounded = (key: string, value: unknown): unknown =>
    typeof value === "number" && !/frames|products/.test(key) ? Number(value.toPrecision(SIGNIFICANT_DIGITS)) : value;
  return `${JSON.stringify(report, rounded, 2)}\n`;
}

export function drawFitFigure(context: Context2D, report: FitReport): void {
  const { survey, fit } = report;
  const area = startFigure(context, report);
  const bins = survey.angleBins();
  const angles = bins.map(({ angleDeg }) => angleDeg);
  const medians = bins.map(({ medianTecPerM2 }) => medianTecPerM2);
  const x = { domain: bins.length > 0 ? angleRange(angles) : ([0, 180] as const), label: "Solar zenith angle (°)" };
  const y = { domain: tecRange(medians), log: true, label: "TEC (m⁻²)" };
  const maxFrames = Math.max(10, extent([survey.counts])[1]);
  const colours = { map: DENSITY_COLOURS, domain: [1, maxFrames] as const, log: true, label: "Frames in a cell" };
  drawPlot(context, area, { x, y, grid: false, theme: THEME }, (marks) => {
    if (bins.length === 0) return drawAbsence(marks, "No frame is good");
    marks.heatMap({
      values: Array.from(survey.counts, (count) => count || Number.NaN),
      columns: HISTOGRAM.angles,
      rows: TEC_LEVELS,
      x: [0, HISTOGRAM.angles],
      y: [tecAtLevel(0), tecAtLevel(TEC_LEVELS)],
      colours,
    });
    marks.points(angles, medians, { colour: THEME.ink, width: 4, label: "median of each degree" });
    if (fit) drawFit(marks, fit);
  });
  if (bins.length > 0) drawKey(context, area, colours);
}

/** It counts only the products that gave the figure a frame. */
export function captionOf({ survey, selection }: FitReport): { note: string; notice?: string } {
  const { products, simulatedProducts: simulated, goodFrames } = survey;
  const sources = `${grouped(products)} MARSIS product${products === 1 ? "" : "s"}`;
  const note = [`${grouped(goodFrames)} good frames, from ${sources}`, ...selection].join("; ");
  if (simulated === 0) return { note };
  return { note, notice: simulated === products ? SIMULATED_NOTICE : `SIMULATED: ${simulated} OF THE PRODUCTS` };
}

/** Draws the heading, and returns the area left for the plot. */
function startFigure(context: Context2D, report: FitReport): Rect {
  const { note, notice } = captionOf(report);
  const pen = { context, theme: THEME };
  const area = inset(clearFigure(context, FIGURE_SIZE, THEME), MARGINS);
  drawText(
    pen,
    "TEC against solar zenith angle",
    { x: area.x, y: HEADING.titleY },
    { bold: true, scale: HEADING.titleScale },
  );
  drawText(
    pen,
    note,
    { x: area.x, y: HEADING.noteY },
    { colour: THEME.mutedInk, maxWidth: FIGURE_SIZE.width - area.x },
  );
  if (notice) {
    const style = { bold: true, colour: THEME.warning, align: "right" } as const;
    drawText(pen, notice, { x: area.x + area.width, y: HEADING.titleY }, style);
  }
  return area;
}

/** Out to whole tens of degrees. */
function angleRange(angles: readonly number[]): Interval {
  const from = Math.min(Math.floor(Math.min(...angles) / 10) * 10, 170);
  return [from, Math.max(Math.ceil(Math.max(...angles) / 10) * 10, from + 10)];
}

/** Room for the scatter about the medians, and below them for the fit's figures. */
function tecRange(medians: readonly number[]): Interval {
  return medians.length > 0 ? [Math.min(...medians) / 5, Math.max(...medians) * 3] : [1e13, 1e16];
}

function drawFit(marks: Marks, fit: ChapmanFit & FitUncertainty): void {
  const [from, to] = marks.x.domain;
  const angles = Array.from({ length: (to - from) / CURVE_STEP_DEG + 1 }, (_, i) => from + i * CURVE_STEP_DEG);
  const curve = angles.map((angle) => fittedTecPerM2(fit, angle));
  marks.line(angles, curve, { colour: THEME.warning, width: 2, label: "Chapman fit" });
  const lineHeight = 1.4 * THEME.fontSize;
  const { x, y, height } = marks.area;
  for (const [i, line] of describeFit(fit).reverse().entries()) {
    drawText(marks.pen, line, { x: x + lineHeight, y: y + height - (i + 1) * lineHeight }, { colour: THEME.warning });
  }
}

function drawAbsence({ pen, area }: Marks, text: string): void {
  drawText(pen, text, { x: area.x + area.width / 2, y: area.y + area.height / 2 }, { align: "center" });
}

function drawKey(context: Context2D, area: Rect, colours: ColourScale): void {
  const bar = { ...area, x: area.x + area.width + COLOUR_BAR.offset, width: COLOUR_BAR.width };
  drawColourBar(context, bar, colours, THEME);
}
