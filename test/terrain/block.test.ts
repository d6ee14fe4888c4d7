import fc from "fast-check";
import { expect, test } from "vitest";
import { BLOCK_FLOATS, BLOCK_STRIDE, FEATHER_CELLS, MARGIN_CELLS } from "../../src/kernels/block-layout.js";
import { featherBlock, Sampling } from "../../src/terrain/block.js";
import { keepWithin, molaToMeters, toMeters } from "../../src/terrain/cell-values.js";
import { between } from "../support/between.js";

const SEEDED = { seed: 20, numRuns: 25 };
const saddle = (x, y) => 300 + 7 * x - 4 * y + 0.05 * x * y;

function blockOf(valueAt) {
  const cells = Float32Array.from({ length: BLOCK_FLOATS }, (_, cell) =>
    valueAt(cell % BLOCK_STRIDE, Math.floor(cell / BLOCK_STRIDE)),
  );
  return featherBlock(cells, (block) => block.slice());
}

/** Each line is `{ count, x, y, stepX, stepY }`. They are sampled last first, so that a stray write would show. */
function sample(block, lines) {
  const firstPoints = [0];
  for (const { count } of lines) firstPoints.push(firstPoints.at(-1) + count);
  const segments = lines.map(({ x, y, stepX, stepY }, at) => [
    firstPoints[at],
    firstPoints[at + 1],
    x,
    y,
    stepX,
    stepY,
  ]);
  const sampling = new Sampling({ firstPoints: Uint32Array.from(firstPoints) });
  sampling.sample(block, segments.toReversed().flat());
  const samples = sampling.samples();
  sampling.free();
  return samples;
}

test("MOLA's bytes give the metres that any other grid's numbers give", () => {
  const scaling = { scale: 0.5, offset: 3_396_000, metersPerUnit: 1, empties: [] };
  const cell = fc.oneof(fc.integer({ min: -32768, max: 32767 }), fc.integer({ min: -32768, max: -32760 }));
  fc.assert(
    fc.property(fc.array(cell, { maxLength: 23 }), (cells) => {
      const bytes = Buffer.from(Int16Array.from(cells).buffer).swap16();
      expect(molaToMeters(bytes, scaling)).toEqual(toMeters(cells, scaling));
    }),
    SEEDED,
  );
});

test("rows of any width keep the values within their own limits, and lose the rest", () => {
  const value = fc.oneof(fc.integer({ min: -12, max: 12 }), fc.constant(Number.NaN));
  const limits = fc.tuple(fc.integer({ min: -9, max: 0 }), fc.integer({ min: 1, max: 9 }));
  const rowsOf = (columns) =>
    fc.array(fc.tuple(limits, fc.array(value, { minLength: columns, maxLength: columns })), { maxLength: 5 });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 9 }).chain(rowsOf), (rows) => {
      const values = Float32Array.from(rows.flatMap(([, cells]) => cells));
      keepWithin(values, Float32Array.from(rows.flatMap(([pair]) => pair)), 3, -99);
      expect([...values]).toEqual(
        rows.flatMap(([[least, most], cells]) =>
          cells.map((cell) => (cell + 3 > least && cell + 3 < most ? cell + 3 : -99)),
        ),
      );
    }),
    SEEDED,
  );
});

test("lines of any length are bilinear between the cells", () => {
  const block = blockOf(saddle);
  const [place, step] = [between(45, 100), between(-3, 3)];
  const line = fc.record({ count: fc.integer({ min: 1, max: 11 }), x: place, y: place, stepX: step, stepY: step });
  fc.assert(
    fc.property(fc.array(line, { minLength: 1 }), (lines) => {
      const { values, shared } = sample(block, lines);
      const expected = lines.flatMap(({ count, x, y, stepX, stepY }) =>
        Array.from({ length: count }, (_, at) => expect.closeTo(saddle(x + at * stepX, y + at * stepY), 2)),
      );
      expect([...values]).toEqual(expected);
      expect(shared).toHaveLength(0);
    }),
    SEEDED,
  );
});

test("ground gives the very same heights wherever it lies in a block", () => {
  const rugged = (x, y) => 3000 * Math.sin(x * x + 3 * y);
  const [place, step] = [between(20, 30), between(-1, 1)];
  const line = fc.record({ count: fc.constant(9), x: place, y: place, stepX: step, stepY: step });
  const [block, moved] = [blockOf(rugged), blockOf((x, y) => rugged(x - 80, y - 48))];
  fc.assert(
    fc.property(line, (here) => {
      const there = { ...here, x: here.x + 80, y: here.y + 48 };
      expect(sample(moved, [there]).values).toEqual(sample(block, [here]).values);
    }),
    SEEDED,
  );
});

test("a cell's weight grows with its steps from a hole, and only lines that come near the hole are shared", () => {
  const place = fc.integer({ min: 40, max: 100 });
  fc.assert(
    fc.property(place, place, fc.nat(6), (left, top, size) => {
      const stepsFrom = (x, y) => Math.max(left - x, x - left - size, 0) + Math.max(top - y, y - top - size, 0);
      const block = blockOf((x, y) => (stepsFrom(x, y) === 0 ? Number.NaN : saddle(x, y)));
      const rows = Array.from({ length: 128 }, (_, row) => MARGIN_CELLS + row);
      const { values, weights, shared } = sample(
        block,
        rows.map((y) => ({ count: 128, x: MARGIN_CELLS, y, stepX: 1, stepY: 0 })),
      );
      const expected = rows.flatMap((y) => rows.map((x) => Math.min(stepsFrom(x, y) / FEATHER_CELLS, 1)));
      expect(weights).toEqual(Float32Array.from(expected));
      expect([...shared]).toEqual([...rows.keys()].filter((line) => stepsFrom(left, rows[line]) < FEATHER_CELLS));
      // The hole's first column has the value of the ground beside it.
      expect(values[(top - MARGIN_CELLS) * 128 + left - MARGIN_CELLS]).toBeCloseTo(saddle(left - 1, top), 2);
    }),
    { ...SEEDED, numRuns: 8 },
  );
});
