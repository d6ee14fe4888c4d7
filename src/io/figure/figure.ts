import { grouped } from "../../core/bytes.js";
import type { Result } from "../../correct/result.js";
import { clearFigure, drawText, type Rect, type Size } from "../plot/index.js";
import { sigmaNote } from "../radargram/curves.js";
import { scaleOf } from "../radargram/echoes.js";
import { type Contents, chooseContents, firstReturnColour } from "./contents.js";
import { describeFigure, drawHeading, factsOf, legendOf } from "./heading.js";
import { type Layout, layOut } from "./layout.js";
import { composeLocatorMap, drawLocatorMap, type LocatorMap } from "./locator-map.js";
import { type FigureOptions, needsDem } from "./options.js";
import { drawCurvePanel, drawEchoPanel, Y_LABEL_OFFSET } from "./panels.js";
import { cannotDraw, Section } from "./section.js";
import { drawScaleBar, type Figure, type Sheet, THEME, UNITS_PER_INCH } from "./sheet.js";
import { type VerticalAxis, verticalAxis } from "./vertical-axis.js";

interface Parts {
  contents: Contents;
  vertical: VerticalAxis;
  layout: Layout;
  map?: LocatorMap;
}

const SCALE_BAR = { offset: 10, width: 12 };
/** 400 MB of canvas. */
const MAX_PIXELS = 1e8;

/** A radargram for interpretation. Whatever cannot be drawn is refused here, before any drawing. */
export async function composeFigure(result: Result, options: FigureOptions): Promise<Figure> {
  const { dem } = options;
  const section = new Section(result, options);
  const demSamples = dem && needsDem(options) ? await section.demSamples(dem) : undefined;
  const contents = chooseContents(section, options, demSamples);
  const surface = demSamples && options.surfaceFrom === "dem" ? demSamples : section.echoSamples();
  const vertical = verticalAxis(section, contents, surface, options);
  const legend = legendOf(section, contents);
  const layout = layOut(section, vertical, options, contents.plots.length, legend);
  const dpi = options.native ? UNITS_PER_INCH : options.dpi;
  const pixelsOf = ({ width, height }: Size): Size => ({
    width: Math.round((width * dpi) / UNITS_PER_INCH),
    height: Math.round((height * dpi) / UNITS_PER_INCH),
  });
  const pixels = pixelsOf(layout.size);
  if (pixels.width * pixels.height > MAX_PIXELS) {
    const found = `the figure would have ${grouped(pixels.width)} by ${grouped(pixels.height)} pixels`;
    throw cannotDraw(result, found, "Make it smaller, or lower --dpi.");
  }
  const map = layout.map && (await composeLocatorMap(section, layout.map, pixelsOf, dem));
  const title = (options.title ?? `MARSIS orbit ${result.pass.orbit}`).replace(/[\p{Cc}\ufffe\uffff]/gu, " ");
  const facts = factsOf(section, vertical, layout.images[0], options);
  return {
    size: layout.size,
    dpi,
    title,
    description: describeFigure(section, facts, contents, options),
    draw(context, paint) {
      const sheet = { context, theme: THEME, paint, pixelsOf };
      clearFigure(context, layout.size, THEME);
      drawHeading(sheet, layout, { title, facts });
      drawPanels(sheet, section, { contents, vertical, layout, map }, options);
    },
  };
}

function drawPanels(sheet: Sheet, section: Section, parts: Parts, options: FigureOptions): void {
  const { contents, vertical, layout, map } = parts;
  const { radargrams, clutter, plots } = contents;
  const { images, curves } = layout;
  const isAlone = images.length === 1 && plots.length === 0 && !map;
  let letter = "a".charCodeAt(0);
  const lettered = (title: string): string => (isAlone ? title : `(${String.fromCharCode(letter++)}) ${title}`);
  const spanOf = (from: Rect, to: Rect): Rect => ({ ...from, height: to.y + to.height - from.y });
  const barBeside = (area: Rect): Rect => ({
    ...area,
    x: area.x + area.width + SCALE_BAR.offset,
    width: SCALE_BAR.width,
  });

  for (const [i, panel] of [...radargrams, ...(clutter ? [clutter] : [])].entries()) {
    const place = {
      title: lettered(panel.title),
      area: images[i],
      isLowest: plots.length === 0 && i === images.length - 1,
    };
    drawEchoPanel(sheet, section, { ...panel, ...place }, vertical, contents);
  }
  const all = spanOf(images[0], images[images.length - 1]);
  const labelAt = { x: all.x - Y_LABEL_OFFSET, y: all.y + all.height / 2 };
  drawText(sheet, vertical.label, labelAt, { align: "center", vertical: true });
  drawScaleBar(sheet, barBeside(spanOf(images[0], images[radargrams.length - 1])), radargrams[0].colours);
  if (clutter) drawScaleBar(sheet, barBeside(images[images.length - 1]), scaleOf(clutter.echoes, clutter.colours));
  for (const [i, plot] of plots.entries()) {
    const slot = {
      title: lettered(plot.title + sigmaNote(plot)),
      area: curves[i],
      isLowest: i === plots.length - 1,
    };
    drawCurvePanel(sheet, section, slot, plot);
  }
  if (!map) return;
  const title = lettered("Ground track");
  drawLocatorMap(sheet, section, map, { title, panelWidth: all.width, firstReturnColour: firstReturnColour(options) });
}
