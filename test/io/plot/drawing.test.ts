import fc from "fast-check";
import { convertIndexedToRgb, decode } from "fast-png";
import { describe, expect, it } from "vitest";
import { piecewiseLinear } from "../../../src/core/numeric.js";
import {
  browserSurfaces,
  clearFigure,
  colourMap,
  createScale,
  type Draw,
  drawPlot,
  LIGHT_THEME,
  MAGMA,
  textWidth,
} from "../../../src/io/plot/index.js";
import { Marks } from "../../../src/io/plot/marks.js";
import { renderPalettePng } from "../../../src/io/plot/png.js";
import { nodeSurfaces, renderPng } from "../../../src/node/canvas.js";

const SIZE = { width: 200, height: 160 };
const AREA = { x: 60, y: 20, width: 100, height: 100 };
const AXIS = { domain: [0, 10] } as const;
const RED = "#ff0000";

function plot(drawMarks: (marks: Marks) => void): Draw {
  return (context) => {
    clearFigure(context, SIZE);
    drawPlot(context, AREA, { x: { ...AXIS, label: "x" }, y: AXIS, grid: false }, drawMarks);
  };
}

/** Draws, and returns a function that gives the colour at a point in the axes' units. */
async function colourReader(drawMarks: (marks: Marks) => void, ratio = 1): Promise<(x: number, y: number) => string> {
  const { data, width, channels } = decode(await renderPng(SIZE, plot(drawMarks), ratio));
  return (x, y) => {
    const at = channels * (ratio * (AREA.y + AREA.height - 10 * y) * width + ratio * (AREA.x + 10 * x));
    return `#${Buffer.from(data.subarray(at, at + 3)).toString("hex")}`;
  };
}

describe("a plot", () => {
  it("breaks a line at an unknown value, and clips it to the frame", async () => {
    const at = await colourReader((marks) =>
      marks.line([0, 3, 5, 7, 20], [5, 5, Number.NaN, 5, 5], { colour: RED, width: 4 }),
    );
    expect([at(2, 5), at(5, 5), at(9, 5), at(12, 5)]).toEqual([RED, "#ffffff", RED, "#ffffff"]);
  });

  it("shades a band between its curves", async () => {
    const at = await colourReader((marks) => marks.band([0, 10], [2, 2], [4, 8], { colour: RED, opacity: 1 }));
    expect([at(1, 1), at(1, 3), at(1, 6), at(9, 6)]).toEqual(["#ffffff", RED, "#ffffff", RED]);
  });

  it.each([1, 2])("puts a heat map's first row at the bottom, at a pixel ratio of %d", async (ratio) => {
    const colours = { map: colourMap(["#000000", RED]), domain: [0, 1] as const };
    const map = { values: [-5, 1, Number.NaN, 9], columns: 2, rows: 2, x: [2, 14] as const, colours };
    const at = await colourReader((marks) => marks.heatMap(map), ratio);
    expect([at(3, 2), at(9, 2), at(3, 8), at(9, 8)]).toEqual(["#000000", RED, LIGHT_THEME.missing, RED]);
    expect([at(1, 2), at(12, 2)]).toEqual(["#ffffff", "#ffffff"]);
  });

  it("has a regular and a bold face with no system fonts", async () => {
    const widths: number[] = [];
    await renderPng(SIZE, (context) => {
      for (const bold of [false, true]) widths.push(textWidth({ context, theme: LIGHT_THEME }, "Mars", { bold }));
    });
    expect(widths[0]).toBeGreaterThan(30);
    expect(widths[1]).toBeGreaterThan(1.05 * widths[0]);
  });
});

it.each([
  { zlib: "Node's", deflate: nodeSurfaces.deflate },
  { zlib: "the browser's", deflate: browserSurfaces.deflate },
])("writes a palette PNG that looks like the canvas, with $zlib zlib", async ({ deflate }) => {
  const values = Array.from({ length: 100 }, (_, i) => i);
  const draw = plot((marks) => {
    marks.heatMap({ values, columns: 100, rows: 1, colours: { map: MAGMA, domain: [0, 100] } });
    marks.line([0, 10], [0, 10]);
  });
  const bytes = await renderPalettePng({ ...nodeSurfaces, deflate }, SIZE, draw, { Title: "A test" });
  const png = decode(bytes, { checkCrc: true });
  const rgba = await nodeSurfaces.rasterise(SIZE, draw);
  const errors = convertIndexedToRgb(png).map((value, i) => Math.abs(value - rgba[i + Math.floor(i / 3)]));
  expect(png.text).toEqual({ Title: "A test" });
  expect(errors).toHaveLength(3 * SIZE.width * SIZE.height);
  expect(errors.filter((error) => error > 8).length / errors.length).toBeLessThan(0.005);
});

it("keeps a line within a fifth of a pixel of every point, and leaves out most of a smooth one's", () => {
  const corners = (ys: number[]): number[][] => {
    const path: number[][] = [];
    const record = (x: number, y: number): number => path.push([x, y]);
    const context = new Proxy({}, { get: (_, name) => (name === "moveTo" || name === "lineTo" ? record : () => {}) });
    const same = createScale([0, 1], [0, 1]);
    new Marks({ context, theme: LIGHT_THEME }, AREA, same, same).line([...ys.keys()], ys);
    return path;
  };
  const steps = fc.array(fc.integer({ min: -8, max: 8 }), { minLength: 2, maxLength: 60 });
  fc.assert(
    fc.property(steps, (rises) => {
      const ys = rises.map((_, i) => rises.slice(0, i + 1).reduce((sum, rise) => sum + rise / 16, 0));
      const path = corners(ys);
      const line = piecewiseLinear(
        path.map(([x]) => x),
        path.map(([, y]) => y),
      );
      expect(path.at(-1)).toEqual([ys.length - 1, ys.at(-1)]);
      for (const [x, y] of ys.entries()) expect(Math.abs(line(x) - y)).toBeLessThan(0.2001);
    }),
    { seed: 1 },
  );
  expect(corners(Array.from({ length: 500 }, (_, x) => 30 * Math.sin(x / 50))).length).toBeLessThan(50);
});

it("writes a painter's raster into a palette PNG as it is, under what is drawn after it", async () => {
  const colours = MAGMA.subarray(100, 106);
  const draw = (context, painter): void => {
    clearFigure(context, { width: 5, height: 3 });
    painter.paintIndexed(
      { width: 3, height: 2, entries: Uint8Array.of(0, 1, 2, 3, 4, 5), colours },
      { x: 1, y: 1, width: 3, height: 2 },
    );
    context.fillStyle = "#ffffff";
    context.fillRect(3, 2, 1, 1);
  };
  const png = decode(await renderPalettePng(nodeSurfaces, { width: 5, height: 3 }, draw));
  const reds = [...convertIndexedToRgb(png)].filter((_, i) => i % 3 === 0);
  const [a, b, c, d, e] = colours.map((colour) => colour & 0xff);
  expect(reds.slice(5)).toEqual([255, a, b, c, 255, 255, d, e, 255, 255]);
});
