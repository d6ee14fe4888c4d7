import { expect, it } from "vitest";
import { echoAxes } from "../../demo/demo-page/frame/echo-axes.js";

const echo = (sample, db) => new Float32Array(512).map((_, at) => (at === sample ? db : 0));

it.each([20, 200, 330, 500])("holds the user's own peak at sample %i, beside a late and weak echo", (sample) => {
  const { first, count, topDb } = echoAxes([echo(330, 18)], echo(sample, 42));
  expect((sample - first + 512) % 512).toBeLessThan(count);
  expect(topDb).toBeGreaterThan(42);
});

it("stays still while that peak is inside", () => {
  expect(echoAxes([echo(256, 40)], echo(270, 35))).toEqual(echoAxes([echo(256, 40)]));
});
